"""What all experiments share: where the data are, and how much to run."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from fsc_nb._files.cache import cached, fingerprint
from fsc_nb.datasets import (
    Dataset,
    clean_faces,
    hide_entries,
    load_hopkins,
    load_kt3dmoseg,
    load_yaleb,
)
from fsc_nb.sweeps import Case, sweep

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("FSC_DATA", ROOT.parent / "shared" / "data"))
SEEDS = range(1000, 1020)  # apart from those that the constants were chosen on
Rows = list[dict[str, Any]]
# A mean would skip a fit that was only recorded as failed.
label_sweep = partial(sweep, labels_only=True, errors="raise")


@dataclass(frozen=True)
class Run:
    "How much to run. In miniature, every experiment keeps one trial of its first setting."

    mini: bool = False
    cache: Path | None = None
    n_jobs: int | None = None

    def some(self, items: Iterable[Any]) -> list[Any]:
        return list(items)[: 1 if self.mini else None]

    def sweep(
        self,
        estimators: Mapping[str, Any],
        settings: Iterable[Mapping[str, Any]],
        trials: Iterable[int],
        **options: Any,
    ) -> pd.DataFrame:
        options |= {"trials": self.some(trials), "cache": self.cache, "n_jobs": self.n_jobs}
        return label_sweep(estimators, self.some(settings), **options)

    def table(self, measure: Callable[..., Rows], cases: Iterable[Iterable[Any]]) -> pd.DataFrame:
        "The rows that `measure` gives for each case's arguments, cached like those of a sweep."
        tasks = [
            joblib.delayed(cached)(self.cache, fingerprint(measure, case), partial(measure, *case))
            for case in self.some(cases)
        ]
        return pd.DataFrame([row for rows in joblib.Parallel(self.n_jobs)(tasks) for row in rows])


@cache
def _sequences(name: str) -> list[Dataset]:
    load = {"hopkins155": load_hopkins, "kt3dmoseg": load_kt3dmoseg}[name]
    return list(load(DATA / name).values())


def hopkins(trial: int, observed: float = 1.0) -> Case:
    "The sequence numbered `trial`, in alphabetical order."
    X, labels = _sequences("hopkins155")[trial]
    return hide_entries(X, observed, random_state=trial), labels, 4


def kt3dmoseg(trial: int) -> Case:
    return *_sequences("kt3dmoseg")[trial], 4


def yaleb(trial: int, observed: float = 1.0, subjects: int = 6, cleaned: bool = False) -> Case:
    "Random subjects. `cleaned` applies robust PCA to each, which uses the true labels."
    rng = np.random.default_rng(trial)
    X, labels = load_yaleb(DATA / "yaleb", list(rng.choice(38, subjects, replace=False)))
    if cleaned:
        X = clean_faces(X, labels).round(6)
    order = rng.permutation(len(X))
    return hide_entries(X[order], observed, random_state=trial), labels[order], 9
