"""Groups, and the parameters that say what is known beforehand."""

import pickle

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import besov.dask
from besov import BesovClassifier, BesovRegressor

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "day": pd.date_range("2024-01-01", periods=90),
        "dose": RANDOM.uniform(0, 5, 90),
        "fasting": np.arange(90) % 2 == 0,
    }
)
PATIENTS = np.arange(90) % 15
Y = FRAME["dose"] - FRAME["fasting"] + RANDOM.normal(size=15)[PATIENTS] + RANDOM.normal(0, 0.1, 90)


def test_parameters_go_by_name_or_place_and_come_back_from_a_file(tmp_path):
    model = BesovRegressor(increasing="dose", decreasing=[-1], cyclic={"day": "1w"}, min_scale={1: 0.5}).fit(FRAME, Y)
    assert model.kinds_["fasting"] == "yes/no"
    model.save(tmp_path / "model")
    loaded = BesovRegressor.load(tmp_path / "model")
    assert (loaded.increasing, loaded.decreasing) == (["dose"], ["fasting"])
    assert (loaded.cyclic, loaded.min_scale) == ({"day": 604_800}, {"dose": 0.5})
    for same in [clone(loaded).fit(FRAME, Y), pickle.loads(pickle.dumps(model))]:
        assert_array_equal(same.predict(FRAME), model.predict(FRAME))
    with pytest.warns(UserWarning, match="a change to cyclic"):
        model.set_params(cyclic={"day": pd.Timedelta(days=8)}).partial_fit(FRAME, Y)


def test_slopes_order_cycles_and_quantiles():
    days = np.arange(90)
    line = BesovRegressor().fit(FRAME[["day", "dose"]], 2 * days - 5 * FRAME["dose"])
    assert_allclose(
        [line.predict_slope(FRAME[["day", "dose"]][40:41], key)[0] for key in ["day", 1]], [2, -5], rtol=0.01
    )
    X, grid = FRAME[["dose"]].to_numpy(), np.linspace(-1, 6, 57)[:, None]
    assert (np.diff(BesovRegressor(decreasing=0).fit(X, np.sin(2 * X[:, 0])).predict(grid)) <= 0).all()
    cycle = BesovRegressor(cyclic={0: 2}).fit(X, np.sin(np.pi * X[:, 0]))
    assert_allclose(cycle.predict(grid + 100), np.sin(np.pi * grid[:, 0]), atol=0.01)
    assert 0.8 < np.mean(BesovRegressor(quantile=0.9).fit(X, Y).predict(X) > Y) < 0.97


def test_groups_are_the_same_in_chunks_in_partitions_and_in_any_spelling():
    X = FRAME[["dose"]]
    expected = BesovRegressor().fit(X, Y, groups=PATIENTS).predict(X)
    chunks = BesovRegressor().partial_fit(X[:40], Y[:40], groups=PATIENTS[:40].astype(float))
    assert_array_equal(chunks.partial_fit(X[40:], Y[40:], groups=PATIENTS[40:].astype(str)).predict(X), expected)
    spread = dd.from_pandas(X.assign(y=Y, patient=PATIENTS), npartitions=3)
    with dask.config.set(scheduler="synchronous"):
        assert_array_equal(besov.dask.fit(spread, "y", groups="patient").predict(X), expected)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"increasing": ["weight"]}, "increasing holds 'weight'"),
        ({"increasing": ["dose"], "categories": ["dose"]}, "needs a column with an order"),
        ({"increasing": [1], "decreasing": ["dose"]}, "not also decreasing"),
        ({"cyclic": 360}, "must map each column"),
        ({"cyclic": {"dose": "7d"}}, "a number in its column's units"),
        ({"min_scale": -1}, "above 0"),
        ({"quantile": 90}, "between 0 and 1"),
        ({"quantile": 0.5, "preset": "online"}, "online preset does not support a quantile"),
        ({"correlated_noise": True, "preset": "averaged"}, "does not support correlated noise"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(parameters, message):
    with pytest.raises(ValueError, match=message):
        BesovRegressor(**parameters).fit(FRAME, Y)


def test_groups_need_the_default_preset_and_a_quantile_needs_a_regressor():
    with pytest.raises(ValueError, match="group"):
        BesovRegressor(preset="online").fit(FRAME, Y, groups=PATIENTS)
    with pytest.raises(ValueError, match="quantile"):
        BesovClassifier(quantile=0.5).fit(FRAME, Y > 2)


def test_a_failed_merge_names_the_quantiles():
    with pytest.raises(ValueError, match=r"quantile: 0\.9 and none \(the mean\)"):
        BesovRegressor(quantile=0.9).partial_fit(FRAME, Y).merge(BesovRegressor().partial_fit(FRAME, Y))
