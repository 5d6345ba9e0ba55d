"""The command's flags for holes that have causes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from experiments.causes import planted_holes
from fsc_nb.cli import main

pytestmark = pytest.mark.usefixtures("fits_once")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(X):
    frame = pd.DataFrame(X).round(4).add_prefix("x")
    frame.insert(0, "name", [f"row {i}" for i in range(len(X))])
    frame.to_csv("in.csv", index=False)
    return frame


def filled(command):
    assert main([*command.split(), "--out", command.split()[0]]) == 0
    return pd.read_csv(f"{command.split()[0]}/in.filled.csv").filter(regex=r"^x\d+$").to_numpy()


def test_order_is_advised_and_then_used(capsys):
    truth, holes = (A[:300] for A in planted_holes("logger", 0)[:2])
    holes[150:153] = True
    written(np.where(holes, np.nan, truth))
    untold = filled("fit in.csv")
    assert "pass --ordered" in capsys.readouterr().out
    told = filled("fit in.csv --ordered")
    assert "pass --ordered" not in capsys.readouterr().out
    assert np.std((told - truth)[holes]) < 0.6 * np.nanstd((untold - truth)[holes])
    assert_allclose(filled("apply fit/model.npz in.csv"), told)


def test_no_advice_for_shuffled_rows(capsys):
    written(np.random.default_rng(0).permutation(planted_holes("logger", 0).X[:300]))
    filled("fit in.csv")
    assert "--ordered" not in capsys.readouterr().out


def test_series(capsys):
    X = planted_holes("logger", 0).X[:200] + np.repeat([0, 30], 100)[:, None]
    X[99] = np.nan
    written(X).assign(station=np.repeat(["north", "south"], 100)).to_csv("in.csv", index=False)
    filled("fit in.csv --ordered")
    assert "'station' tells several series apart" in capsys.readouterr().out
    apart = filled("fit in.csv --ordered --series station")
    assert np.abs(apart[99] - apart[98]).max() < 3
    assert_allclose(filled("apply fit/model.npz in.csv"), apart)


def test_limits_are_advised_used_and_saved(capsys):
    truth = planted_holes("detection limit", 0).truth[:, :12]
    truth = truth - truth.mean(0) + 24
    written(np.where(holes := truth < 23, np.nan, truth))
    untold = filled("fit in.csv")
    assert "--censored left" in "".join(capsys.readouterr())
    told = filled("fit in.csv --censored left --limit 23 --limit x0=22")
    assert told[holes].max() <= 23 < untold[holes].max() and told[holes[:, 0], 0].max() <= 22
    assert_allclose(filled("apply fit/model.npz in.csv"), told)


def test_uncertain_holes_stay_empty(capsys):
    rng, truth = np.random.default_rng(1), planted_holes("beyond the range", 0).truth
    truth = np.column_stack([truth, rng.normal(size=400)])
    written(X := np.where(rng.random(truth.shape) < 0.1, np.nan, truth))
    left = np.isnan(filled("fit in.csv --max-uncertainty 0.8"))
    assert left.sum() == left[:, -1].sum() == np.isnan(X[:, -1]).sum()
    assert f"Left {left.sum()} hole(s) empty" in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags, cure",
    [
        ("--censored low", "Use left, right"),
        ("--censored y=left", "Name one of 'x0'"),
        ("--limit 3", "Fit with --censored"),
        ("--censored left --limit few", "Use a number"),
        ("--max-uncertainty -1", "Use a share"),
        ("--series station", "Check the spelling"),
    ],
)
def test_bad_flags(flags, cure, capsys):
    written(planted_holes("dropout", 0).X)
    assert main(f"fit in.csv --out out {flags}".split()) != 0
    assert cure in capsys.readouterr().err


def test_the_first_letters_of_older_flags_still_serve():
    written(planted_holes("dropout", 0).X[:60])
    assert main("fit in.csv --o out --m adaptive --l".split()) == 0
