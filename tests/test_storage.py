"""Saving and loading, and the files of every released format."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal

from fsc_nb import FusionSubspaceClustering, SubspaceImputer

RELEASED = Path(__file__).parent / "data"


@pytest.mark.parametrize(
    "settings", [{}, {"affine": True, "rank": np.int64(3)}, {"method": "paper", "n_clusters": 3}]
)
def test_a_model_comes_back_whole(clear, tmp_path, settings):
    X = pd.DataFrame(clear[0]).add_prefix("größe ")
    model = FusionSubspaceClustering(**settings, random_state=0).fit(X)
    model.save(tmp_path / "model")
    loaded = FusionSubspaceClustering.load(tmp_path / "model")
    assert_equal(vars(loaded), vars(model))
    assert loaded.complete(X).equals(model.complete(X))


def test_an_imputer_comes_back_whole(clear, tmp_path):
    imputer = SubspaceImputer(add_indicator=True).fit(clear[0])
    imputer.save(tmp_path / "imputer.npz")
    assert_equal(vars(SubspaceImputer.load(tmp_path / "imputer.npz")), vars(imputer))


def test_format_1_still_opens():
    "Never regenerate these files: they stand for what users have saved."
    with np.load(RELEASED / "format1_expected.npz") as then:
        model = FusionSubspaceClustering.load(RELEASED / "format1_model.npz")
        assert_equal(model.labels_, then["labels"])
        assert_equal(model.predict(then["X"]), then["labels"])
        assert_allclose(model.complete(then["X"], return_std=True), then["completed"], rtol=1e-6)
        imputer = SubspaceImputer.load(RELEASED / "format1_imputer.npz")
        assert_allclose(imputer.transform(then["X"]), then["imputed"], rtol=1e-6)


def test_files_that_are_no_model(tmp_path):
    whole, file = (RELEASED / "format1_model.npz").read_bytes(), tmp_path / "model.npz"
    for contents in b"", b"a,b\n", whole[:-200], (RELEASED / "format1_expected.npz").read_bytes():
        file.write_bytes(contents)
        with pytest.raises(ValueError, match="not a saved fsc_nb model"):
            FusionSubspaceClustering.load(file)
    np.savez(file, format=99)
    with pytest.raises(ValueError, match="format 99.*Upgrade"):
        FusionSubspaceClustering.load(file)
