import copy
import datetime
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from river import checks

from besov import BesovRegressor
from besov.river import OnlineRegressor


def drifting(rows=3000):
    random = np.random.default_rng(0)
    X = random.random((rows, 2))
    truth = np.sin(6 * X[:, 0]) * np.where(np.arange(rows) < rows // 3, 1, -1) + X[:, 1]
    return X, truth + 0.1 * random.standard_normal(rows), truth


def play(model, rows, targets):
    predictions = []
    for x, y in zip(rows, targets, strict=True):
        predictions.append(model.predict_one(x))
        model.learn_one(x, y)
    return np.array(predictions)


def test_it_passes_rivers_checks():
    checks.check_estimator(OnlineRegressor())


def test_both_front_ends_learn_the_same_function_in_the_rows_order():
    X, y, truth = drifting()
    whole, pieces, river = BesovRegressor(preset="online").fit(X, y), BesovRegressor(preset="online"), OnlineRegressor()
    for rows in np.array_split(np.arange(len(y)), 7):
        pieces = pickle.loads(pickle.dumps(pieces.partial_fit(X[rows], y[rows])))
    play(river, [{"a": a, "b": b} for a, b in X], y)
    last = whole.predict(X[-200:])
    assert np.mean((last - truth[-200:]) ** 2) < 0.002
    assert last.tolist() == pieces.predict(X[-200:]).tolist()
    assert last.tolist() == [river.predict_one({"a": a, "b": b}) for a, b in X[-200:]]
    assert whole.n_points_ == 0 and 0 < whole.regret_bound(1) == river.regret_bound(1) < river.regret_bound(8) < np.inf


def test_merging_is_refused_with_the_reason():
    X, y, _ = drifting(100)
    first, second = (BesovRegressor(preset="online").fit(X, y) for _ in range(2))
    with pytest.raises(ValueError, match="keep no rows"):
        first.merge(second)


def test_dask_learns_the_partitions_in_their_order():
    import dask.array

    import besov.dask

    X, y, _ = drifting(1000)
    estimator = BesovRegressor(preset="online")
    with dask.config.set(scheduler="synchronous"):
        fitted = besov.dask.fit(dask.array.from_array(X, 300), dask.array.from_array(y, 300), estimator)
    assert fitted.predict(X).tolist() == estimator.fit(X, y).predict(X).tolist()


def test_text_dates_and_gaps_are_learnt():
    random, start = np.random.default_rng(1), datetime.datetime(2024, 1, 1)
    shops, prices = random.choice(["north", "south", "east"], 2000), random.random(2000)
    rows = [
        {"shop": str(shop), "price": None if price < 0.2 else price, "day": start + datetime.timedelta(hours=hour)}
        for hour, (shop, price) in enumerate(zip(shops, prices, strict=True))
    ]
    truth = 2.0 * (shops == "south") + np.where(prices < 0.2, 3, prices) + np.arange(2000) / 2000
    errors = play(OnlineRegressor(), rows, truth + 0.1 * random.standard_normal(2000)) - truth
    assert np.mean(errors[1000:] ** 2) < 0.005


@pytest.mark.parametrize(
    "convert",
    [
        Decimal,
        lambda seconds: datetime.timedelta(seconds=seconds),
        lambda seconds: np.timedelta64(seconds * 1000, "ms"),
        lambda seconds: datetime.time(0, *divmod(seconds, 60)),
    ],
)
def test_river_reads_times_as_seconds_in_features_and_targets(convert):
    seconds = [row * 37 % 100 for row in range(50)]
    found = play(OnlineRegressor(), [{"a": convert(value)} for value in seconds], list(map(convert, seconds)))
    assert found.tolist() == play(OnlineRegressor(), [{"a": value} for value in seconds], seconds).tolist()


def test_river_learns_a_frame_as_it_does_its_rows():
    X, y, weights, _ = shops(100)
    many, one = OnlineRegressor(), OnlineRegressor()
    many.learn_many(X, pd.Series(y), pd.Series(weights))
    for row in range(100):
        one.learn_one(dict(X.iloc[row]), y[row], weights[row])
    assert many.predict_many(X[50:]).to_dict() == {row: one.predict_one(dict(X.iloc[row])) for row in range(50, 100)}
    assert play(OnlineRegressor(seed=None), [{"a": 1}] * 3, [2, 2, 2])[-1] == pytest.approx(2)


def test_a_feature_that_appears_late_is_taken_up_with_no_relapse():
    X, y, truth = drifting(6000)
    rows = [{"a": a} if row < 3000 else {"a": a, "b": b} for row, (a, b) in enumerate(X)]
    errors = (play(OnlineRegressor(), rows, y) - truth) ** 2
    assert errors[3000:3100].mean() < 0.12 and errors[4000:].mean() < 0.002


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ({"a": "text"}, 1.0, "feature 'a' is 'text'"),
        ({"a": np.inf}, 1.0, "feature 'a' is inf"),
        ({"a": 1.0, "shop": "new", "late": 2.0}, np.nan, "the target is NaN"),
        (dict.fromkeys(range(40), 1.0), 1.0, "there may be 32 features"),
    ],
)
def test_a_bad_row_is_refused_and_changes_nothing(x, y, message):
    model = OnlineRegressor()
    assert model.predict_one({}) == 0 and model.predict_interval_one({}) == (-np.inf, np.inf)
    model.learn_one({"a": 0.5, "shop": "old"}, 2.0)
    before = copy.deepcopy(model)
    with pytest.raises(ValueError, match=message):
        model.learn_one(x, y)
    assert model._successor is None
    assert model._current.__getstate__() == before._current.__getstate__()


def shops(rows=2000):
    """A frame with a category and blanks, of which every other row is far noisier and says so by its weight."""
    random = np.random.default_rng(2)
    shop, price = random.choice(["north", "south", "east"], rows), random.random(rows)
    frame = pd.DataFrame({"shop": shop, "price": np.where(price < 0.2, np.nan, price)})
    frame.loc[(random.random(rows) < 0.1) & (price >= 0.2), "shop"] = None
    truth = 2.0 * (frame.shop == "south").to_numpy() - frame.shop.isna().to_numpy() + np.where(price < 0.2, 3, price)
    weights = np.resize([100.0, 0.25], rows)
    return frame, truth + random.standard_normal(rows) / np.sqrt(weights), weights, truth


def test_the_estimator_learns_categories_blanks_and_weights():
    X, y, weights, truth = shops()
    weighted = BesovRegressor(preset="online").fit(X, y, sample_weight=weights)
    plain = BesovRegressor(preset="online").fit(X, y)
    errors = [np.mean((model.predict(X) - truth) ** 2) for model in (weighted, plain)]
    assert errors[0] < 0.002 and errors[0] < errors[1] / 5
    assert np.isfinite(weighted.predict(pd.DataFrame({"shop": ["never seen"], "price": [0.5]}))).all()


def test_a_level_may_first_appear_in_a_later_piece():
    X, y, weights, truth = shops()
    X.loc[1000:, "shop"] = X.shop[1000:].replace("south", "central")
    pieces = BesovRegressor(preset="online")
    for rows in np.array_split(np.arange(len(y)), 4):
        pieces = pickle.loads(pickle.dumps(pieces.partial_fit(X.iloc[rows], y[rows], sample_weight=weights[rows])))
    assert np.mean((pieces.predict(X[1000:]) - truth[1000:]) ** 2) < 0.005


def test_rows_of_weight_zero_are_not_learnt():
    X, y, _ = drifting(300)
    kept = np.arange(300) % 3 > 0
    weighted = BesovRegressor(preset="online").fit(X, np.where(kept, y, 1e6), sample_weight=kept)
    assert weighted.predict(X).tolist() == BesovRegressor(preset="online").fit(X[kept], y[kept]).predict(X).tolist()
