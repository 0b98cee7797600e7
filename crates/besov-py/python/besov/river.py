"""The online preset as a River regressor."""

import math
from collections.abc import Collection, Hashable, Mapping
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

try:
    from river import base
except ImportError as error:
    raise ImportError("besov.river needs River: install besov with its extra, besov[river]") from error

from . import _arguments
from ._cells import seconds_of
from ._native import Learner

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["OnlineRegressor"]

Row: TypeAlias = Mapping[Any, Any]
# For each feature, the index of each level, or None if it is a number.
Features: TypeAlias = dict[Hashable, dict[Hashable, int] | None]

MAX_FEATURES = 32
MAX_VALUE = 1e150
# A successor takes over once it has done as well over about this many rows.
HANDOVER_ROWS = 200


class OnlineRegressor(base.MiniBatchRegressor):
    """Learns a function of up to 32 features row by row, follows drift, and needs no tuning or scaling.

    A feature is a number, text, which is a category, or a date, time of day or duration, which counts in seconds.
    It may be absent, None or NaN. When a new feature appears,
    a second learner starts with it, and takes over once it has caught up.

    Parameters
    ----------
    categories
        The features whose numbers are labels.
    memory_cap
        The most bytes that a learner may hold: at least 1 MiB, and 512 MiB by default. The names of
        the levels are kept beside it.
    seed
        The seed that places the shifted trees, or None for a random one.

    Examples
    --------
    >>> from river import datasets, evaluate, metrics
    >>> score = evaluate.progressive_val_score(datasets.TrumpApproval(), OnlineRegressor(), metrics.MAE())
    >>> score.get() < 0.3
    True
    """

    def __init__(
        self, categories: Collection[Hashable] | None = None, memory_cap: int | None = None, seed: int | None = 0
    ) -> None:
        if isinstance(categories, str):
            raise ValueError(f"categories must be a list of names, not the one string {categories!r}")
        # River's clone takes a tuple for a class and its parameters.
        self.categories = None if categories is None else list(categories)
        self.memory_cap = memory_cap
        self.seed = seed
        self._current = self._new_model({})
        self._successor: _Model | None = None
        # The mean of the current model's latest squared errors, less that of the successor's.
        self._lead = 0.0

    def learn_one(self, x: Row, y: float, w: float = 1.0) -> None:
        """Learns a row. `w` is its precision, as of a mean of that many readings."""
        if type(y) is not float:
            y = _number("the target", y)
        newest = self._successor or self._current
        if not x.keys() <= newest.features.keys() and (found := self._new_features(x, newest.features)):
            newest = self._new_model(newest.features | found)
        row = newest.encode(x)
        if newest is self._current:
            newest.learn(x, row, y, w)
            return

        theirs = newest.learn(x, row, y, w)
        if newest is not self._successor:
            self._successor, self._lead = newest, 0.0
        ours = self._current.learn(x, self._current.encode(x), y, w)
        if ours is not None and theirs is not None:
            self._lead += (w * ((ours - y) ** 2 - (theirs - y) ** 2) - self._lead) / HANDOVER_ROWS
        rows = newest.learner.rows()
        # A model with few rows of its own has little to lose.
        has_little = self._current.learner.rows() < HANDOVER_ROWS // 10
        if has_little or (rows >= HANDOVER_ROWS // 10 and self._lead >= 0):
            self._current, self._successor = newest, None

    def learn_many(self, X: "pd.DataFrame", y: "pd.Series", w: "float | pd.Series" = 1.0) -> None:
        """Learns the rows of a frame in their order. If one is refused, those before it stay learnt."""
        if len(X) != len(y):
            raise ValueError(f"there are {len(X)} rows, and y has {len(y)} values")
        for x, target, weight in zip(_rows(X), y, np.broadcast_to(w, len(y)).tolist(), strict=True):
            self.learn_one(x, target, weight)

    def predict_many(self, X: "pd.DataFrame") -> "pd.Series":
        """The prediction for each row of a frame, were it the next."""
        import pandas as pd

        return pd.Series([self.predict_one(x) for x in _rows(X)], index=X.index, dtype=float)

    def predict_one(self, x: Row) -> float:
        """The prediction for the next row. It is 0 before any row has been learnt."""
        return self._current.learner.predict(self._current.encode(x)) or 0.0

    def predict_interval_one(self, x: Row, level: float = 0.9, w: float = 1.0) -> tuple[float, float]:
        """The ends of a range that should hold the next target with probability `level`."""
        return self._current.learner.interval(self._current.encode(x), level, w) or (-math.inf, math.inf)

    def regret_bound(self, cells: int = 1) -> float:
        """A bound on the summed squared error, less that of any polynomial on each of `cells` dyadic cells.

        The polynomials must stay within the targets' range. It covers the rows since the features last changed,
        as the learner that now answers predicted them.
        """
        return self._current.learner.regret_bound(_arguments.count("cells", cells)) or 0.0

    def _new_features(self, x: Row, known: Features) -> Features:
        """The features that have a value for the first time, in an order that does not depend on the row's."""
        names = sorted((name for name, value in x.items() if name not in known and not _is_missing(value)), key=repr)
        if len(known) + len(names) > MAX_FEATURES:
            raise ValueError(
                f"there may be {MAX_FEATURES} features, and {names[-1]!r} makes {len(known) + len(names)}; "
                "pass a category as text, without one-hot encoding"
            )
        return {name: {} if name in (self.categories or ()) or isinstance(x[name], str) else None for name in names}

    def _new_model(self, features: Features) -> "_Model":
        cap = None if self.memory_cap is None else _arguments.count("memory_cap", self.memory_cap)
        return _Model(
            features, _arguments.seed(None) if self.seed is None else _arguments.count("seed", self.seed), cap
        )


class _Model:
    """A learner for a fixed list of features."""

    def __init__(self, features: Features, seed: int, memory_cap: int | None) -> None:
        self.features: Features = {name: None if levels is None else {} for name, levels in features.items()}
        self.categories = [place for place, levels in enumerate(features.values()) if levels is not None]
        self.learner = Learner(max(len(features), 1), self.categories, seed, memory_cap)

    def encode(self, x: Row) -> list[float]:
        """A level that has not been learnt gets the next index."""
        row = []
        for name, levels in self.features.items():
            value = x.get(name)
            if levels is not None:
                row.append(math.nan if _is_missing(value) else levels.get(value, len(levels)))
            elif type(value) is float and -MAX_VALUE <= value <= MAX_VALUE:
                row.append(value)
            else:
                row.append(_number(f"feature {name!r}", value))
        return row or [math.nan]

    def learn(self, x: Row, row: list[float], y: float, w: float) -> float | None:
        prediction = self.learner.learn(row, y, w)
        if self.categories:
            for (name, levels), index in zip(self.features.items(), row, strict=True):
                if levels is not None and index == len(levels):
                    levels[x[name]] = len(levels)
        return prediction

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"learner": self.learner.to_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, learner=Learner.from_bytes(state["learner"]))


def _is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # The NA of pandas will not say whether it equals itself.
        return True


def _rows(frame: "pd.DataFrame") -> list[Row]:
    return list(frame.to_dict("records"))


def _number(what: str, value: Any) -> float:
    """A date counts in seconds, and is in UTC unless it has a zone."""
    if _is_missing(value):
        return math.nan
    if (seconds := seconds_of(value)) is not None:
        return seconds
    if isinstance(value, Real | Decimal | np.bool_) and abs(number := float(value)) <= MAX_VALUE:
        return number
    raise ValueError(f"{what} is {value!r}, and must be a date, a time or a number within ±{MAX_VALUE}")
