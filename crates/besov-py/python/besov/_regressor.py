"""The scikit-learn estimator."""

import json
import warnings
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _arguments
from ._native import Model
from ._table import Bound, Table, Values, read_box, read_table, read_target, show_box

if TYPE_CHECKING:
    from ._native import Summary

# Fewer rows than this may well be in order by chance.
SORTED_ROWS = 20


class BesovRegressor(RegressorMixin, BaseEstimator):
    """Learns a function of up to 32 inputs from noisy rows, with no tuning.

    The inputs are numbers or dates, in an array or a frame. A fitted estimator holds its training
    rows, pooled past `memory_cap`, so that it can go on learning.

    Parameters
    ----------
    preset : {"default", "averaged", "paper"}, default="default"
        "default" is the most accurate. The other two have proved guarantees.
    input_box : sequence of (low, high), default=None
        The range expected of each input. Rows outside it are counted; only the "paper" preset
        fits on it. By default it comes from the data.
    expected_rows : int, default=None
        How many rows the calls of `partial_fit` will bring. The default preset does not need it.
    memory_cap : int, default=None
        About the most bytes that learning may take: at least 1 MiB, and 512 MiB by default.
    random_state : int, RandomState or None, default=0
        The seed of every random choice.
    n_jobs : int or None, default=-1
        The number of threads: -1 is one for each core, and None is 1. No result depends on it.

    Attributes
    ----------
    n_features_in_ : int
        The number of inputs.
    feature_names_in_ : ndarray of str
        Their names, if they have any.

    Examples
    --------
    >>> X = np.linspace(0, 1, 200).reshape(-1, 1)
    >>> BesovRegressor().fit(X, 1 + (X[:, 0] > 0.5)).predict([[0.25], [0.75]]).round(2)
    array([1., 2.])
    """

    _model: Model
    n_features_in_: int
    feature_names_in_: np.ndarray

    def __init__(
        self,
        *,
        preset: Literal["default", "averaged", "paper"] = "default",
        input_box: Sequence[tuple[Bound, Bound]] | None = None,
        expected_rows: int | None = None,
        memory_cap: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.preset = preset
        self.input_box = input_box
        self.expected_rows = expected_rows
        self.memory_cap = memory_cap
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Forgets what was learnt, and learns these rows. Their order does not matter."""
        table = read_table(X)
        targets, name = read_target(y, len(table.values))
        model = self._new_model(table, name)
        model.learn(table.values.ravel(), targets, in_order=False, threads=self._threads)
        model.summary(self._threads)
        return self._adopt(model)

    def partial_fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learns more rows. The next prediction or fitted attribute brings the fit up to date.

        The "averaged" and "paper" presets need the rows in random order.
        """
        is_fitted = self.__sklearn_is_fitted__()
        table = self._read(X) if is_fitted else read_table(X)
        targets, name = read_target(y, len(table.values))
        model = self._model if is_fitted else self._new_model(table, name)
        if model.preset() != "default" and _looks_sorted(table.values):
            warnings.warn(f"the rows look sorted, and the {model.preset()} preset needs random order", stacklevel=2)
        model.learn(table.values.ravel(), targets, in_order=True, threads=self._threads)
        return self._adopt(model)

    def merge(self, other: "BesovRegressor") -> Self:
        """Adds all that another estimator has learnt. It needs the same columns and preset."""
        if not isinstance(other, BesovRegressor):
            raise ValueError(f"only a BesovRegressor can be merged, not a {type(other).__name__}")
        if other is self:
            raise ValueError("an estimator cannot be merged with itself: its rows would count twice")
        ours, theirs = self._fitted, other._fitted
        if ours.inputs() == theirs.inputs():
            self._check_kinds(other._is_time, "the other estimator")
        ours.merge(theirs, self._threads)
        return self._adopt(ours)

    def predict(self, X: ArrayLike) -> Values:
        """The prediction for each row. Outside `input_box_` the curve levels off."""
        return self._fitted.predict(self._read(X).values.ravel(), self._threads)

    def predict_interval(self, X: ArrayLike, level: float = 0.9) -> tuple[Values, Values]:
        """The lower and the upper ends of ranges that should hold the share `level` of fresh targets."""
        level = _arguments.number("level", level)
        return self._fitted.predict_interval(self._read(X).values.ravel(), level, self._threads)

    def risk_bound(self, low: float, high: float, confidence: float = 0.95) -> float:
        """An upper bound on the mean squared error on a fresh row, for the "averaged" and "paper" presets.

        It holds with probability `confidence` if the rows are independent draws from one
        distribution, and every target that can occur is between `low` and `high`.
        """
        targets = _arguments.number("low", low), _arguments.number("high", high)
        return self._fitted.risk_bound(targets, _arguments.number("confidence", confidence))

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the model file of the `besov` command. If that fails, a file already there stays whole."""
        self._fitted.summary(self._threads)  # So that whoever opens it can predict at once.
        self._fitted.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Opens a model file, written by `save`, by the `besov` command or from Rust."""
        model = Model.load(path)
        settings = json.loads(model.settings_json())
        estimator = cls()._adopt(model)
        estimator.set_params(
            preset=model.preset(),
            input_box=settings["input_box"] and show_box(settings["input_box"], estimator._is_time),
            expected_rows=settings["expected_rows"],
            memory_cap=settings["memory_cap"],
            random_state=settings["seed"],
        )
        return estimator

    @property
    def n_samples_seen_(self) -> int:
        """The number of rows learnt."""
        return self._fitted.rows()

    @property
    def n_points_(self) -> int:
        """The number of points that the model holds: one for each row, until the memory cap."""
        return self._summary["points"]

    @property
    def n_outside_box_(self) -> int:
        """The number of rows that lay outside `input_box`."""
        return self._summary["rows_outside_box"]

    @property
    def n_wild_rows_(self) -> int:
        """The number of rows so far from all their neighbours that they were set aside."""
        return self._summary["wild_rows"]

    @property
    def input_box_(self) -> list[tuple[Bound, Bound]]:
        """The range of each input over which the function is learnt. Dates are datetime64, in UTC."""
        return show_box(self._summary["input_box"], self._is_time)

    @property
    def depth_(self) -> int:
        """The finest level in use: the smallest detail spans about 2**-depth_ of the box's side."""
        return self._summary["depth"]

    @property
    def noise_(self) -> float:
        """The estimated standard deviation of the noise."""
        return self._summary["noise"]

    @property
    def error_(self) -> float:
        """The root mean squared error on rows predicted before they were learnt, noise included."""
        return self._summary["error"]

    @property
    def clipping_(self) -> float | None:
        """The typical size past which a residual is clipped, if experts that clip carry weight."""
        return self._summary["clipping"]

    @property
    def terms_(self) -> list[list[int]]:
        """The function is a sum of terms. These are the inputs of each, counted from 0."""
        return self._summary["terms"]

    @property
    def weights_(self) -> list[tuple[str, float]]:
        """The experts that carry weight, by name, heaviest first."""
        return self._summary["weights"]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_model" in state:
            state["_model"] = self._model.to_bytes()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_model" in state:
            state = state | {"_model": Model.from_bytes(state["_model"])}
        super().__setstate__(state)

    @property
    def _fitted(self) -> Model:
        check_is_fitted(self)
        return self._model

    @property
    def _summary(self) -> "Summary":
        return self._fitted.summary(self._threads)

    @property
    def _threads(self) -> int:
        return _arguments.threads(self.n_jobs)

    @property
    def _is_time(self) -> list[bool]:
        columns = self._model.columns()
        return [is_time for _, is_time in columns[0]] if columns else [False] * self.n_features_in_

    def _new_model(self, table: Table, target: str | None) -> Model:
        """An empty model for rows like these."""
        target = target or "y"
        while target in table.labels:  # The command finds columns by name.
            target += "_"
        is_plain = table.names is None and not any(table.is_time)
        return Model(
            len(table.is_time),
            None if is_plain else (list(zip(table.labels, table.is_time, strict=True)), target),
            str(self.preset),
            _arguments.seed(self.random_state),
            None if self.input_box is None else read_box(self.input_box, table.is_time),
            None if self.expected_rows is None else _arguments.count("expected_rows", self.expected_rows),
            None if self.memory_cap is None else _arguments.count("memory_cap", self.memory_cap),
        )

    def _adopt(self, model: Model) -> Self:
        self._model, self.n_features_in_ = model, model.inputs()
        if hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        if (columns := model.columns()) and not _is_made_up(columns[0]):
            self.feature_names_in_ = np.array([name for name, _ in columns[0]], dtype=object)
        return self

    def _read(self, X: ArrayLike) -> Table:
        """Reads rows that must have the model's columns."""
        table = read_table(X)
        validate_data(self, X, reset=False, skip_check_array=True)
        self._check_kinds(table.is_time, "X")
        return table

    def _check_kinds(self, is_time: list[bool], owner: str) -> None:
        kinds = "numbers", "dates"
        for place, (ours, theirs) in enumerate(zip(self._is_time, is_time, strict=True)):
            if ours != theirs:
                name = self.feature_names_in_[place] if hasattr(self, "feature_names_in_") else place
                raise ValueError(f"column {name!r} held {kinds[ours]} in fitting, and holds {kinds[theirs]} in {owner}")


def _is_made_up(inputs: list[tuple[str, bool]]) -> bool:
    """Whether the names are only there to record that an unnamed array held dates."""
    return all(column == (f"x{place + 1}", True) for place, column in enumerate(inputs))


def _looks_sorted(rows: Values) -> bool:
    if len(rows) < SORTED_ROWS:
        return False
    rises, falls = (rows[1:] > rows[:-1]).sum(axis=0), (rows[1:] < rows[:-1]).sum(axis=0)
    return bool(((np.minimum(rises, falls) == 0) & (rises + falls >= SORTED_ROWS // 2)).any())
