"""The column types of pandas, polars and Arrow. `.ci/run` also runs these under our oldest pandas."""

import pickle
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from besov import BesovRegressor, InputWarning

pytestmark = pytest.mark.filterwarnings("error::besov.InputWarning")

ROWS = np.arange(36)
SIZES = ["small", "medium", "large"]
RANKS = np.array([1, 2, 0])[ROWS % 3]
FRAME = pd.DataFrame(
    {
        "size": np.array(SIZES)[RANKS],
        "count": ROWS % 7,
        "level": np.where(ROWS == 5, np.nan, ROWS % 5 / 2),
        "open": ROWS % 2 == 0,
        "day": pd.date_range("2024-01-01", periods=36, tz="Europe/Paris"),
        "wait": pd.to_timedelta(ROWS % 4, "min"),
    }
)
Y = RANKS * 2.0 + np.random.default_rng(0).normal(scale=0.1, size=36)


@pytest.mark.parametrize(
    "convert",
    [
        lambda X: X.convert_dtypes(),
        lambda X: X.astype({"size": "string[pyarrow]"}),
        lambda X: pa.Table.from_pandas(X).to_pandas(types_mapper=pd.ArrowDtype),
        lambda X: pa.Table.from_pandas(X.astype({"size": "category"})).to_pandas(types_mapper=pd.ArrowDtype),
        lambda X: pl.from_pandas(X).cast({"size": pl.Categorical}).to_arrow(),
        lambda X: pa.table(pl.from_pandas(X).cast({"size": pl.Categorical})),
        lambda X: pa.table(pl.from_pandas(X)),
    ],
)
def test_every_backing_gives_one_model(convert):
    X, plain = convert(FRAME), BesovRegressor(preset="online").fit(FRAME, Y)
    model = BesovRegressor(preset="online").fit(X, pd.Series(Y, dtype="float64[pyarrow]"))
    assert (model.kinds_, model.levels_) == (plain.kinds_, plain.levels_)
    assert_array_equal(model.predict(X), plain.predict(FRAME))


@pytest.mark.parametrize(
    "X",
    [
        FRAME[["size"]].astype(pd.CategoricalDtype(SIZES, ordered=True)),
        pa.Table.from_pandas(FRAME[["size"]].astype(pd.CategoricalDtype(SIZES, ordered=True))),
        pl.from_pandas(FRAME[["size"]]).cast(pl.Enum(SIZES)),
        pd.DataFrame({"size": pd.cut(RANKS, 3)}),
    ],
)
def test_an_ordered_categorical_can_be_monotone(X):
    model = pickle.loads(pickle.dumps(BesovRegressor(increasing="size").fit(X, Y)))
    assert model.kinds_ == {"size": "ordered"}
    ranks = RANKS[:, None]
    assert_array_equal(model.predict(X), BesovRegressor(increasing=0).fit(ranks, Y).predict(ranks))
    assert np.ptp(BesovRegressor(decreasing="size").fit(X, Y).predict(X)) < 0.1
    with pytest.raises(ValueError, match="'huge' is none of the levels"):
        model.predict(pd.DataFrame({"size": ["huge"]}))


def test_models_whose_levels_differ_in_order_do_not_merge():
    frames = (FRAME[["size"]].astype(pd.CategoricalDtype(order, ordered=True)) for order in [SIZES, SIZES[::-1]])
    first, second = (BesovRegressor(increasing="size").partial_fit(X, Y) for X in frames)
    with pytest.raises(ValueError, match="order of the levels"):
        first.merge(second)


UUIDS = [uuid.UUID(int=(row // 6 + 1) << 120 | 255) for row in range(36)]
MONTHS = pd.period_range("2024-01", periods=6, freq="M").repeat(6)


@pytest.mark.parametrize(
    "groups", [UUIDS, pd.Series(UUIDS), pa.array([key.bytes for key in UUIDS], pa.uuid()), MONTHS, list(MONTHS)]
)
def test_any_labels_are_groups(groups):
    X, y = FRAME[["count"]], FRAME["count"] + np.array([0, 3, -2, 5, 1, -4]).repeat(6) + Y / 10
    found, expected, ungrouped = (BesovRegressor().fit(X, y, groups=by).predict(X) for by in [groups, ROWS // 6, None])
    assert_allclose(found, expected, atol=0.05)
    assert np.abs(found - ungrouped).max() > 0.2


def test_a_score_reads_its_target_as_the_fit_did():
    X = FRAME[["size"]]
    for y, numbers in [(pd.Series(pd.to_timedelta(Y, "s")), Y), (np.where(Y > 1, "yes", "no"), (Y > 1) * 1.0)]:
        model = BesovRegressor().fit(X, y)
        assert model.score(X, y) == pytest.approx(1 - np.mean((model.predict(X) - numbers) ** 2) / numbers.var())
        assert model.score(X, y) > 0.9


def test_levels_beyond_the_memory_cap_are_pooled():
    visitors = pd.DataFrame({"who": [f"v{row // 2}" for row in range(4000)]})
    with pytest.warns(InputWarning, match="pooled as unseen"):
        model = BesovRegressor(preset="online", memory_cap=2**20).fit(visitors, np.ones(4000))
    assert len(model.levels_["who"]) < 700
