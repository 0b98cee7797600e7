"""What release 0.1 stored.

`released.pickle` holds estimators as that release's class pickles them, around models that its command
fitted on the rows below, each with that command's predictions. `array.besov` is the second of those models.
"""

import pickle
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from besov import BesovRegressor

pytestmark = pytest.mark.filterwarnings("error")

FIXTURES = Path(__file__).parent / "fixtures"
FRAME = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=24), "open": np.arange(24) % 3 == 0})
ROWS = {"frame": FRAME, "array": FRAME[["day"]].to_numpy()}
Y = np.arange(24) / 4 + 3 * FRAME["open"].to_numpy()


@pytest.fixture
def released():
    return pickle.loads((FIXTURES / "released.pickle").read_bytes())


@pytest.mark.parametrize("name", ROWS)
def test_a_pickle_predicts_and_goes_on_learning(released, name):
    (model, expected), X = released[name], ROWS[name]
    assert_allclose(model.predict(X), expected, rtol=1e-12)
    assert model.get_params() == BesovRegressor().get_params()
    again = pickle.loads(pickle.dumps(model.partial_fit(X, Y)))
    assert again.n_samples_seen_ == 48
    assert again.score(X, Y) > 0.5
    assert hasattr(again, "feature_names_in_") == (name == "frame")


@pytest.mark.parametrize("types", [[bool], [int], [int, "category"], [bool, "category"]], ids=str)
def test_a_pickle_merges_and_learns_as_numbers_would(released, types):
    X = FRAME
    for dtype in types:
        X = X.astype({"open": dtype})
    old, _ = released["frame"]
    new = clone(old).fit(X, Y)
    assert new.input_box_[1] == (0, 1)
    expected = deepcopy(old).partial_fit(FRAME.astype({"open": int}), Y).predict(FRAME)
    for model in [deepcopy(old).partial_fit(X, Y), deepcopy(old).merge(new)]:
        assert_array_equal(model.predict(X), expected)
    assert new.merge(old).kinds_ == {"day": "time", "open": "number"}
    assert new.n_samples_seen_ == 48
    assert new.score(X, Y) > 0.9


def test_listed_categories_do_not_become_numbers(released):
    with pytest.raises(ValueError, match="kinds of the columns"):
        released["frame"][0].merge(BesovRegressor(categories=["open"]).fit(FRAME, Y))


@pytest.mark.parametrize("preset", ["averaged", "paper"])
def test_the_presets_without_categories_read_them_as_numbers(preset):
    X = FRAME.assign(size=pd.Categorical(np.arange(24) % 4 * 10))
    numbers = X.astype({"open": int, "size": int})
    expected = BesovRegressor(preset=preset).fit(numbers, Y).predict(numbers)
    assert_array_equal(BesovRegressor(preset=preset).fit(X, Y).predict(X), expected)


def test_an_unfitted_pickle_fits(released):
    assert repr(released["unfitted"]) == "BesovRegressor(preset='averaged', random_state=7)"
    assert clone(released["unfitted"]).fit(FRAME, Y).kinds_ == {"day": "time", "open": "number"}


def test_a_model_file_keeps_its_behaviour(released):
    model, X = BesovRegressor.load(FIXTURES / "array.besov"), ROWS["array"].copy()
    assert_allclose(model.predict(X), released["array"][1], rtol=1e-12)
    X[2] = np.datetime64("NaT")
    with pytest.raises(ValueError, match="row 2 is NaN"):
        model.predict(X)
    assert np.isnan(model.set_params(complete_rows=True).predict(X)).nonzero() == (2,)
