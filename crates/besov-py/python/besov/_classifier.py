"""The scikit-learn classifier, for two classes."""

import json
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags

from ._cells import Values, is_blank, unwrap
from ._columns import Layout
from ._estimator import Estimator
from ._locks import lock_of
from ._native import Model
from ._notes import Notes
from ._table import Rows, flatten, name_of, read_rows

# The attribute of a model file that holds the classes with their types, as JSON.
CLASSES = "python.classes"


class BesovClassifier(ClassifierMixin, Estimator):
    """Learns the probability of the second of two classes, with no tuning.

    It takes the parameters and the inputs of `BesovRegressor`, but for `quantile`, and has its attributes.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
        The classes, in sorted order.

    Examples
    --------
    >>> X = np.linspace(0, 1, 200).reshape(-1, 1)
    >>> BesovClassifier().fit(X, np.where(X[:, 0] > 0.5, "wet", "dry")).predict([[0.25], [0.75]]).tolist()
    ['dry', 'wet']
    """

    classes_: np.ndarray

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None, groups: ArrayLike | None = None
    ) -> Self:
        """Forgets what was learnt, and learns these rows. A weight of zero drops its row."""
        labels = read_labels(y)
        classes = two_classes(distinct(labels))
        self._fit(read_labelled(X, labels, name_of(y), sample_weight, groups, classes), partial(keep_classes, classes))
        self.classes_ = classes
        return self

    def partial_fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        classes: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Learns more rows. The first call needs `classes`, unless its rows hold both."""
        labels = read_labels(y)
        with lock_of(self):
            known = self.classes_ if self.__sklearn_is_fitted__() else None
            if classes is None and known is not None:
                found = known
            else:
                found = two_classes(distinct(labels if classes is None else read_labels(classes)))
            if known is not None and found.tolist() != known.tolist():
                raise ValueError(f"classes must stay {known.tolist()}, and are {found.tolist()}")
            rows = read_labelled(X, labels, name_of(y), sample_weight, groups, found)
            self._partial_fit(X, rows, partial(keep_classes, found))
            self.classes_ = found
        return self

    def predict_proba(self, X: ArrayLike) -> Values:
        """The probability of each class, in two columns."""
        second = self._answer(X, Model.predict, 1)[0].clip(0, 1)
        return np.column_stack([1 - second, second])

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The likelier class for each row."""
        chances = self.predict_proba(X)
        if len(blank := np.flatnonzero(np.isnan(chances[:, 1]))):
            raise ValueError(f"row {blank[0]} lacks an input, so it has no class; predict_proba gives it NaN")
        return np.asarray(self.classes_[chances.argmax(axis=1)])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _check_partner(self, other: object) -> None:
        if not isinstance(other, BesovClassifier):
            raise ValueError(f"only a BesovClassifier can be merged, not a {type(other).__name__}")
        ours, theirs = (self._classes_of(estimator._fitted) for estimator in (self, other))
        if ours != theirs:
            raise ValueError(f"the estimators differ in their classes: {ours} and {theirs}")

    def _new_model(self, rows: Rows, is_whole: bool, notes: Notes) -> Model:
        if self.quantile is not None:
            raise ValueError("BesovClassifier does not support a quantile: it learns a probability")
        return super()._new_model(rows, is_whole, notes)

    def _adopt(self, model: Model) -> Self:
        self.classes_ = np.array(self._classes_of(model))
        return super()._adopt(model)

    def _classes_of(self, model: Model) -> list[Any]:
        """A model of the command's has False and True for a yes/no target, and 0 and 1 for those numbers."""
        (kept,), target = model.attributes([CLASSES]), Layout.of(model).target
        if kept is not None:
            classes = json.loads(kept)
            if not isinstance(classes, list) or np.shape(classes) != (2,):
                raise ValueError(f"the model is damaged: its classes are {kept}")
            return classes
        if target.kind == "yes/no":
            return list(target.levels) if len(target.levels) == 2 else [False, True]
        if model.summary(self._threads)["family"] != "binary":
            raise ValueError(f"the model's target {target.name!r} is not of two classes: open it with BesovRegressor")
        return [0, 1]


def read_labels(y: Any) -> np.ndarray:
    return unwrap(flatten(y, "y"))[0]


def distinct(labels: np.ndarray) -> np.ndarray:
    """The classes among these labels, sorted."""
    if labels.dtype == object:
        found = [label for label in dict.fromkeys(labels.tolist()) if not is_blank(label)]
        is_text = [isinstance(label, str) for label in found]
        if any(is_text) and not all(is_text):
            raise ValueError(f"the classes must all be text, or none of them: {found[:5]}")
        return np.unique(np.array(found, dtype=object if any(is_text) else None))
    return np.unique(labels[labels == labels])


def two_classes(classes: np.ndarray) -> np.ndarray:
    if classes.dtype.kind == "c":
        raise ValueError("Complex data not supported")
    if classes.dtype.kind in "mM" or not all(isinstance(label, str | int | float) for label in classes.tolist()):
        raise ValueError(f"Unknown label type: the classes must be text, integers or booleans, not {classes[:2]}")
    if classes.dtype.kind == "f" and not all(label.is_integer() for label in classes.tolist()):
        raise ValueError("y is continuous, and holds no classes: BesovRegressor fits such a target")
    if len(classes) > 2:
        raise ValueError(f"Only binary classification is supported. y holds {len(classes)} classes")
    if len(classes) < 2:
        raise ValueError(f"y holds {len(classes)} class, and two are needed; partial_fit takes them as `classes`")
    return classes


def read_labelled(
    X: Any, labels: np.ndarray, name: str | None, sample_weight: Any, groups: Any, classes: np.ndarray
) -> Rows:
    """Rows whose target is 1 for the second class."""
    cells, codes = labels.tolist(), dict(zip(classes.tolist(), [0.0, 1.0], strict=True))
    for label in dict.fromkeys(cells):
        if label not in codes and not is_blank(label):
            raise ValueError(f"y holds {label!r}, and the classes are {classes.tolist()}")
    targets = np.array([codes.get(label, np.nan) for label in cells])
    return replace(read_rows(X, targets, sample_weight, groups), target_name=name)


def keep_classes(classes: np.ndarray, model: Model) -> None:
    Layout.of(model).with_classes([str(label) for label in classes.tolist()]).keep_in(model)
    model.describe(None, {CLASSES: json.dumps(classes.tolist())})
