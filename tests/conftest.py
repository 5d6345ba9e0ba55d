import matplotlib
import pytest

from experiments.common import DATA
from fsc_nb.sweeps import simulation

matplotlib.use("agg")


@pytest.fixture
def data():
    "The folder of a public data set, or a skip."

    def folder(name):
        if not (DATA / name).is_dir():
            pytest.skip(f"there is no {name} in {DATA}; see CONTRIBUTING.md")
        return DATA / name

    return folder


@pytest.fixture
def clear():
    "Three clear clusters of rank 3 with holes, and their labels."
    return simulation(0, 0.7, n_clusters=3, n_features=30, rank=3, n_rows=30, noise=0.02)[:2]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    "A file's tests share fixtures, and so a worker. Experiments and tests on real data go to any."
    for item in items:
        if {"data", "experiment"} & set(item.fixturenames):
            item.add_marker(pytest.mark.long)
        else:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
