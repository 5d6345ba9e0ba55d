"""Write the README from the front page: its text, its visible code, its output and its picture."""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PICTURE = "nbs/images/readme.png"
NOTE = "<!-- Generated from nbs/index.ipynb by `make export`. Edit that. -->"


def paragraphs(cell: dict[str, Any]) -> Iterator[str]:
    text = "".join(cell["source"])
    options = dict(re.findall(r"(?m)^#\| ([\w-]+):? ?(.*)", text))
    if cell["cell_type"] == "markdown":
        yield re.sub(r"\]\((?=[\w/]+\.ipynb)", "](nbs/", text)
    elif "hide" not in options:
        if options.get("echo") != "false":
            yield "```python\n" + re.sub(r"(?m)^#\|.*\n", "", text) + "\n```"
        for output in cell["outputs"] if options.get("output") != "false" else ():
            data = output.get("data", {})
            if "image/png" in data:
                (ROOT / PICTURE).write_bytes(base64.b64decode(data["image/png"]))
                yield f"![{options['fig-alt']}]({PICTURE})"
            elif output["output_type"] == "stream":
                yield f"```text\n{''.join(output['text'])}```"
            else:
                yield "".join(data["text/markdown"])


if __name__ == "__main__":
    cells = json.loads((ROOT / "nbs" / "index.ipynb").read_text("utf-8"))["cells"]
    parts = [NOTE, *(part for cell in cells for part in paragraphs(cell))]
    (ROOT / "README.md").write_text("\n\n".join(parts) + "\n", "utf-8")
