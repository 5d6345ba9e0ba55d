"""Every experiment runs in miniature, and writes the columns that the results pages read."""

import io
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from experiments.__main__ import EXPERIMENTS, REAL, main
from experiments.cache import cached, fingerprint
from experiments.common import DATA, ROOT


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_in_miniature(tmp_path, monkeypatch, experiment):
    if EXPERIMENTS[experiment] in REAL and not DATA.is_dir():
        pytest.skip(f"there is no folder {DATA}; see CONTRIBUTING.md")
    monkeypatch.setattr(sys, "argv", ["", experiment, "--mini", "--jobs=1", f"--out={tmp_path}"])
    main()
    mini = pd.read_csv(tmp_path / f"{experiment}.csv")
    kept = pd.read_csv(ROOT / "nbs" / "results" / "data" / f"{experiment}.csv")
    assert len(mini) and set(mini) <= set(kept)


SOURCE = """
STEPS = 3
def helper(x, scale=2): return scale * x
def unused(): return 1
class Model:
    def fit(self, x):
        "Fit."
        return [helper(x) for _ in range(STEPS)]
"""


def test_a_fingerprint_follows_the_code_that_runs():
    def key(old="", new=""):
        scope = {"__name__": "mine"}
        exec(SOURCE.replace(old, new), scope)
        return fingerprint(scope["Model"]())

    assert key() == key("return 1", "return 2") == key('"Fit."', '"Learn."  # now\n')
    changes = ("= 3", "= 4"), ("scale * x", "scale + x"), ("scale=2", "scale=1")
    assert len({key(), *(key(*change) for change in changes)}) == 4


def test_a_result_is_computed_once_for_each_key(tmp_path):
    answers = [cached(tmp_path, name, lambda n=n: n) for n, name in enumerate("aba")]
    assert answers == [0, 1, 0]


RERUN = """
import sys
from pathlib import Path
from experiments.cache import cached, fingerprint
from experiments.common import Run
from fsc_nb import FusionSubspaceClustering, baselines

methods = {name: FusionSubspaceClustering(method=name) for name in ("adaptive", "paper")}
methods["rival"] = baselines.CompletedSSC()
Run(cache=Path("cache")).sweep(methods, [{"n_features": 20, "rank": 2}], [0]).to_csv(sys.stdout)
"""


@pytest.mark.long
def test_an_edit_reruns_just_the_fits_that_it_touches(tmp_path):
    for folder in "fsc_nb", "experiments":
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))

    def seconds():
        command = [sys.executable, "-B", "-c", RERUN]
        done = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
        return pd.read_csv(io.StringIO(done.stdout), index_col="method").seconds

    before = seconds()
    for module, old, new, touched in [
        ("core/regression", '"Regress the observed', '"Fit the observed', []),
        ("adaptive/moves", "FAINT_WEIGHT = 1e-4", "FAINT_WEIGHT = 2e-4", ["adaptive"]),
        ("paper/problem", "_RIDGE = 0.2", "_RIDGE = 0.3", ["paper"]),
        ("baselines/ssc", "steps: int = 60", "steps: int = 61", ["rival"]),
    ]:
        file = tmp_path / "fsc_nb" / f"{module}.py"
        assert old in (source := file.read_text("utf-8"))
        file.write_text(source.replace(old, new), "utf-8")
        after = seconds()  # a fit that is run again never takes the very same time
        assert after.index[after != before].tolist() == touched
        before = after
