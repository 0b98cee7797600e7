"""The package beside the `besov` command."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import besov
from besov import BesovClassifier, BesovRegressor

pytestmark = pytest.mark.filterwarnings("error")


def table(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("preset", ["default", "averaged"])
def test_co2_gives_one_model_either_way(command, co2_path, tmp_path, preset):
    weeks = pd.read_csv(co2_path, parse_dates=["date"])
    known = weeks.dropna()
    ours = BesovRegressor(preset=preset).fit(known[["date"]], known["co2"])
    ours.save(tmp_path / "ours.besov")
    command("fit", co2_path, "-o", tmp_path / "theirs.besov", "--preset", preset)
    assert (tmp_path / "ours.besov").read_bytes() == (tmp_path / "theirs.besov").read_bytes()

    expected = table(command("predict", tmp_path / "ours.besov", co2_path, "--interval", 0.9))
    for model in [ours, BesovRegressor.load(tmp_path / "theirs.besov")]:
        assert_array_equal(model.predict(weeks[["date"]]), expected["prediction"])
        assert_array_equal(model.predict_interval(weeks[["date"]]), [expected["lower"], expected["upper"]])


@pytest.mark.parametrize("settings", [{}, {"complete_rows": True, "categories": ["floor"]}])
def test_categories_and_blanks_give_one_model_either_way(command, shops, tmp_path, settings):
    X, y = shops
    X = X.assign(floor=X.index % 3, opens=[f"{8 + row % 5}:30" for row in X.index])
    X.assign(sales=y).to_csv(tmp_path / "rows.csv", index=False)
    flags = ["--complete-rows", "--categories", "floor"] if settings else []
    command("fit", tmp_path / "rows.csv", "-o", tmp_path / "theirs.besov", *flags)
    BesovRegressor(**settings).fit(X, y).save(tmp_path / "ours.besov")
    # The files differ in one attribute, which tells Python the columns that were not text.
    ours, theirs = (
        command("predict", tmp_path / name, tmp_path / "rows.csv") for name in ["ours.besov", "theirs.besov"]
    )
    assert ours == theirs

    expected = table(command("predict", tmp_path / "ours.besov", tmp_path / "rows.csv", "--terms"))
    loaded = BesovRegressor.load(tmp_path / "theirs.besov")
    assert_array_equal(loaded.predict(X), expected["prediction"])
    pd.testing.assert_frame_equal(pd.DataFrame(loaded.predict_terms(X)), expected.filter(like="term_"))


def test_the_same_columns_are_left_out(command, shops, tmp_path):
    X, y = (part[:60] for part in shops)
    shares = [f"{row % 7}%" for row in X.index]
    X.assign(id=[f"s{row}" for row in X.index], spare=None, share=shares, sales=y).to_csv(tmp_path / "rows.csv")
    command("fit", tmp_path / "rows.csv", "-o", tmp_path / "theirs.besov")
    X = pd.read_csv(tmp_path / "rows.csv").drop(columns="sales")
    expected = table(command("predict", tmp_path / "theirs.besov", tmp_path / "rows.csv"))["prediction"]
    with pytest.warns(besov.InputWarning):
        model = pickle.loads(pickle.dumps(BesovRegressor().fit(X, y)))
        assert_array_equal(model.predict(X), expected)
    assert [model.kinds_[name] for name in ["Unnamed: 0", "id", "spare"]] == ["identifier", "identifier", "empty"]
    with pytest.raises(ValueError, match="row 0, column 'share' of X: '20' has no % sign"):
        model.predict(X.assign(share=20))
    with pytest.warns(besov.InputWarning, match="'spare' of X has values now, but stays left out"):
        model.partial_fit(X.assign(spare=1, share=0.05), y)


def test_classifiers_pass_either_way(command, shops, tmp_path):
    X, y = shops
    X.assign(large=np.where(y > 2, "yes", "no")).to_csv(tmp_path / "rows.csv", index=False)
    command("fit", tmp_path / "rows.csv", "-o", tmp_path / "theirs.besov")
    ours = BesovClassifier().fit(X, np.where(y > 2, "wide", "narrow"))
    ours.save(tmp_path / "ours.besov")
    expected = table(command("predict", tmp_path / "ours.besov", tmp_path / "rows.csv"))["prediction"]
    for model in [ours, BesovClassifier.load(tmp_path / "theirs.besov")]:
        assert_array_equal(model.predict_proba(X)[:, 1], expected)


def test_the_commands_marks_of_missing_values_hold(command, shops, tmp_path):
    X, y = shops
    marked = X.fillna({"area": -999})
    marked.assign(sales=y).to_csv(tmp_path / "rows.csv", index=False)
    command("fit", tmp_path / "rows.csv", "-o", tmp_path / "model.besov", "--missing", -999)
    model = BesovRegressor.load(tmp_path / "model.besov")
    assert_array_equal(model.predict(marked), model.predict(X))


def test_the_command_opens_a_model_of_unnamed_arrays(command, draw, tmp_path):
    X, y = draw(200, inputs=2)
    model = BesovRegressor().fit(X, y)
    model.save(tmp_path / "model.besov")
    pd.DataFrame({"x2": X[:, 1], "x1": X[:, 0]}).to_csv(tmp_path / "rows.csv", index=False)
    predicted = table(command("predict", tmp_path / "model.besov", tmp_path / "rows.csv"))
    assert_array_equal(predicted["prediction"], model.predict(X))
    assert_array_equal(BesovRegressor.load(tmp_path / "model.besov").predict(X), model.predict(X))


def test_zones_and_fractions_of_seconds_are_read_alike(command, draw, tmp_path):
    X, y = draw(200)
    times = pd.date_range("2024-03-31 01:50", periods=200, freq="7123456us", tz="Europe/Paris")
    frame = pd.DataFrame({"time": times, "y": X[:, 0]})
    frame.assign(level=y).to_csv(tmp_path / "rows.csv", index=False)
    command("fit", tmp_path / "rows.csv", "-o", tmp_path / "model.besov")
    loaded = BesovRegressor.load(tmp_path / "model.besov")
    assert_array_equal(loaded.predict(frame), BesovRegressor().fit(frame, y).predict(frame))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "boa", "loss": "pinball", "quantile": 0.9, "forgetting": 0.01},
        {"method": "fixed-share", "rate": 0.5, "share": 0.1},
        {"method": "squint", "prior": [1, 2, 3]},
    ],
)
def test_aggregate_is_the_commands(command, tmp_path, options):
    random = np.random.default_rng(0)
    y = random.normal(size=100)
    forecasts = pd.DataFrame(y[:, None] + random.normal(size=(100, 3)) * [1, 2, 3], columns=["a", "b", "c"])
    forecasts.iloc[10:20, 0] = forecasts.iloc[30] = y[40] = y[-1] = np.nan
    forecasts.assign(y=y).to_csv(tmp_path / "rows.csv", index=False)
    flags = [f"--{name}={','.join(map(str, np.atleast_1d(value)))}" for name, value in options.items()]
    expected = table(command("aggregate", tmp_path / "rows.csv", "--weights", *flags))
    found = besov.aggregate(forecasts, y, **options)
    assert_array_equal(found.predictions, expected["prediction"])
    assert_array_equal(found.weights, expected[[f"weight_{name}" for name in found.names]])
