import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from besov import BesovClassifier, BesovRegressor

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(0, 1, 40)[:, None]
WORDS = np.where(X[:, 0] > 0.5, "wet", "dry")


def test_the_probabilities_are_the_true_ones():
    random = np.random.default_rng(0)
    X = random.uniform(-3, 3, size=(3000, 1))
    chances = 1 / (1 + np.exp(-2 * X[:, 0]))
    model = BesovClassifier().fit(X, random.random(3000) < chances)
    assert np.abs(model.predict_proba(X)[:, 1] - chances).mean() < 0.02
    assert model.family_ == "binary"


@pytest.mark.parametrize(
    "y",
    [
        WORDS,
        WORDS == "wet",
        np.where(WORDS == "wet", -1, 5),
        pd.Series(WORDS, dtype="category"),
        pd.Series(WORDS == "wet", dtype="boolean"),
        pl.Series(WORDS),
        pa.chunked_array([WORDS]),
    ],
)
def test_a_file_keeps_the_classes(y, tmp_path):
    BesovClassifier().fit(X, y).save(tmp_path / "model.besov")
    found, expected = BesovClassifier.load(tmp_path / "model.besov").predict(X[[0, -1]]), np.asarray(y)[[0, -1]]
    assert repr(found.tolist()) == repr(expected.tolist())


def test_chunks_and_shards_of_one_class():
    dry, wet = (BesovClassifier().partial_fit(X[c == WORDS], WORDS[c == WORDS], ["wet", "dry"]) for c in ["dry", "wet"])
    assert_array_equal(dry.merge(wet).predict_proba(X), BesovClassifier().fit(X, WORDS).predict_proba(X))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: model.partial_fit(X[:1], ["damp"]), "y holds 'damp'"),
        (lambda model: model.partial_fit(X, WORDS, classes=[0, 1]), "classes must stay"),
        (lambda model: model.partial_fit(X[:2], ["dry", None]), "target of row 1 is NaN"),
        (lambda model: model.fit(X[:2], ["dry", 1]), "all be text"),
        (lambda model: model.fit(X[:2], ["dry", "dry"]), "1 class"),
        (lambda model: model.merge(BesovClassifier().fit(X, WORDS == "wet")), "differ in their classes"),
        (lambda model: model.merge(BesovRegressor().fit(X, X[:, 0])), "not a BesovRegressor"),
        (lambda model: model.set_params(complete_rows=True).predict([[0], [np.nan]]), "row 1 lacks an input"),
    ],
)
def test_bad_calls_learn_nothing(call, cause):
    model = BesovClassifier().fit(X, WORDS)
    with pytest.raises(ValueError, match=cause):
        call(model)
    assert (model.n_samples_seen_, model.classes_.tolist()) == (40, ["dry", "wet"])


def test_a_model_of_another_target_is_refused(tmp_path):
    BesovRegressor().fit(X, X[:, 0]).save(tmp_path / "model.besov")
    with pytest.raises(ValueError, match="not of two classes"):
        BesovClassifier.load(tmp_path / "model.besov")
