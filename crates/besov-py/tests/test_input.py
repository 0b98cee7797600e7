import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from besov import BesovRegressor

X = np.random.default_rng(0).integers(0, 100, size=(60, 2)).astype(float)
Y = X[:, 0] + X[:, 1] % 7
DAYS = pd.Series(pd.date_range("1969-12-01", periods=60))


def predictions(X, y=Y):
    return BesovRegressor().fit(X, y).predict(X)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


def with_cell(value, dtype=float):
    changed = X.astype(dtype)
    changed[3, 1] = value
    return changed


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        unaligned,
        np.ma.asarray,
        np.ndarray.tolist,
        lambda array: np.repeat(array, 2, axis=0)[::2],
        lambda array: array[::-1].copy()[::-1],
        lambda array: np.vectorize(Decimal)(array),
        *(lambda array, to=to: array.astype(to) for to in ["i1", "u8", ">i4", "f2", "f4", ">f8", "g", "O", "m8[s]"]),
    ],
)
def test_any_layout_and_numeric_type(convert):
    assert_array_equal(predictions(convert(X), convert(Y)), predictions(X))


@pytest.mark.filterwarnings("ignore:.*few of them recur")
@pytest.mark.parametrize("dtype", ["int16", "Int64", "Float32", "category", "object", "int32[pyarrow]"])
def test_any_numeric_column(dtype):
    frame = pd.DataFrame(X, columns=["a", "b"]).astype({"a": dtype})
    assert_array_equal(predictions(frame, pd.Series(Y).astype(dtype)), predictions(X))


@pytest.mark.parametrize(
    "days",
    [
        DAYS.astype("datetime64[ns]").to_frame("day"),
        DAYS.astype("datetime64[s]").to_frame("day"),
        DAYS.astype("timestamp[ms][pyarrow]").to_frame("day"),
        DAYS.astype("date32[pyarrow]").to_frame("day"),
        DAYS.astype("category").to_frame("day"),
        DAYS.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo").to_frame("day"),
        DAYS.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo").astype(object).to_frame("day"),
        DAYS.dt.date.to_frame("day"),
        DAYS.dt.to_period("D").to_frame("day"),
        DAYS.astype(str).to_frame("day"),
        DAYS.to_numpy("datetime64[D]")[:, None],
        [[day] for day in DAYS.dt.date],
    ],
)
def test_any_dates_are_seconds_since_the_epoch(days):
    model = BesovRegressor().fit(days, Y)
    assert_array_equal(model.predict(days), predictions(DAYS.to_frame("day")))
    assert model.input_box_ == [(np.datetime64("1969-12-01"), np.datetime64("1970-01-29"))]


def test_a_box_of_dates():
    frame = pd.DataFrame({"day": DAYS, "a": X[:, 0]})
    model = BesovRegressor(input_box=[("1970-01-01", datetime.date(1971, 1, 1)), (0, 100)]).fit(frame, Y)
    assert model.n_outside_box_ == 31


@pytest.mark.parametrize(
    "duration",
    [
        lambda seconds: np.timedelta64(int(seconds) * 10**9, "ns"),
        lambda seconds: datetime.timedelta(seconds=seconds),
        lambda seconds: pd.Timedelta(seconds=seconds),
    ],
)
def test_durations_are_seconds_in_rows_and_in_a_box(duration):
    rows = [[duration(first), second] for first, second in X]
    model = BesovRegressor(input_box=[(duration(0), duration(50)), (0, 100)]).fit(rows, Y)
    assert_array_equal(model.predict(X), predictions(X))
    assert model.n_outside_box_ == (X[:, 0] > 50).sum()


@pytest.mark.parametrize(
    "rows",
    [
        with_cell(None, object),
        with_cell(pd.NA, object),
        np.ma.masked_equal(with_cell(-1), -1),
        pd.DataFrame(with_cell(np.nan), dtype="Int64"),
        pd.DataFrame(with_cell(np.nan), dtype="int32[pyarrow]"),
    ],
)
def test_any_blank_is_a_missing_input(rows):
    assert_array_equal(predictions(rows), predictions(with_cell(np.nan)))


@pytest.mark.parametrize("days", [DAYS, DAYS.dt.date, DAYS.dt.tz_localize("UTC")])
def test_a_blank_date_is_a_missing_input(days):
    frame = days.where(DAYS.index != 5).to_frame("day")
    assert np.isnan(BesovRegressor(complete_rows=True).fit(frame, Y).predict(frame)).nonzero() == (5,)


def test_columns_must_keep_their_names_and_kinds():
    frame = pd.DataFrame({"day": DAYS, "a": X[:, 0]})
    model = BesovRegressor().fit(frame, Y)
    assert list(model.feature_names_in_) == ["day", "a"]
    with pytest.raises(ValueError, match="same order"):
        model.predict(frame[["a", "day"]])
    with pytest.raises(ValueError, match="'day' held dates in fitting, and holds numbers"):
        model.predict(frame.astype({"day": "int64"}))
    with pytest.raises(ValueError, match="held dates"):
        model.merge(BesovRegressor().fit(X, Y))
    assert not hasattr(model.fit(X, Y), "feature_names_in_")


@pytest.mark.parametrize(
    ("inputs", "targets", "cause"),
    [
        (with_cell(1e200), Y, "input 1 of row 3 is 1e200"),
        (with_cell(10**400, object), Y, "too large"),
        (with_cell("1,5", object), Y, "row 3, column 1 of X: '1,5' is not a number"),
        (with_cell(datetime.date(2020, 1, 1), object), Y, "is not a date"),
        (pd.DataFrame(X, columns=["a", "a"]), Y, "two columns named 'a'"),
        (pd.DataFrame(X, columns=["a", 1]), Y, "must all be strings"),
        (pd.DataFrame({"a": []}), [], "no rows"),
        (np.tile(X, 513), Y, "1 to 1024 inputs, not 1026"),
        (sparse.csr_array(X), Y, "dense data is required"),
        (X + 1j, Y, "Complex"),
        (X[:, 0], Y, "Reshape"),
        (None, Y, "2D array"),
        (X, Y[1:], "60 rows, and y has 59"),
        (X, X, "1d array"),
        (X, DAYS, "y holds dates"),
        (X, np.where(np.arange(60) == 4, np.inf, Y), "target of row 4 is inf"),
    ],
)
def test_bad_rows_are_refused_and_change_nothing(inputs, targets, cause):
    model = BesovRegressor().fit(X, Y)
    with pytest.raises(ValueError, match=cause):
        model.fit(inputs, targets)
    assert_array_equal(model.predict(X), predictions(X))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"preset": "best"}, "averaged or paper"),
        ({"input_box": (0, 1)}, "one .low, high. pair"),
        ({"input_box": [(0, 1), (1, 0)]}, "low end first"),
        ({"input_box": [(0, 1), tuple(DAYS.to_numpy("datetime64[ns]")[:2])]}, "of dates where"),
        ({"expected_rows": 2.5}, "expected_rows"),
        ({"memory_cap": 10}, "at least 1 MiB"),
        ({"random_state": -1}, "random_state"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        BesovRegressor(**settings).fit(X, Y)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: model.partial_fit(with_cell(np.inf), Y), "row 3 is inf"),
        (lambda model: model.predict_interval(with_cell(-np.inf)), "row 3 is -inf"),
        (lambda model: model.predict_interval(X, 90), "between 0 and 1"),
        (lambda model: model.risk_bound(0, 200), "averaged or paper"),
        (lambda model: model.merge(model), "count twice"),
        (lambda model: model.merge("model.besov"), "not a str"),
        (lambda model: model.merge(BesovRegressor().fit(X[:, :1], Y)), "number of inputs"),
    ],
)
def test_bad_calls_learn_nothing(call, cause):
    model = BesovRegressor().fit(X, Y)
    with pytest.raises(ValueError, match=cause):
        call(model)
    assert model.n_samples_seen_ == 60
