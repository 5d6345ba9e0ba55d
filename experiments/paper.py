"""Every experiment of the paper, with its eight rivals."""

from typing import Any

import pandas as pd
from sklearn.base import clone

from experiments.common import SEEDS, Rows, Run, hopkins, yaleb
from fsc_nb import FSC, FusionSubspaceClustering, baselines, fusion_path
from fsc_nb.paper.oracle import oracle_error
from fsc_nb.sweeps import simulation

OURS = {"default": FusionSubspaceClustering()}
OURS |= {method: FusionSubspaceClustering(method=method) for method in ("paper", "weighted")}
PRINTED = {"FSC": FSC()}
FILL_FIRST = ("CompletedSSC", "VarietyCompletion")


def rivals(family: str, clean: bool) -> dict[str, Any]:
    "The rivals with the `alpha` and `keep` that served this kind of data best."

    def best(name: str) -> dict[str, float]:
        if family == "motion" and (clean or name in FILL_FIRST):
            return {"alpha": 1e6, "keep": 0.5}
        if family == "motion":
            return {"alpha": 20, "keep": 1.0}
        if family == "faces":
            return {"alpha": 20, "keep": 0.9}
        return {"alpha": 20 if clean else 5, "keep": 1.0}

    return {name: getattr(baselines, name)(**best(name)) for name in baselines.__all__}


P = [0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.06]
FIGURES: list[tuple[str, str, list[Any], dict[str, Any]]] = [
    ("noise", "noise", [1e-4, 1e-2, 0.1, 1, 2], {}),
    ("ambient dimension", "n_features", [6, 10, 20, 30, 50, 70, 100], {}),
    ("subspace dimension", "rank", [1, 5, 10, 20, 30, 50], {}),
    ("number of subspaces", "n_clusters", [2, 5, 10, 20, 30], {}),
    ("points per subspace", "n_rows", [6, 10, 15, 20, 25, 30], {}),
    ("missing data n_k=20", "observed", P, {}),
    ("missing data n_k=50", "observed", P, {"n_rows": 50}),
]


def _trials(setting: dict[str, Any]) -> range:
    "Thirty, unless the rivals' cost, which grows with (K r)³, forces fewer."
    if list(setting) == ["observed"]:
        return SEEDS  # the same tables as wherever else these settings are measured
    total_rank = setting.get("n_clusters", 4) * setting.get("rank", 5)
    return range(30 if total_rank <= 50 else 5 if total_rank <= 100 else 3)


def simulations(run: Run) -> pd.DataFrame:
    tables = []
    for figure, name, values, fixed in FIGURES:
        for value in run.some(values):
            setting = {name: value, **fixed}
            clean = name != "observed" and setting.get("noise", 0) <= 0.1
            methods = OURS | PRINTED | rivals("simulation", clean)
            table = run.sweep(methods, [setting], _trials(setting))
            tables.append(table.drop(columns=list(setting)).assign(figure=figure, value=value))
    return pd.concat(tables)


def lam(run: Run) -> pd.DataFrame:
    "Error against λ, for rows of length 1."
    tables = []
    for value in run.some([2e-8, 2e-7, 2e-6, 2e-5, 2e-4, 2e-3, 0.02, 0.2, 2]):
        models = {name: clone(model).set_params(lam=value) for name, model in OURS.items()}
        models["FSC"] = FSC(lam=500 * value)  # its rows keep their squared length of about 500
        tables.append(run.sweep(models, [{}], range(30)).assign(value=value))
    return pd.concat(tables)


def _path(method: str, name: str, trial: int) -> Rows:
    path = fusion_path(simulation(trial)[0], 5, method, random_state=trial)
    steps = zip(path.lams, path.n_clusters, strict=True)
    return [{"lam": lam, "clusters": K, "method": name, "trial": trial} for lam, K in steps]


def paths(run: Run) -> pd.DataFrame:
    "Clusters against λ, under each penalty."
    return run.table(_path, [(m.method, name, t) for t in range(30) for name, m in OURS.items()])


def motion(run: Run) -> pd.DataFrame:
    "Every fifth Hopkins sequence against p."
    holes, fifth = [{"observed": p} for p in (0.9, 0.7, 0.5, 0.3, 0.2, 0.1)], range(0, 155, 5)
    ours = OURS | PRINTED
    full = run.sweep(ours | rivals("motion", clean=True), [{"observed": 1.0}], fifth, data=hopkins)
    hidden = run.sweep(ours | rivals("motion", clean=False), holes, fifth, data=hopkins)
    return pd.concat([full, hidden])


def faces(run: Run) -> pd.DataFrame:
    "Yale B in raw pixels and under the paper's protocol, against K and against p."
    cases = [{"subjects": K, "observed": 1.0} for K in (2, 4, 6)]
    cases += [{"subjects": 6, "observed": p} for p in (0.5, 0.3, 0.1)]
    settings = [case | {"cleaned": cleaned} for cleaned in (False, True) for case in cases]
    quick = OURS | rivals("faces", clean=True)
    slow = {"paper": quick.pop("paper")}  # up to a minute for each fit
    return pd.concat(
        [run.sweep(m, settings, SEEDS[:n], data=yaleb) for m, n in ((quick, 3), (slow, 1))]
    )


def _oracle(n_rows: int, observed: float, trials: int) -> Rows:
    error = 100 * oracle_error(observed, n_rows, trials=trials, rng=0)
    return [{"n_rows": n_rows, "observed": observed, "error": error}]


def bound(run: Run) -> pd.DataFrame:
    "The least error that any method can have."
    return run.table(_oracle, [(n, p, 5 if run.mini else 800) for n in (20, 50) for p in P])
