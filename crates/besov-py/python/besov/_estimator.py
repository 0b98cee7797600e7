"""What the regressor and the classifier share: the settings, learning, merging and files."""

import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from . import _arguments
from ._assumptions import NAMES, Keys, Span, find_names, find_ordered, read_assumptions, show_assumptions
from ._batch import check_inputs, prepare
from ._box import Range, read_box, show_box
from ._cells import Values
from ._columns import HELD, UNNAMED, Layout
from ._fitted import Fitted
from ._locks import lock_of
from ._native import Model, takes_missing_inputs
from ._notes import Notes, warn, warn_of_outliers
from ._table import Frame, Rows, only_numbers, read_frame

# Fewer rows than this may well be in order by chance.
SORTED_ROWS = 20
# The presets whose guarantees assume that the rows come in random order.
RANDOM_ORDER = ["wavelet", "averaged", "paper"]
# The parameters that a model is made with, and keeps.
KEPT = ["preset", "categories", "input_box", "expected_rows", "memory_cap", "random_state", *NAMES]


class Estimator(Fitted):
    """The base of `BesovRegressor`, which describes the parameters, and of `BesovClassifier`."""

    n_features_in_: int
    feature_names_in_: np.ndarray
    # Pickles from before these parameters existed fall back on the class's values.
    categories: Sequence[str | int | bool] | None = None
    complete_rows: bool = False
    correlated_noise: bool = False
    min_scale: Span | Mapping[Any, Span] | None = None
    quantile: float | None = None
    increasing: Keys | None = None
    decreasing: Keys | None = None
    cyclic: Mapping[Any, Span] | None = None
    exposure: str | int | None = None
    keep_outliers: bool = False

    def __init__(
        self,
        *,
        preset: Literal["default", "online", "wavelet", "averaged", "paper"] = "default",
        categories: Sequence[str | int | bool] | None = None,
        complete_rows: bool = False,
        correlated_noise: bool = False,
        min_scale: Span | Mapping[Any, Span] | None = None,
        quantile: float | None = None,
        increasing: Keys | None = None,
        decreasing: Keys | None = None,
        cyclic: Mapping[Any, Span] | None = None,
        exposure: str | int | None = None,
        keep_outliers: bool = False,
        input_box: Sequence[Range] | None = None,
        expected_rows: int | None = None,
        memory_cap: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.preset = preset
        self.categories = categories
        self.complete_rows = complete_rows
        self.correlated_noise = correlated_noise
        self.min_scale = min_scale
        self.quantile = quantile
        self.increasing = increasing
        self.decreasing = decreasing
        self.cyclic = cyclic
        self.exposure = exposure
        self.keep_outliers = keep_outliers
        self.input_box = input_box
        self.expected_rows = expected_rows
        self.memory_cap = memory_cap
        self.random_state = random_state
        self.n_jobs = n_jobs

    def merge(self, other: Self) -> Self:
        """Adds all that another estimator has learnt. It needs the same columns and preset."""
        self._check_partner(other)
        if other is self:
            raise ValueError("an estimator cannot be merged with itself: its rows would count twice")
        with lock_of(self):
            ours, theirs = self._layout.inputs, other._layout.inputs
            for mine, found in zip(self._layout.columns, other._layout.columns, strict=False):
                if (mine.kind == "empty") != (found.kind == "empty"):
                    raise ValueError(
                        f"column {mine.name!r} was empty in one fit, which left it out: "
                        "learn each shard with partial_fit, which keeps it"
                    )
            for mine, found in zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ():
                if (mine.kind == "time") != (found.kind == "time"):
                    raise ValueError(
                        f"column {mine.name!r} held {HELD.get(mine.kind, 'numbers')} in fitting, "
                        f"and holds {HELD.get(found.kind, 'numbers')} in the other estimator"
                    )
            numbers = [_as_numbers(self._layout, other._layout), _as_numbers(other._layout, self._layout)]
            self._model.merge(other._model, numbers, self._threads)
            self._name_inputs(self._layout)
        return self

    def predict_band(self, X: ArrayLike, level: float = 0.95) -> tuple[Values, Values]:
        """The lower and the upper ends of a confidence band for the function itself, without the noise.

        It should hold the true function along the share `level` of the curve. For a classifier, that is
        the probability of the second class. The first call takes several times as long as the fit did.
        """
        level = _arguments.number("level", level)
        lower, upper = self._answer(X, lambda model, x, threads: model.predict_band(x, level, threads), 2)
        return lower, upper

    def predict_slope(self, X: ArrayLike, column: str | int = 0) -> Values:
        """The derivative of each prediction along one column, given by name or by place. It is NaN where that is blank.

        It is per day for dates, and per hour for times of day. A classifier gives that of `classes_[1]`.
        """
        layout = self._layout
        at = find_ordered("column", column, layout)
        slopes: Values = self._answer(X, lambda model, x, threads: model.predict_slopes(x, at, threads), 1)[0]
        return slopes * layout.native.slope_unit(at)

    def predict_terms(self, X: ArrayLike) -> dict[str, Values]:
        """The parts of each prediction: "term_a" for an input, "term_a:b" for a pair, and then "term_rest".

        They sum to the prediction on the scale of `link_`. The term that varies most is first, and
        the rest holds the constant.
        """
        with lock_of(self):  # The terms must not change between their names and their values.
            _, terms = self._fitted.effects(self._threads)
            parts = self._answer(X, Model.predict_terms, len(terms) + 1)
        inputs, named = self._layout.inputs, {}
        names = [":".join(inputs[at].name for at in term) for term in terms]
        for name, values in zip([*names, "rest"], parts, strict=True):
            while f"term_{name}" in named:
                name += "_"
            named[f"term_{name}"] = values
        return named

    def predict_only(self) -> Self:
        """A copy that predicts the same and holds no training row. It can be shared, but cannot learn or merge."""
        stripped: Self = clone(self)
        stripped.__dict__.update(self.__dict__, _model=self._fitted.predict_only(self._threads))
        return stripped

    def save(self, path: str | PathLike[str], *, predict_only: bool = False) -> None:
        """Writes the model file of the `besov` command. If that fails, a file already there stays whole.

        With `predict_only`, the file holds the function, its intervals and its band, and no training row.
        """
        model = self._fitted
        model.summary(self._threads)  # So that whoever opens it can predict at once.
        (model.predict_only(self._threads) if _arguments.flag("predict_only", predict_only) else model).save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Opens a model file, written by `save`, by the `besov` command or from Rust."""
        model, is_format_1 = Model.load(path)
        if is_format_1 and _has_made_up_names(Layout.of(model)):
            model.describe(None, {UNNAMED: ""})
        settings, layout, preset = json.loads(model.settings_json()), Layout.of(model), model.preset()
        kinds = [column.kind for column in layout.columns]
        keys: Sequence[str | int] = [column.name for column in layout.columns] if layout.is_named else range(len(kinds))
        estimator = cls()
        estimator.categories = [key for key, kind in zip(keys, kinds, strict=True) if kind == "category"] or None
        estimator.complete_rows = takes_missing_inputs(preset) and not (model.allows_missing_inputs() or is_format_1)
        estimator.set_params(
            preset=preset,
            input_box=settings["input_box"] and show_box(settings["input_box"], layout),
            expected_rows=settings["expected_rows"],
            memory_cap=settings["memory_cap"],
            random_state=settings["seed"],
            **show_assumptions(model.assumptions(), layout),
        )
        return estimator._adopt(model)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.complete_rows is True or self.preset not in RANDOM_ORDER
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_model" in state:
            state["_model"] = state["_model"].to_bytes()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_model" in state:
            state = state | {"_model": Model.from_bytes(state["_model"])}
        super().__setstate__(state)
        if "_model" in state and "_made_with" not in state:  # A pickle of release 0.1.
            self._made_with = self._kept_parameters()
            if "feature_names_in_" not in state and self._model.has_names():
                self._model.describe(None, {UNNAMED: ""})

    def _check_partner(self, other: object) -> None:
        raise NotImplementedError

    def _fit(self, rows: Rows, describe: Callable[[Model], None] | None = None) -> Self:
        if rows.weights and not only_numbers(rows.weights).any():
            raise ValueError("there are no rows to learn from: every weight is zero")
        notes = Notes()
        model = self._new_model(rows, True, notes)
        if describe:
            describe(model)
        batch = prepare(model, rows, self._skips_incomplete, notes)
        warn(notes)
        batch.teach(model, in_order=False, threads=self._threads)
        warn_of_outliers(model.summary(self._threads)["outlier_share"])
        return self._adopt(model)

    def _partial_fit(self, X: ArrayLike, rows: Rows, describe: Callable[[Model], None] | None = None) -> Self:
        notes = Notes()
        with lock_of(self):
            if is_fitted := self.__sklearn_is_fitted__():
                model = self._model
                self._check_columns(X, rows.frame, self._layout)
                self._warn_of_new_settings()
            else:
                model = self._new_model(rows, False, notes)
                if describe:
                    describe(model)
            batch = prepare(model, rows, self._skips_incomplete, notes)
            if model.preset() in RANDOM_ORDER and _looks_sorted(batch.x):
                notes[f"the rows look sorted, and the {model.preset()} preset needs random order"] = 0
            warn(notes)
            batch.teach(model, in_order=True, threads=self._threads)
            return self if is_fitted else self._adopt(model)

    def _answer(self, X: ArrayLike, ask: Callable[[Model, Values, int], Values], count: int) -> Values:
        """So many arrays of answers to the rows of X. Under `complete_rows`, an incomplete row gets NaN."""
        # Another thread may be giving new levels the codes that unseen ones get here.
        model, frame, notes = self._fitted.snapshot(), read_frame(X, may_be_empty=True), Notes()
        layout = Layout.of(model)
        self._check_columns(X, frame, layout)
        x = layout.encode(model, frame, notes, self._threads)
        blanks = check_inputs(model, layout, x, self._skips_incomplete)
        warn(notes)
        if blanks is None or not self._skips_incomplete:
            return np.ascontiguousarray(ask(model, x.ravel(), self._threads).reshape(-1, count).T)
        answers, kept = np.full((count, len(x)), np.nan), ~blanks.any(axis=1)
        answers[:, kept] = ask(model, x[kept].ravel(), self._threads).reshape(-1, count).T
        return answers

    def _new_model(self, rows: Rows, is_whole: bool, notes: Notes) -> Model:
        """An empty model for rows like these."""
        options: dict[str, Any] = {
            "preset": str(self.preset),
            "seed": _arguments.seed(self.random_state),
            "input_box": None,
            "complete_rows": self._skips_incomplete,
            "categories": find_names("categories", self.categories, rows.frame),
            **read_assumptions({name: getattr(self, name) for name in NAMES}, rows.frame),
        }
        for name, value in {"expected_rows": self.expected_rows, "memory_cap": self.memory_cap}.items():
            options[name] = None if value is None else _arguments.count(name, value)
        layout = Layout.choose(rows, options, is_whole, notes)
        if self.input_box is not None:
            options["input_box"] = read_box(self.input_box, layout)
        model = Model(layout.native, options)
        layout.keep_in(model)
        return model

    def _adopt(self, model: Model) -> Self:
        with lock_of(self):
            self._name_inputs(Layout.of(model))
            self._made_with = self._kept_parameters()
            self._model = model  # Last, since it is what marks the estimator as fitted.
        return self

    def _name_inputs(self, layout: Layout) -> None:
        self.n_features_in_ = len(layout.columns)
        if layout.is_named:
            self.feature_names_in_ = np.array([column.name for column in layout.columns], dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _check_columns(self, X: ArrayLike, frame: Frame, layout: Layout) -> None:
        names = [column.name for column in layout.columns]
        if layout.is_named and frame.names in (names, [column.name for column in layout.inputs]):
            return
        validate_data(self, X, reset=False, skip_check_array=True)
        # Not every release of scikit-learn finds the names of every kind of frame.
        if layout.is_named and frame.names:
            raise ValueError(f"X must have the columns {names}, in the same order, and has {frame.names}")

    def _kept_parameters(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in KEPT}
        if isinstance(self.random_state, np.random.RandomState):
            values["random_state"] = None
        return {name: _plain(value) for name, value in values.items()}

    def _warn_of_new_settings(self) -> None:
        # An older pickle was made with the class's value of any parameter that came later.
        made_with = {name: getattr(type(self), name) for name in NAMES} | self._made_with
        if changed := [name for name, value in self._kept_parameters().items() if value != made_with[name]]:
            warnings.warn(
                f"partial_fit goes on with the settings of the first rows: a change to {', '.join(changed)} "
                "takes effect only at the next fit",
                stacklevel=4,
            )

    @property
    def _skips_incomplete(self) -> bool:
        return _arguments.flag("complete_rows", self.complete_rows)


def _plain(value: Any) -> Any:
    """A copy in nested lists, which can be compared."""
    if isinstance(value, Mapping):
        return dict(value)
    return [_plain(item) for item in value] if np.iterable(value) and not isinstance(value, str) else value


def _as_numbers(layout: Layout, partner: Layout) -> dict[int, list[float]]:
    """The categories that must become numbers again to merge with a partner, each with its levels' values."""
    pairs = enumerate(zip(layout.inputs, partner.inputs, strict=False))
    found = {at: layout.numbers_of(column) for at, (column, other) in pairs if other.kind == "number"}
    return {at: numbers for at, numbers in found.items() if numbers is not None}


def _has_made_up_names(layout: Layout) -> bool:
    """Whether the names may only be there to record that an unnamed array held dates, as in format 1."""
    return all((column.name, column.kind) == (f"x{place + 1}", "time") for place, column in enumerate(layout.columns))


def _looks_sorted(rows: Values) -> bool:
    if len(rows) < SORTED_ROWS:
        return False
    rises, falls = (rows[1:] > rows[:-1]).sum(axis=0), (rows[1:] < rows[:-1]).sum(axis=0)
    return bool(((np.minimum(rises, falls) == 0) & (rises + falls >= SORTED_ROWS // 2)).any())
