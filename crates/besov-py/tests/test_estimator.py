import copy
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks

from besov import BesovRegressor

PRESETS = ["default", "averaged", "paper"]


@parametrize_with_checks([BesovRegressor()])
def test_scikit_learn_check(estimator, check):
    check(estimator)


def test_scikit_learn_check_of_column_names():
    check_dataframe_column_names_consistency("BesovRegressor", BesovRegressor())


def test_pipeline_and_cross_validation(draw):
    X, y = draw(600)
    pipeline = make_pipeline(StandardScaler(), BesovRegressor())
    assert cross_val_score(pipeline, X, y, cv=3, scoring="neg_root_mean_squared_error").min() > -0.25
    search = GridSearchCV(pipeline, {"besovregressor__preset": ["paper", "default"]}, cv=2).fit(X, y)
    assert search.best_params_ == {"besovregressor__preset": "default"}


def test_attributes_describe_the_fit(draw):
    X, y = draw(3000)
    model = BesovRegressor(input_box=[(0, 0.5)]).fit(X, y)
    assert model.n_samples_seen_ == model.n_points_ == 3000
    assert model.n_outside_box_ == (X > 0.5).sum()
    assert model.n_wild_rows_ == 0
    assert model.input_box_ == [(X.min(), X.max())]
    assert model.noise_ == pytest.approx(0.2, rel=0.1)
    assert model.error_ == pytest.approx(0.2, rel=0.15)
    assert model.depth_ >= 5
    assert model.terms_ == [[0]]
    assert model.clipping_ is None or model.clipping_ > 0
    assert sum(weight for _, weight in model.weights_) == pytest.approx(1)


def test_intervals_cover_their_level(draw):
    model = BesovRegressor().fit(*draw(3000))
    X, y = draw(5000, seed=1)
    lower, upper = model.predict_interval(X, level=0.8)
    assert ((lower <= y) & (y <= upper)).mean() == pytest.approx(0.8, abs=0.04)
    assert ((lower <= model.predict(X)) & (model.predict(X) <= upper)).all()


def test_risk_bound_is_above_the_risk(draw):
    model = BesovRegressor(preset="averaged").fit(*draw(3000))
    X, y = draw(3000, seed=1)
    assert np.mean((model.predict(X) - y) ** 2) < model.risk_bound(-2, 3) < y.var()


def test_chunks_merges_and_threads_give_the_one_fit(draw):
    X, y = draw(900, inputs=2)
    whole = BesovRegressor().fit(X, y).predict(X)
    chunked = BesovRegressor().partial_fit(X[:100], y[:100])
    assert not np.array_equal(chunked.predict(X), whole)
    assert_array_equal(chunked.partial_fit(X[100:], y[100:]).predict(X), whole)
    other = BesovRegressor().partial_fit(X[300:], y[300:])
    assert_array_equal(BesovRegressor(n_jobs=1).fit(X[:300], y[:300]).merge(other).predict(X), whole)
    assert other.n_samples_seen_ == 600


def test_a_sorted_stream_gets_a_warning(draw):
    X, y = draw(100)
    with pytest.warns(UserWarning, match="look sorted"):
        BesovRegressor(preset="averaged").partial_fit(np.sort(X, axis=0), y)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_equal_and_independent(draw, preset, duplicate):
    X, y = draw(300)
    model = BesovRegressor(preset=preset).fit(X[:200], y[:200])
    twin = duplicate(model)
    assert_array_equal(twin.predict(X), model.predict(X))
    twin.partial_fit(X[200:], y[200:])
    assert model.n_samples_seen_ == 200
    assert_array_equal(twin.predict_interval(X), model.partial_fit(X[200:], y[200:]).predict_interval(X))


def test_load_restores_the_settings(draw, tmp_path):
    model = BesovRegressor(preset="paper", input_box=[(0, 1)], expected_rows=99, memory_cap=2**21, random_state=7)
    model.fit(*draw(50)).save(tmp_path / "model.besov")
    assert BesovRegressor.load(tmp_path / "model.besov").get_params() == model.get_params()


def test_bad_files(draw, tmp_path):
    path, model = tmp_path / "model.besov", BesovRegressor().fit(*draw(50))
    with pytest.raises(FileNotFoundError, match=r"model\.besov"):
        BesovRegressor.load(path)
    with pytest.raises(OSError, match="absent"):
        model.save(tmp_path / "absent" / "model.besov")
    model.save(path)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="truncated"):
        BesovRegressor.load(path)


def test_an_unfitted_estimator_says_so(tmp_path):
    model = BesovRegressor()
    for use in [lambda: model.noise_, lambda: model.save(tmp_path / "m"), lambda: model.merge(BesovRegressor())]:
        with pytest.raises(NotFittedError):
            use()


def test_other_threads_run_during_the_native_work(draw):
    X, y = draw(20_000)
    model = BesovRegressor().partial_fit(X, y)._model
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Only a release of the lock now lets the other thread in.
    try:
        other.start()
        go.set()
        assert not ran
        model.summary(1)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_can_share_an_estimator(draw):
    X, y = draw(800)
    model = BesovRegressor().fit(X[:100], y[:100])
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(lambda at: model.partial_fit(X[at : at + 100], y[at : at + 100]).predict(X), range(100, 800, 100))
        )
    assert_array_equal(model.predict(X), BesovRegressor().fit(X, y).predict(X))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_forked_process_can_fit(draw):
    X, y = draw(500)
    model = BesovRegressor().fit(X, y)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        forked = pool.apply_async(BesovRegressor().fit, (X, y)).get(timeout=60)
    assert_array_equal(forked.predict(X), model.predict(X))
