import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks

from besov import BesovClassifier, BesovRegressor

PRESETS = ["default", "wavelet", "averaged", "paper"]
EXCEPTIONS = {"check_sample_weight_equivalence_on_dense_data": "a weight is a precision, and no count of rows"}


@parametrize_with_checks([BesovRegressor(), BesovClassifier()], expected_failed_checks=lambda _: EXCEPTIONS)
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
    assert model.retention_ == {"kept": 3000, "pooled": 0, "summed": 0, "dropped": 0}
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


@pytest.mark.parametrize("preset", PRESETS)
def test_a_predict_only_model_is_small_and_cannot_learn(draw, tmp_path, preset):
    X, y = draw(5000)
    model = BesovRegressor(preset=preset).fit(X, y)
    model.save(tmp_path / "small.besov", predict_only=True)
    assert len(pickle.dumps(model.predict_only())) < len(pickle.dumps(model)) - X.nbytes
    for small in [model.predict_only(), BesovRegressor.load(tmp_path / "small.besov")]:
        assert_array_equal(small.predict_interval(X), model.predict_interval(X))
        for call, arguments in [(small.partial_fit, (X, y)), (small.merge, (model,)), (model.merge, (small,))]:
            with pytest.raises(ValueError, match="predict-only"):
                call(*arguments)


@pytest.mark.filterwarnings("error")
def test_settings_changed_between_chunks_get_a_warning(draw):
    X, y = draw(50)
    model = BesovRegressor(input_box=np.array([[0, 1]]), random_state=np.random.RandomState(0)).partial_fit(X, y)
    copy.deepcopy(model).set_params(n_jobs=1, input_box=[(0.0, 1.0)]).partial_fit(X, y)
    with pytest.warns(UserWarning, match="a change to preset, memory_cap takes effect only at the next fit"):
        model.set_params(preset="averaged", memory_cap=2**21).partial_fit(X, y)
    model.fit(X, y).partial_fit(X, y)


def test_a_band_holds_the_function_and_outlives_the_rows():
    rng = np.random.default_rng(0)
    X = rng.random((300, 1))
    truth = np.sin(6 * X[:, 0])
    y = truth + rng.normal(scale=0.3, size=300)
    model = BesovRegressor().fit(X, y)
    lower, upper = model.predict_band(X)
    assert np.mean((lower < truth) & (truth < upper)) > 0.8
    assert np.mean(upper - lower) < 0.3
    np.testing.assert_array_equal(model.predict_only().predict_band(X, level=0.95), (lower, upper))
    with pytest.raises(ValueError, match="online preset does not support a confidence band"):
        BesovRegressor(preset="online").fit(X, y).predict_band(X)
