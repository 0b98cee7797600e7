"""Tables as they are: text, blanks, weights, and targets of other kinds."""

import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from besov import BesovRegressor, InputWarning

pytestmark = pytest.mark.filterwarnings("error")

KINDS = {"area": "number", "town": "category", "open": "yes/no"}
Y = np.arange(40.0) % 4


def column(cells):
    return pd.DataFrame({"a": cells})


def test_levels_and_blanks_are_learnt(shops):
    model = BesovRegressor().fit(*shops)
    assert model.kinds_ == KINDS
    assert set(model.levels_["town"]) == {"Oslo", "Ayr", "Köln"}
    assert model.n_samples_seen_ == 240
    assert model.input_box_[1:] == [None, (0, 1)]
    new = pd.DataFrame({"area": [0.5, 0.5, None], "town": ["Köln", "Oslo", "Ayr"], "open": [False, True, False]})
    assert_allclose(model.predict(new), [4.5, -0.5, 2.5], atol=0.3)
    # This column had no blank in fitting.
    assert_allclose(model.predict(new.assign(open=None)), [4, 0, 2], atol=0.4)
    assert_array_equal(model.predict(new.astype({"open": int})), model.predict(new))


@pytest.mark.parametrize(
    "convert",
    [
        lambda X: X.astype({"town": "category", "open": "boolean"}),
        lambda X: X.astype(object),
        lambda X: X.convert_dtypes(dtype_backend="pyarrow"),
        lambda X: X.convert_dtypes().to_numpy(),
        lambda X: X.to_numpy().tolist(),
        lambda X: X.assign(open=np.where(X["open"], "yes", "no")),
        pl.from_pandas,
        lambda X: pl.from_pandas(X).cast({"town": pl.Categorical}),
        pa.Table.from_pandas,
        lambda X: pa.RecordBatch.from_pandas(X.astype({"town": "category"})),
    ],
)
def test_every_kind_of_frame_gives_one_model(shops, convert):
    X, y = (part[:60] for part in shops)
    model = BesovRegressor().fit(convert(X), y)
    assert list(model.kinds_.values()) == list(KINDS.values())
    assert_array_equal(model.predict(convert(X)), BesovRegressor().fit(X, y).predict(X))


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_other_frames_keep_their_names_and_dates(convert):
    X = pd.DataFrame({"time": pd.date_range("2024-01-01", periods=40, tz="Asia/Tokyo"), "a": Y, "b": Y**2})
    model = BesovRegressor().fit(convert(X), convert(X)["b"])
    assert list(model.feature_names_in_) == ["time", "a", "b"]
    assert model.input_box_[0][0] == np.datetime64("2023-12-31T15:00")
    with pytest.raises(ValueError, match="same order"):
        model.predict(convert(X[["time", "b", "a"]]))


def test_names_are_kept_only_if_they_were_given(tmp_path):
    X = pd.DataFrame({"x1": pd.date_range("2024-01-01", periods=40), "x2": Y})
    for rows, names in [(X[["x1"]], ["x1"]), (X.to_numpy(), []), (X[["x1"]].to_numpy(), [])]:
        BesovRegressor().fit(rows, Y).save(tmp_path / "model.besov")
        model = BesovRegressor.load(tmp_path / "model.besov")
        assert list(getattr(model, "feature_names_in_", [])) == names
        assert np.isfinite(model.predict(rows)).all()


@pytest.mark.parametrize("categories", [["a"], "a", [0], [True], None])
def test_numbers_that_are_labels(categories):
    X = column(np.array([7, 2**60, 2**60 + 1, 9])[Y.astype(int)])
    model = BesovRegressor(categories=categories).fit(X if categories else X.astype("category"), Y)
    assert model.levels_ == {"a": ["7", str(2**60), str(2**60 + 1), "9"]}
    assert_allclose(model.predict(column([9.0, 7.0])), [3, 0], atol=0.2)
    with pytest.raises(ValueError, match="too large for a float"):
        model.predict(X.astype(float))


def test_an_unseen_level_gets_the_general_prediction(shops):
    model = BesovRegressor().fit(*shops)
    new = pd.DataFrame({"area": 0.5, "town": ["Rome", "Ayr", "Rome"], "open": False})
    with pytest.warns(InputWarning, match="'town'.*never seen before, such as 'Rome': 2") as caught:
        assert model.predict(new)[0] == pytest.approx(2.5, abs=0.6)
    assert caught[0].filename == __file__


def test_an_identifier_is_left_out(shops, tmp_path):
    X, y = shops
    named = pd.concat([pd.DataFrame({"id": [f"s{row}" for row in X.index]}), X], axis=1)
    with pytest.warns(InputWarning, match="left out column 'id'"):
        BesovRegressor().fit(named, y).save(tmp_path / "model.besov")
    model, plain = BesovRegressor.load(tmp_path / "model.besov"), BesovRegressor().fit(X, y)
    assert model.kinds_ == {"id": "identifier"} | KINDS
    assert_array_equal(model.predict(named), plain.predict(X))
    assert_array_equal(model.predict(X), plain.predict(X))
    assert_array_equal(model.feature_importances_, [0, *plain.feature_importances_])
    assert BesovRegressor().partial_fit(named[:2], y[:2]).kinds_["id"] == "category"


@pytest.mark.parametrize(
    ("cells", "note", "kind"),
    [
        (["north", "North", "south", "east"] * 10, "differ only in case, and were read as two", "category"),
        (["north", "north ", "south", "east"] * 10, "outer spaces, and were read as one", "category"),
        (["NA", "DE", "FR", "GB"] * 10, "read 'NA' as a missing value", "category"),
        ([f"{n}%" for n in range(40)], "5% is 0.05", "number"),
        (pd.Categorical(range(40)), "few of them recur", "number"),
    ],
)
def test_a_guess_is_never_silent(cells, note, kind):
    with pytest.warns(InputWarning) as caught:
        assert BesovRegressor().fit(column(cells).assign(b=Y), Y).kinds_["a"] == kind
    assert any(note in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("cells", "kind", "low"),
    [
        ([f"2024-01-{day % 28 + 1:02}" for day in range(40)], "time", np.datetime64("2024-01-01")),
        ([f"13:{minute + 10}" for minute in range(40)], "clock", 47_400),
        ([datetime.time(13, minute + 10) for minute in range(40)], "clock", 47_400),
    ],
)
def test_times_in_text_are_read(cells, kind, low):
    model = pickle.loads(pickle.dumps(BesovRegressor().fit(column(cells), Y)))
    assert (model.kinds_["a"], model.input_box_[0][0]) == (kind, low)
    assert model.predict(column(cells[:1])) == model.predict(column([low]))


def test_awkward_labels_stay_themselves():
    labels = ['say "a"', "a,b", "# c", "two\nlines"]
    assert BesovRegressor().fit(column(labels * 10), Y).levels_["a"] == labels


@pytest.mark.parametrize(
    ("cells", "settings", "cause"),
    [
        ([*range(20), "unknown", *range(19)], {}, "row 20, column 'a' of X: 'unknown' is not a number"),
        ([f"13h{minute + 10}" for minute in range(40)], {}, "spelling that is not read, such as '13h10'"),
        ([f"0{day % 9 + 1}/02/2024" for day in range(40)], {}, "ambiguous.*to_datetime"),
        ([f"s{row}" for row in range(40)], {}, "every column of X is different in every row"),
        (["a", "b"] * 20, {"preset": "averaged"}, "'a' of X is a category, which the averaged preset"),
        ([1, None] * 20, {"preset": "averaged"}, "row 1 is NaN.*complete_rows=True"),
        (Y, {"categories": ["b"]}, "categories holds 'b'"),
        (Y, {"complete_rows": "no"}, "complete_rows must be True or False"),
    ],
)
def test_what_cannot_be_read_is_refused(cells, settings, cause):
    with pytest.raises(ValueError, match=cause):
        BesovRegressor(**settings).fit(column(cells), Y)


def test_chunks_and_shards_may_bring_levels_of_their_own(shops):
    X, y = shops
    whole, first = BesovRegressor().fit(X, y).predict(X), X["town"] == "Köln"
    chunked = BesovRegressor().partial_fit(X[first], y[first])
    with pytest.raises(ValueError, match="target of row 0"):
        chunked.partial_fit(X[~first], y[~first] * np.nan)
    assert chunked.levels_["town"] == ["Köln"]
    assert_allclose(chunked.partial_fit(X[~first], y[~first]).predict(X), whole)
    merged = BesovRegressor().partial_fit(X[first], y[first]).merge(BesovRegressor().partial_fit(X[~first], y[~first]))
    assert_allclose(merged.predict(X), whole)


def test_shards_with_an_empty_column_merge_as_the_error_advises():
    X = pd.DataFrame({"a": Y, "b": [np.nan] * 20 + list(range(20))})
    with pytest.warns(InputWarning, match="'b' of X.*is empty"):
        fitted, begun = BesovRegressor().fit(X[:20], Y[:20]), BesovRegressor().partial_fit(X[:20], Y[:20])
    rest = BesovRegressor().fit(X[20:], Y[20:])
    with pytest.raises(ValueError, match=r"'b' was empty in one fit.*partial_fit"):
        fitted.merge(rest)
    assert_allclose(begun.merge(rest).predict(X), BesovRegressor().fit(X, Y).predict(X))


def test_every_bad_column_is_named():
    bad = [*range(20), "unknown", *range(19)]
    with pytest.raises(ValueError, match=r"column 'a' of X.*\n.*column 'b' of X"):
        BesovRegressor().fit(column(bad).assign(b=bad), Y)


def test_complete_rows(shops, tmp_path):
    X, y = shops
    complete = X.notna().all(axis=1)
    BesovRegressor(complete_rows=True).fit(X, y).save(tmp_path / "model.besov")
    model = BesovRegressor.load(tmp_path / "model.besov")
    assert model.n_samples_seen_ == complete.sum()
    expected = BesovRegressor().fit(X[complete], y[complete]).predict_interval(X)
    assert_array_equal(model.predict_interval(X), np.where(complete, expected, np.nan))
    assert np.isnan(model.predict(X[~complete])).all()


def test_a_row_with_no_input_is_skipped_with_a_note():
    with pytest.warns(InputWarning, match="lack every input: 10"):
        assert BesovRegressor().fit(column([1, 2, 3, None] * 10), Y).n_samples_seen_ == 30


def test_a_date_offers_its_weekday():
    days = pd.date_range("2020-01-01", periods=1500)[np.random.default_rng(0).permutation(1500)[:240]]
    y = 5.0 * (days.day_of_week == 5) + np.random.default_rng(0).normal(scale=0.1, size=240)
    assert_allclose(BesovRegressor().fit(column(days[:200]), y[:200]).predict(column(days[200:])), y[200:], atol=0.5)


def test_many_inputs():
    X = np.random.default_rng(0).normal(size=(40, 1024))
    assert BesovRegressor().partial_fit(X, Y).n_features_in_ == 1024
    assert BesovRegressor().fit(X[:, :40], 3 * X[:, 35]).feature_importances_.argmax() == 35


def test_a_weight_is_a_precision(draw, truth):
    X, _ = draw(400)
    weights = np.where(np.arange(400) % 4 == 0, 100, 1)
    y = truth(X) + np.random.default_rng(1).normal(size=400) / np.sqrt(weights)
    plain, weighted = (np.abs(BesovRegressor().fit(X, y, w).predict(X) - truth(X)).mean() for w in [None, weights])
    assert weighted < 0.6 * plain
    dropped = BesovRegressor().fit(X, y, sample_weight=weights > 1)
    assert_array_equal(dropped.predict(X), BesovRegressor().fit(X[::4], y[::4]).predict(X))
    for bad, cause in [(-weights, "weight of row 0 is -100"), (weights[1:], "sample_weight has 399")]:
        with pytest.raises(ValueError, match=cause):
            dropped.partial_fit(X, y, sample_weight=bad)


def test_terms_sum_to_the_prediction_on_the_scale_of_the_link(shops):
    X, y = shops
    counts = np.random.default_rng(0).poisson(np.exp(y))
    for target, link, family, scale in [(y, "identity", "real", np.asarray), (counts, "log", "count", np.log)]:
        model = BesovRegressor().fit(X, target)
        assert (model.link_, model.family_) == (link, family)
        terms = model.predict_terms(X)
        assert next(iter(terms)) == "term_town"
        assert_allclose(sum(terms.values()), scale(model.predict(X)), atol=1e-9)
        assert model.feature_importances_.argmax() == 1


def test_a_yes_no_target_gives_the_probability_of_yes(shops):
    X, y = shops
    expected = BesovRegressor().fit(X, (y > 2).astype(int)).predict(X)
    assert_array_equal(BesovRegressor().fit(X, np.where(y > 2, "Yes", "No")).predict(X), expected)
    with pytest.raises(ValueError, match="BesovClassifier takes any two"):
        BesovRegressor().fit(X, np.where(y > 2, "high", "low"))
