"""Every experiment runs in miniature, and writes the columns that the results pages read."""

import subprocess
import sys

import pandas as pd

from experiments.__main__ import EXPERIMENTS, REAL
from experiments.common import DATA, ROOT


def test_in_miniature(tmp_path):
    command = [sys.executable, "-m", "experiments", "--mini", "--jobs", "1", "--out", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    for name, experiment in EXPERIMENTS.items():
        if DATA.is_dir() or experiment not in REAL:
            mini = pd.read_csv(tmp_path / f"{name}.csv")
            kept = pd.read_csv(ROOT / "nbs" / "results" / "data" / f"{name}.csv")
            assert len(mini) and set(mini) <= set(kept), name
