"""Exposures, class weights and outliers, beside scikit-learn's linear models."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.metrics import recall_score
from sklearn.utils.class_weight import compute_sample_weight

from besov import BesovClassifier, BesovRegressor, InputWarning


def test_claim_counts_are_fitted_as_well_as_by_a_poisson_model(tmp_path):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"years": rng.uniform(0.05, 1, 3000), "age": rng.random(3000)})
    rate = np.exp(-0.5 - 1.5 * X["age"])
    y = rng.poisson(rate * X["years"])
    model = BesovRegressor(exposure="years").fit(X, y)
    peer = PoissonRegressor(alpha=0).fit(X[["age"]], y / X["years"], sample_weight=X["years"])
    ours, theirs = model.predict(X.assign(years=1.0)), peer.predict(X[["age"]])
    assert np.abs(ours / theirs - 1).mean() < 0.05
    assert model.predict(X).sum() == pytest.approx(y.sum(), rel=0.02)
    assert model.predict(X.assign(years=3.0)) == pytest.approx(3 * ours)

    model.save(tmp_path / "model")
    for copy in [BesovRegressor.load(tmp_path / "model"), pickle.loads(pickle.dumps(model))]:
        assert copy.exposure == "years"
        assert (copy.predict(X) == model.predict(X)).all()
    with pytest.raises(ValueError, match="exposure"):
        model.predict(X.assign(years=-1.0))


def test_balanced_class_weights_recall_as_much_as_a_logistic_regression():
    rng = np.random.default_rng(1)
    X = rng.normal(size=(6000, 2))
    y = rng.random(6000) < 1 / (1 + np.exp(3.3 - X[:, 0] - 0.5 * X[:, 1]))
    weights = compute_sample_weight("balanced", y[:1500])
    ours, theirs = (
        recall_score(y[1500:], model.fit(X[:1500], y[:1500], sample_weight=weights).predict(X[1500:]))
        for model in [BesovClassifier(), LogisticRegression()]
    )
    assert ours > theirs - 0.08


def test_an_outlier_that_moves_the_total_is_told_of_and_can_be_kept():
    X = np.linspace(0, 1, 100).reshape(-1, 1)
    y = 1 + np.random.default_rng(2).normal(0, 0.1, 100)
    y[40] = 1e9
    with pytest.warns(InputWarning, match="keep_outliers"):
        model = BesovRegressor().fit(X, y)
    assert model.outlier_share_ > 0.99
    assert model.no_better_than_constant_
    assert BesovRegressor(keep_outliers=True).fit(X, y).predict(X).sum() == pytest.approx(y.sum(), rel=0.02)
