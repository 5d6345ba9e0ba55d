"""Time, memory and error beside the peers. Run with `make benchmark` on an idle machine."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from experiments.causes import correlated
from experiments.common import DATA, ROOT, yaleb
from experiments.completion import peers
from experiments.planted import union
from fsc_nb import FusionSubspaceClustering, SubspaceImputer
from fsc_nb.core.arrays import Floats, Ints
from fsc_nb.datasets import hide_entries, make_subspaces
from fsc_nb.metrics import clustering_error, completion_error
from fsc_nb.sweeps import simulation
from fsc_nb.tables import read_table

Row = dict[str, Any]


def _peak(work: Callable[[], Any]) -> float:
    "Megabytes that `work` allocates at its peak, as NumPy reports them to `tracemalloc`."
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    "The result of `work`, and the median of its times."
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, float(np.median(seconds))


def _timed_peer(work: Callable[[], Any], attempts: int = 5) -> tuple[Any, float]:
    "Like `_timed`, for the first run that ends: ppca-rs panics from some of its random starts."
    try:
        return _timed(work)
    except BaseException as error:  # a panic in Rust is no `Exception`, and cannot be imported
        if type(error).__name__ != "PanicException" or attempts == 1:
            raise
        return _timed_peer(work, attempts - 1)


def _ours(X: Any, K: int, rank: int) -> Ints:
    return FusionSubspaceClustering(K, rank, n_jobs=-1, random_state=0).fit(X).labels_


def _ppca_rs(X: Floats, K: int, rank: int) -> Ints:
    import ppca_rs

    data = ppca_rs.Dataset(X)
    model = ppca_rs.PPCAMixTrainer(data).train(n_models=K, state_size=rank, n_iters=100, quiet=True)
    return model.infer_cluster(data).argmax(1)


def _kspaces(X: Floats, K: int, rank: int) -> Ints:
    import kspaces

    return kspaces.run_EM(X, [rank] * K, silent=True)[1].argmax(1)


def _svd(work: str, X: Floats) -> Row:
    filled = np.nan_to_num(X)
    seconds = _timed(lambda: np.linalg.svd(filled, full_matrices=False), 3)[1]
    return {"work": work, "method": "SVD", "seconds": seconds, "table_mb": X.nbytes / 1e6}


def _fit(work: str, X: Floats, truth: Ints, rank: int, repeats: int = 1, trace: bool = True) -> Row:
    fit = partial(_ours, X, truth.max() + 1, rank)
    labels, seconds = _timed(fit, repeats)
    row = {"work": work, "method": "fsc_nb", "seconds": seconds, "table_mb": X.nbytes / 1e6}
    return row | {
        "error": 100 * clustering_error(truth, labels),
        "peak_mb": _peak(fit) if trace else None,
    }


def small() -> Iterator[Row]:
    "Against the peers, on five draws each (one where a peer is slow)."
    cases: dict[str, tuple[dict[str, Any], int, dict[str, Any]]] = {
        "default simulation, p = 0.5": ({"observed": 0.5}, 5, {"ppca-rs": _ppca_rs}),
        "K = 20, p = 0.5": ({"observed": 0.5, "n_clusters": 20}, 1, {"ppca-rs": _ppca_rs}),
        "default simulation, full": ({}, 5, {"ppca-rs": _ppca_rs, "kspaces": _kspaces}),
    }
    for work, (setting, trials, rivals) in cases.items():
        for trial in range(trials):
            X, truth, rank = simulation(trial, **setting)
            yield _fit(work, X, truth, rank, repeats=3)
            for name, peer in rivals.items():
                labels, seconds = _timed_peer(partial(peer, X, truth.max() + 1, rank))
                error = 100 * clustering_error(truth, labels)
                yield {"work": work, "method": name, "seconds": seconds, "error": error}


def _large(n: int) -> tuple[Floats, Ints, Floats]:
    truth, labels = make_subspaces(10, n_rows=n // 10, noise=0.1, random_state=0)
    return hide_entries(truth, 0.5, random_state=0), labels, truth


def growth() -> Iterator[Row]:
    "From a thousand rows to a million."
    for n in (1_000, 3_000, 10_000, 30_000, 100_000, 1_000_000):
        X, truth = _large(n)[:2]
        yield _fit(f"{n:,} rows", X, truth, 5) | {"rows": n}
        yield _svd(f"{n:,} rows", X) | {"rows": n}


def prediction() -> Iterator[Row]:
    X, truth = _large(100_000)[:2]
    work, model = "predict 100,000 rows", FusionSubspaceClustering(10, 5, n_jobs=-1).fit(X)
    labels, seconds = _timed(lambda: model.predict(X), 3)
    row = {"work": work, "method": "fsc_nb", "seconds": seconds, "table_mb": X.nbytes / 1e6}
    yield row | {
        "error": 100 * clustering_error(truth, labels),
        "peak_mb": _peak(lambda: model.predict(X)),
    }
    yield _svd(work, X)


def on_dask() -> Iterator[Row]:
    "A million rows held by two worker processes."
    import dask.array as da
    from distributed import Client, wait

    X, truth = _large(1_000_000)[:2]
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        parts = client.scatter(np.split(X, 40))
        table = da.concatenate([da.from_delayed(part, (25_000, 100), float) for part in parts])
        wait(table := table.persist())
        labels, seconds = _timed(lambda: _ours(table, 10, 5))
        peak = _peak(lambda: _ours(table, 10, 5))
    row = {"work": "1,000,000 rows on Dask", "method": "fsc_nb", "seconds": seconds}
    yield row | {
        "error": 100 * clustering_error(truth, labels),
        "peak_mb": peak,
        "table_mb": X.nbytes / 1e6,
    }


def imputation() -> Iterator[Row]:
    X, _, truth = _large(20_000)
    quick = {name: model for name, model in peers(0).items() if name != "forest"}
    for name, imputer in ({"SubspaceImputer": SubspaceImputer(random_state=0)} | quick).items():
        filled, seconds = _timed(partial(imputer.fit_transform, X))
        error = 100 * completion_error(truth, filled, X)
        yield {"work": "impute 20,000 rows", "method": name, "seconds": seconds, "error": error}


def filling_in_order() -> Iterator[Row]:
    "A log of 48 MB, filled with and without the order of its rows."
    rng = np.random.default_rng(0)
    truth = correlated(rng, 300_000, 20, 3, 0.3) + rng.normal(0, 0.05, (300_000, 20)).cumsum(0)
    X = hide_entries(truth, 0.8, random_state=0)
    for name in "unordered", "ordered":
        fill = partial(
            SubspaceImputer(ordered=name == "ordered", random_state=0).fit(X).transform, X
        )
        filled, seconds = _timed(fill)
        row = {"work": "transform 300,000 rows", "method": name, "seconds": seconds}
        error = 100 * completion_error(truth, filled, X)
        yield row | {"error": error, "peak_mb": _peak(fill), "table_mb": X.nbytes / 1e6}


def wide_imputation() -> Iterator[Row]:
    "The imputer's fit to 200 rows on one subspace or on four."
    for K, d in product((1, 4), (2_000, 20_000)):
        truth = make_subspaces(K, d, 3, 200 // K, noise=0.1, random_state=0)[0]
        X = hide_entries(truth, 0.8, random_state=0)
        model, seconds = _timed(partial(SubspaceImputer(random_state=0).fit, X))
        row = {"work": f"K = {K}, {d:,} columns", "method": "SubspaceImputer", "seconds": seconds}
        yield row | {"error": 100 * completion_error(truth, model.transform(X), X)}


def reading() -> Iterator[Row]:
    "A clean CSV file with an id, twenty number columns and holes."
    X = _large(50_000)[0][:, :20].round(4)
    frame = pd.DataFrame(X, [f"S{i}" for i in range(len(X))]).add_prefix("c").rename_axis("id")
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := f"{folder}/table.csv")
        for name, read in ("fsc_nb", read_table), ("pandas", pd.read_csv):
            seconds = _timed(partial(read, path), 7)[1]
            yield {"work": "read 50,000 rows", "method": name, "seconds": seconds}


def wide() -> Iterator[Row]:
    "Thirty rows on two planes, with nothing given."
    for d in (5_000, 50_000):
        X, truth, _ = simulation(0, 0.7, n_clusters=2, n_features=d, rank=2, n_rows=15, noise=0.01)
        labels, seconds = _timed(partial(FusionSubspaceClustering().fit_predict, X), 3)
        row = {"work": f"{d:,} columns", "method": "fsc_nb", "seconds": seconds}
        yield row | {"error": 100 * clustering_error(truth, labels)}


def faces() -> Iterator[Row]:
    for subjects, trials in ((6, 3), (38, 1)) if DATA.is_dir() else ():
        for trial in range(trials):
            work, (X, truth, rank) = (
                f"Yale B, {subjects} subjects, p = 0.5",
                yaleb(trial, 0.5, subjects),
            )
            yield _fit(work, X, truth, rank, trace=trial == 0)
            yield _svd(work, X)


def beside_the_release(commit: str = "174b0b3") -> Iterator[Row]:
    "Three fits by that commit and by this code, in turns, each in a process of its own."
    cases = {
        "20 clusters": union(0, "20 clusters"),
        "100,000 rows, in turns": (*_large(10**5)[:2], 5),
    }
    if DATA.is_dir():
        cases["Yale B, 20 subjects, p = 0.7"] = yaleb(0, 0.7, 20)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "fsc_nb"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        script, file = ROOT / "experiments" / "timed_fit.py", f"{folder}/case.npz"
        versions = {"release": folder, "fsc_nb": str(ROOT)}
        for work, (X, truth, rank) in cases.items():
            np.savez(file, X=X, truth=truth, rank=rank)
            for mode, name in product(["timed"] * 3 + ["traced"], versions):
                command = [sys.executable, "-P", "-W", "ignore", str(script), file, mode]
                found = subprocess.check_output(
                    command, env=os.environ | {"PYTHONPATH": versions[name]}
                )
                yield {"work": work, "method": name, "table_mb": X.nbytes / 1e6} | json.loads(found)


def stage_times() -> pd.DataFrame:
    "Each stage of a fit on 100,000 rows, beside its matrix products at the machine's full rate."
    A = np.random.default_rng(0).normal(size=(2000, 2000))
    rate = 2 * len(A) ** 3 / _timed(lambda: A @ A, 5)[1]
    X, marks = _large(100_000)[0], [("input checks", time.perf_counter())]

    class Watched(FusionSubspaceClustering):
        def _settings(self, report: Callable[[str], object]) -> Any:
            return super()._settings(lambda stage: marks.append((stage, time.perf_counter())))

    Watched(10, 5, n_jobs=-1, random_state=0).fit(X)
    names, times = zip(*marks, strict=True)
    spent = pd.Series(np.diff([*times, time.perf_counter()]), names).groupby(level=0, sort=False)
    (n, d), m, K, r = X.shape, 1200, 10, 5
    regression = d * r * (r + 3)  # one row on one basis: half a Gram matrix, and a right-hand side
    flops = {  # for one run of the stage, and one step of an iterative one
        "input checks": 6 * n * d,
        "neighbours": 4 * m * m * d,
        "fusion": 2 * m * 600 * (regression + m),
        "spectral clustering": 4 * m**3 / 3,
        "choice of graph": 2 * m * (K + 1) * regression,
        "refinement": 3 * m * K * regression,
        "subspaces": 2 * m * regression,
        "scoring the sample": 16 * m * K * regression,
        "a pass over all rows": n * (K + 2) * regression,
        "labels": n * K * regression,
    }
    least = pd.Series(flops) * spent.size() / rate
    table = pd.DataFrame(
        {"runs": spent.size(), "seconds": spent.sum(), "least": least}, spent.size().index
    )
    return table.assign(gflops=rate / 1e9).rename_axis("stage").reset_index()


def main() -> None:
    warnings.simplefilter("ignore")
    out, rows = ROOT / "nbs" / "results" / "data", []
    stage_times().to_csv(out / "stage_times.csv", index=False, float_format="%.4g")
    for benchmark in (
        beside_the_release,
        small,
        growth,
        prediction,
        on_dask,
        imputation,
        filling_in_order,
        wide_imputation,
        reading,
        wide,
        faces,
    ):
        for row in benchmark():
            print(row, flush=True)
            rows.append(row)
    pd.DataFrame(rows).to_csv(out / "benchmark.csv", index=False, float_format="%.7g")


if __name__ == "__main__":
    main()
