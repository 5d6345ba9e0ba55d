"""Build the documentation site in `_docs/` with Quarto."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from nbdev.serve import proc_nbs

from tools.pages import ON_SITE, prepare

ROOT = Path(__file__).resolve().parents[1]
SITE, CACHE = ROOT / "_docs", ROOT / ".cache"
KATEX = "0.16.11"


def quarto() -> list[str]:
    "The command that runs Quarto: the one on the path, or a copy that micromamba installs once."
    if found := shutil.which("quarto"):
        return [found]
    if not (micromamba := shutil.which("micromamba")):
        sys.exit(
            "The site needs Quarto. Install it from https://quarto.org/docs/get-started/, or "
            "install micromamba, and run this again."
        )
    folder = CACHE / "quarto"
    if not (folder / "bin" / "quarto").exists():
        create = [
            "create",
            "-y",
            "-q",
            "-p",
            str(folder),
            "--override-channels",
            "-c",
            "conda-forge",
        ]
        subprocess.run([micromamba, *create, "quarto>=1.9"], check=True)
    return [micromamba, "run", "-p", str(folder), "quarto"]


def katex() -> Path:
    "A local copy of KaTeX, fetched with npm the first time."
    folder = CACHE / f"katex-{KATEX}"
    if not folder.is_dir():
        if not (npm := shutil.which("npm")):
            sys.exit("The site needs KaTeX, which comes from npm. Install Node.js.")
        CACHE.mkdir(exist_ok=True)
        subprocess.run([npm, "pack", "--silent", f"katex@{KATEX}"], cwd=CACHE, check=True)
        with tarfile.open(CACHE / f"katex-{KATEX}.tgz") as archive:
            archive.extractall(CACHE, filter="data")
        (CACHE / "package").rename(folder)
    return folder


def site() -> None:
    command, maths, processed = quarto(), katex(), proc_nbs(force=True)
    for notebook in list(processed.rglob("*.ipynb")):
        if (page := notebook.relative_to(processed)) in ON_SITE:
            prepare(page, processed, ROOT / "nbs")
        else:
            notebook.unlink()
    shutil.copytree(maths / "dist", processed / "katex", dirs_exist_ok=True)
    shutil.copy(maths / "LICENSE", processed / "katex")
    subprocess.run([*command, "render"], cwd=processed, check=True)
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.move(processed / "_docs", SITE)


if __name__ == "__main__":
    os.chdir(ROOT)
    site()
