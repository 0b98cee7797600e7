"""What the release of format 2 pickled: each kind of estimator, fitted on the rows below, with its answers."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

X = pd.DataFrame({"shop": ["north", "south"] * 6, "price": np.arange(12.0)})
Y = np.arange(12.0) + 3 * (X["shop"] == "south").to_numpy()


@pytest.fixture
def stored():
    return pickle.loads((Path(__file__).parent / "fixtures/format-2.pickle").read_bytes())


def test_the_regressor_predicts_and_goes_on_learning(stored):
    model, expected = stored["regressor"]
    assert_allclose(model.predict(X), expected, rtol=1e-11)
    assert model.partial_fit(X, Y).n_samples_seen_ == 24


def test_the_classifier_keeps_its_classes(stored):
    model, expected = stored["classifier"]
    assert_allclose(model.predict_proba(X), expected, rtol=1e-11)
    assert list(model.classes_) == ["high", "low"]


def test_the_river_regressor_predicts_and_goes_on_learning(stored):
    (model, expected), row = stored["river"], {"shop": "south", "price": 3.0}
    assert_allclose(model.predict_one(row), expected, rtol=1e-11)
    model.learn_one(row, 9.0)
    assert model.predict_one(row) > expected
