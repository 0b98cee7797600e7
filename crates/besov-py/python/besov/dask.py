"""Fitting rows that are spread over a Dask cluster.

Models travel between tasks as the bytes of their file. Dask can then weigh them, and no task
changes its arguments, so any task can run again when a worker is lost.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import itemgetter, methodcaller
from typing import Any, TypeVar, overload

import numpy as np
from sklearn.base import clone

try:
    import dask.bag
    from dask.delayed import Delayed, delayed
except ImportError as error:
    raise ImportError("besov.dask needs Dask: install besov with its extra, besov[dask]") from error

from . import _arguments, _classifier
from ._batch import Batch, prepare
from ._cells import SURVEY_ROWS, Cells
from ._classifier import BesovClassifier
from ._columns import Layout
from ._estimator import Estimator
from ._native import Model
from ._notes import Notes, warn, warn_of_outliers
from ._partitions import pair, separate
from ._regressor import BesovRegressor
from ._table import Rows, join_rows, name_of, read_rows

__all__ = ["fit"]

T = TypeVar("T")

# How many results one task of a tree takes in.
FAN_IN = 4


@overload
def fit(
    X: Any, y: Any, estimator: BesovRegressor | None = None, sample_weight: Any = None, groups: Any = None
) -> BesovRegressor: ...
@overload
def fit(
    X: Any, y: Any, estimator: BesovClassifier, sample_weight: Any = None, groups: Any = None
) -> BesovClassifier: ...
def fit(X: Any, y: Any, estimator: Estimator | None = None, sample_weight: Any = None, groups: Any = None) -> Estimator:
    """Fits a Dask array or data frame on the current Dask client or scheduler.

    No partition comes to the client: only the fitted model does, whose size `memory_cap` bounds.
    Partitions may be sorted, uneven or empty, and may each hold levels of their own.

    Parameters
    ----------
    X : Dask array or data frame of shape (rows, inputs)
        The inputs.
    y : Dask array or series, or the name of a column of X
        The targets, in partitions that match those of X.
    estimator : BesovRegressor or BesovClassifier, default=None
        The settings. It is cloned, and left as it was. The default is a regressor.
    sample_weight : Dask array or series, or the name of a column of X, default=None
        The precision of each row.
    groups : Dask array or series, or the name of a column of X, default=None
        Rows with one label share noise, in whichever partitions they lie.

    Returns
    -------
    BesovRegressor or BesovClassifier
        A fitted estimator, like any other.
    """
    if not isinstance(estimator, Estimator | None):
        raise ValueError(f"estimator must be a BesovRegressor or a BesovClassifier, not a {type(estimator).__name__}")
    result: Estimator = BesovRegressor() if estimator is None else clone(estimator)
    settings = clone(result).set_params(random_state=_arguments.seed(result.random_state))
    notes = Notes()
    optional = {"sample_weight": sample_weight, "groups": groups}
    pairs = pair(X, {"y": y} | {what: series for what, series in optional.items() if series is not None}, notes)
    classes = None
    if isinstance(settings, BesovClassifier):
        found = _reduce(_join_classes, [delayed(_classes)(*pair) for pair in pairs])
        classes = _classifier.two_classes(found.compute())
    name = y if isinstance(y, str) else name_of(y) if hasattr(y, "divisions") else None
    parts = [delayed(_read)(*pair, place, name, classes) for place, pair in enumerate(pairs)]
    empty = delayed(_start(parts, settings, classes, notes), traverse=False)
    learn = {"default": _learn_in_tree, "online": _learn_in_order}.get(settings.preset, _learn_in_turn)
    model, found = delayed(_finish)(learn(parts, empty, settings), settings.n_jobs).compute()
    notes.update(found)
    warn(notes)
    result._adopt(Model.from_bytes(model))
    warn_of_outliers(result.outlier_share_)
    return result


@dataclass(frozen=True)
class _Part:
    rows: Rows
    place: int
    notes: Notes

    def __sizeof__(self) -> int:
        return self.rows.__sizeof__()


# A model, with the notes on its rows.
_State = tuple[bytes, Notes]


def _start(parts: list[Delayed], settings: Estimator, classes: np.ndarray | None, notes: Notes) -> bytes:
    """The empty model from which every partition starts, so that all agree on the kinds of the columns.

    The first partition settles them, unless it is short and holds text.
    """
    heads = [delayed(_head)(part) for part in parts]
    state = delayed(_plan)(heads[0], settings, classes, len(heads) == 1).compute()
    state = state or delayed(_plan)(_reduce(_join_heads, heads), settings, classes, True).compute()
    if state is None:
        raise ValueError("there are no rows to learn from: every partition is empty")
    notes.update(state[1])
    return bytes(state[0])


def _learn_in_tree(parts: list[Delayed], empty: Delayed, settings: Estimator) -> Delayed:
    """The default preset's merge pools the rows, joins their boxes and matches their levels, so one pass is enough."""
    return _reduce(_merge, [delayed(_learn)(empty, part, settings) for part in parts])


def _learn_in_order(parts: list[Delayed], empty: Delayed, settings: Estimator) -> Delayed:
    """The online preset cannot merge, and follows the rows' order, so one model visits the partitions as they are."""
    state: Delayed = delayed((empty, None))
    for part in parts:
        state = delayed(_learn_next)(state, part, settings)
    return state


def _learn_in_turn(parts: list[Delayed], empty: Delayed, settings: Estimator) -> Delayed:
    """The other presets need random order, and each merge of their models costs a whole fit.

    So the rows are shuffled across the cluster, and one model visits each partition in turn.
    """
    pieces = dask.bag.from_delayed([delayed(_scatter_rows)(part, empty, settings, len(parts)) for part in parts])
    state: Delayed = delayed((empty, None))
    for groups in pieces.groupby(itemgetter(0), shuffle="tasks").to_delayed():
        state = delayed(_learn_more)(state, groups, settings)
    return state


def _reduce(combine: Callable[[list[T]], T], level: list[Delayed]) -> Delayed:
    while len(level) > 1:
        level = [delayed(combine)(level[start : start + FAN_IN]) for start in range(0, len(level), FAN_IN)]
    return level[0]


@contextmanager
def _in_partition(place: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"partition {place}: {error}") from error


def _classes(X: Any, others: dict[str, Any]) -> np.ndarray:
    y = others["y"]
    return _join_classes([_classifier.read_labels(X[y] if isinstance(y, str) else y)])


def _join_classes(found: list[np.ndarray]) -> np.ndarray:
    found = [classes for classes in map(_classifier.distinct, found) if len(classes)] or found
    # A third class is an error, so more need not travel.
    return _classifier.distinct(np.concatenate(found))[:3]


def _read(X: Any, others: dict[str, Any], place: int, name: str | None, classes: np.ndarray | None) -> _Part | None:
    notes = Notes()
    with _in_partition(place):
        X, others = separate(X, others, notes)
        y, weights, groups = others["y"], others.get("sample_weight"), others.get("groups")
        if len(X) == 0 and len(y) == 0:
            return None
        if classes is None:
            return _Part(replace(read_rows(X, y, weights, groups), target_name=name), place, notes)
        return _Part(
            _classifier.read_labelled(X, _classifier.read_labels(y), name, weights, groups, classes), place, notes
        )


def _head(part: _Part | None) -> Rows | None:
    return part.rows.map(Cells.head) if part else None


def _join_heads(heads: list[Rows | None]) -> Rows | None:
    present = [rows for rows in heads if rows]
    return join_rows(present).map(Cells.head) if present else None


def _plan(head: Rows | None, settings: Estimator, classes: np.ndarray | None, is_whole: bool) -> _State | None:
    """The empty model, or None if that needs more rows."""
    if head is None:
        return None
    is_long = all(len(cells.values) >= SURVEY_ROWS and cells.filled.any() for cells in head.frame.columns)
    if not (is_whole or is_long or _is_settled(head)):
        return None
    notes = Notes()
    model = settings._new_model(head, True, notes)
    if classes is not None:
        _classifier.keep_classes(classes, model)
    return model.to_bytes(), notes


def _is_settled(rows: Rows) -> bool:
    """Whether more rows would leave every kind as it is."""
    columns = [*rows.frame.columns, rows.target]
    return all(cells.form != "text" and not cells.is_categorical and cells.filled.any() for cells in columns)


def _check(model: Model, part: _Part, settings: Estimator, notes: Notes) -> Batch:
    """The rows of a partition as the model takes them."""
    layout, rows = Layout.of(model), part.rows
    notes.update(part.notes)
    with _in_partition(part.place):
        if rows.frame.labels != (names := [column.name for column in layout.columns]):
            raise ValueError(f"its columns are {rows.frame.labels}, and those of the first are {names}")
        if not settings.complete_rows and len(blank := np.flatnonzero(~rows.target.filled)):
            raise ValueError(f"y is nan in row {blank[0]}; complete_rows=True skips such rows")
        return prepare(model, rows, settings._skips_incomplete, notes)


def _learn(empty: bytes, part: _Part | None, settings: Estimator) -> _State:
    model, notes = Model.from_bytes(empty), Notes()
    if part:
        _check(model, part, settings, notes).teach(model, in_order=False, threads=1)
    return model.to_bytes(), notes


def _learn_next(state: _State, part: _Part | None, settings: Estimator) -> _State:
    model, notes = _learn(state[0], part, settings)
    notes.update(state[1])
    return model, notes


def _scatter_rows(part: _Part | None, empty: bytes, settings: Estimator, count: int) -> list[tuple[int, _Part]]:
    """Sends each row to one of `count` groups at random."""
    if part is None:
        return []
    _check(Model.from_bytes(empty), part, settings, Notes())  # While a fault can still be traced to its row.
    random = np.random.default_rng([_arguments.seed(settings.random_state), part.place])
    total = len(part.rows.frame)
    ends = random.multinomial(total, np.full(count, 1 / count)).cumsum()
    shares = enumerate(np.split(random.permutation(total), ends[:-1]))
    return [
        (group, replace(part, rows=part.rows.map(methodcaller("take", share)))) for group, share in shares if len(share)
    ]


def _learn_more(state: _State, groups: list[tuple[int, list[tuple[int, _Part]]]], settings: Estimator) -> _State:
    model, notes = Model.from_bytes(state[0]), Notes(state[1])
    parts = sorted((part for _, pieces in groups for _, part in pieces), key=lambda part: part.place)
    for part in parts:
        notes.update(part.notes)
    if parts:
        batch = prepare(model, join_rows([part.rows for part in parts]), settings._skips_incomplete, notes)
        batch.teach(model, in_order=False, threads=1)
    return model.to_bytes(), notes


def _merge(states: list[_State]) -> _State:
    merged, notes = Model.from_bytes(states[0][0]), Notes(states[0][1])
    for model, found in states[1:]:
        merged.merge(Model.from_bytes(model), [{}, {}], threads=1)
        notes.update(found)
    return merged.to_bytes(), notes


def _finish(state: _State, n_jobs: int | None) -> _State:
    model = Model.from_bytes(state[0])
    model.summary(_arguments.threads(n_jobs))
    return model.to_bytes(), state[1]
