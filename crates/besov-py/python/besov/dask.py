"""Fitting rows that are spread over a Dask cluster.

Models travel between tasks as the bytes of their file. Dask can then weigh them, and no task
changes its arguments, so any task can run again when a worker is lost.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
from sklearn.base import clone

try:
    import dask.array
    import dask.bag
    from dask.delayed import Delayed, delayed
except ImportError as error:
    raise ImportError("besov.dask needs Dask: install besov with its extra, besov[dask]") from error

from . import _arguments
from ._native import Model
from ._regressor import BesovRegressor
from ._table import Table, Values, read_table, read_target

__all__ = ["fit"]

T = TypeVar("T")

# How many results one task of a tree takes in.
FAN_IN = 4


def fit(X: Any, y: Any, estimator: BesovRegressor | None = None) -> BesovRegressor:
    """Fits a Dask array or data frame on the current Dask client or scheduler.

    No partition comes to the client: only the fitted model does, whose size `memory_cap` bounds.
    Partitions may be sorted, uneven or empty.

    Parameters
    ----------
    X : Dask array or data frame of shape (rows, inputs)
        The inputs.
    y : Dask array or series, or the name of a column of X
        The targets, in partitions that match those of X.
    estimator : BesovRegressor, default=None
        The settings. It is cloned, and left as it was.

    Returns
    -------
    BesovRegressor
        A fitted estimator, like any other.
    """
    if not isinstance(estimator, BesovRegressor | None):
        raise ValueError(f"estimator must be a BesovRegressor, not a {type(estimator).__name__}")
    result: BesovRegressor = BesovRegressor() if estimator is None else clone(estimator)
    settings = clone(result).set_params(random_state=_arguments.seed(result.random_state))
    partitions = [delayed(_read)(*pair, place) for place, pair in enumerate(_pairs(X, y))]
    learn = _learn_in_tree if settings.preset == "default" else _learn_in_turn
    fitted = delayed(_finish)(learn(partitions, settings), _arguments.threads(settings.n_jobs))
    return result._adopt(Model.from_bytes(fitted.compute()))


@dataclass(frozen=True)
class _Rows:
    table: Table
    targets: Values
    target_name: str | None

    def __sizeof__(self) -> int:
        # Dask decides from this what to spill to disk.
        return self.table.values.nbytes + self.targets.nbytes

    def take(self, rows: np.ndarray) -> "_Rows":
        return _Rows(replace(self.table, values=self.table.values[rows]), self.targets[rows], self.target_name)


def _learn_in_tree(partitions: list[Delayed], settings: BesovRegressor) -> Delayed:
    """The default preset's merge pools the rows and joins their boxes, so one pass is enough."""
    return _reduce(_merge, [delayed(_learn)(None, [rows], settings) for rows in partitions])


def _learn_in_turn(partitions: list[Delayed], settings: BesovRegressor) -> Delayed:
    """The other presets need random order, and each merge of their models costs a whole fit.

    So the rows are shuffled across the cluster, and one model visits each partition in turn.
    """
    count, seed = len(partitions), settings.random_state
    pieces = dask.bag.from_delayed([delayed(_deal)(rows, seed, at, count) for at, rows in enumerate(partitions)])
    model: Delayed = delayed(None)
    for groups in pieces.groupby(itemgetter(0), shuffle="tasks").to_delayed():
        model = delayed(_learn)(model, delayed(_gather)(groups), settings)
    return model


def _reduce(combine: Callable[[list[T]], T], level: list[Delayed]) -> Delayed:
    while len(level) > 1:
        level = [delayed(combine)(level[start : start + FAN_IN]) for start in range(0, len(level), FAN_IN)]
    return level[0]


def _pairs(X: Any, y: Any) -> Iterator[tuple[Any, Any]]:
    """Each partition's inputs, with its targets or their column's name."""
    if isinstance(X, dask.array.Array) and X.ndim != 2:
        raise ValueError(f"X must have two dimensions, and has {X.ndim}: for one input, pass X[:, None]")
    if isinstance(y, str):
        if y not in getattr(X, "columns", ()):
            raise ValueError(f"X has no column named {y!r}")
        return ((frame, y) for frame in _partitions(X, "X", optimize=True))
    if isinstance(X, dask.array.Array) and isinstance(y, dask.array.Array) and y.ndim > 0:
        if X.shape[0] == y.shape[0]:
            y = y.rechunk({0: X.chunks[0]})
        elif not np.isnan(X.shape[0] + y.shape[0]):
            raise ValueError(f"there are {X.shape[0]} rows, and y has {y.shape[0]} values")
    # Optimised apart, two collections might be partitioned differently.
    inputs, targets = _partitions(X, "X", optimize=False), _partitions(y, "y", optimize=False)
    if len(inputs) != len(targets):
        raise ValueError(f"X has {len(inputs)} partitions, and y has {len(targets)}")
    return zip(inputs, targets, strict=True)


def _partitions(data: Any, name: str, optimize: bool) -> list[Delayed]:
    if isinstance(data, dask.array.Array) and data.ndim > 0:
        data = data.rechunk(dict.fromkeys(range(1, data.ndim), -1))
    elif not (dask.is_dask_collection(data) and hasattr(data, "divisions")):
        raise ValueError(f"{name} must be a Dask array, data frame or series, not a {type(data).__name__}")
    return list(np.ravel(data.to_delayed(optimize_graph=optimize)))


def _read(X: Any, y: Any, place: int) -> _Rows | None:
    if isinstance(y, str):
        X, y = X.drop(columns=y), X[y]
    if len(X) == 0 and len(y) == 0:
        return None
    try:
        table = read_table(X)
        rows = _Rows(table, *read_target(y, len(table.values)))
        names = [f"column {label!r}" for label in table.labels]
        for name, values in [*zip(names, table.values.T, strict=True), ("y", rows.targets)]:
            if len(bad := np.flatnonzero(~np.isfinite(values))):
                raise ValueError(f"{name} is {values[bad[0]]} in row {bad[0]}, and values must be finite")
    except ValueError as error:
        raise ValueError(f"partition {place}: {error}") from error
    return rows


def _deal(rows: _Rows | None, seed: int, place: int, count: int) -> list[tuple[int, int, _Rows]]:
    """Sends each row to one of `count` groups at random. A piece is its group, its origin and its rows."""
    if rows is None:
        return []
    random, total = np.random.default_rng([seed, place]), len(rows.targets)
    ends = random.multinomial(total, np.full(count, 1 / count)).cumsum()
    hands = np.split(random.permutation(total), ends[:-1])
    return [(group, place, rows.take(hand)) for group, hand in enumerate(hands) if len(hand)]


def _gather(groups: list[tuple[int, list[tuple[int, int, _Rows]]]]) -> list[_Rows]:
    return [rows for _, pieces in groups for _, _, rows in pieces]


def _learn(state: bytes | None, pieces: list[_Rows | None], settings: BesovRegressor) -> bytes | None:
    """Adds rows, whose order does not matter, to a model or to a new one."""
    present = [rows for rows in pieces if rows is not None]
    if not present:
        return state
    first = present[0]
    model = settings._new_model(first.table, first.target_name) if state is None else Model.from_bytes(state)
    x = np.concatenate([rows.table.values.ravel() for rows in present])
    model.learn(x, np.concatenate([rows.targets for rows in present]), in_order=False, threads=1)
    return model.to_bytes()


def _merge(states: list[bytes | None]) -> bytes | None:
    models = (Model.from_bytes(state) for state in states if state is not None)
    merged = next(models, None)
    if merged is None:
        return None
    for model in models:
        merged.merge(model, threads=1)
    return merged.to_bytes()


def _finish(state: bytes | None, threads: int) -> bytes:
    if state is None:
        raise ValueError("there are no rows to learn from: every partition is empty")
    model = Model.from_bytes(state)
    model.summary(threads)
    return model.to_bytes()
