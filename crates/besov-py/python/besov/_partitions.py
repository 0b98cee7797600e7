"""The partitions of Dask collections, paired row for row."""

from typing import Any

import dask.array
import numpy as np
from dask.delayed import Delayed

from ._notes import Notes

# Parts of the names of the tasks that leave rows in no fixed order.
SHUFFLES = ["shuffle", "hash-join", "hashjoin"]
ADVICE = "make it a column of X, and pass its name"


def pair(X: Any, others: dict[str, Any], notes: Notes) -> list[tuple[Delayed, dict[str, Any]]]:
    """Each partition of X, with that of each of the `others`, or with the name of its column in X."""
    if isinstance(X, dask.array.Array) and X.ndim != 2:
        raise ValueError(f"X must have two dimensions, and has {X.ndim}: for one input, pass X[:, None]")
    _check_collection(X, "X")
    columns, apart = {}, {}
    for what, other in others.items():
        if isinstance(other, str):
            if other not in getattr(X, "columns", ()):
                raise ValueError(f"X has no column named {other!r}")
            columns[what] = other
            continue
        _check_collection(other, what)
        if _share_rows(X, other):
            # Computed apart, the two would each shuffle the rows in a way of their own.
            columns[what] = f"__besov_{what}"
            X = X.assign(**{columns[what]: other})
        else:
            apart[what] = other
    # Optimised apart, two collections might be partitioned differently.
    inputs = _split(X, optimize=not apart)
    pairs: list[tuple[Delayed, dict[str, Any]]] = [(part, dict(columns)) for part in inputs]
    for what, other in apart.items():
        parts = _split(_rechunked(other, X, what), optimize=False)
        if len(parts) != len(inputs):
            raise ValueError(f"X has {len(inputs)} partitions, and {what} has {len(parts)}")
        if _is_shuffled(inputs[0]) or _is_shuffled(parts[0]):
            notes[f"rows are shuffled on the way, as by set_index, so {what} may be in another order: {ADVICE}"] = 0
        for (_, paired), part in zip(pairs, parts, strict=True):
            paired[what] = part
    return pairs


def separate(X: Any, others: dict[str, Any], notes: Notes) -> tuple[Any, dict[str, Any]]:
    """The inputs and the other series of one of the pairs, once it is computed."""
    found = {what: X[other] if isinstance(other, str) else other for what, other in others.items()}
    for what, other in found.items():
        if hasattr(X, "iloc") and hasattr(other, "iloc") and not X.index.equals(other.index):
            if X.index.sort_values().equals(other.index.sort_values()):
                raise ValueError(f"the index of {what} is that of X in another order: {ADVICE}")
            notes[f"the index of {what} is not that of X, so their rows were paired by place: {ADVICE}"] = 0
    names = [other for other in others.values() if isinstance(other, str)]
    return X.drop(columns=names) if names else X, found


def _check_collection(data: Any, what: str) -> None:
    is_array = isinstance(data, dask.array.Array) and data.ndim > 0
    if not (is_array or (dask.is_dask_collection(data) and hasattr(data, "divisions"))):
        raise ValueError(f"{what} must be a Dask array, data frame or series, not a {type(data).__name__}")


def _share_rows(X: Any, other: Any) -> bool:
    """Whether a frame and a series come from one frame, row for row."""
    if not (hasattr(X, "assign") and hasattr(other, "expr") and hasattr(other, "divisions") and other.ndim == 1):
        return False
    from dask.dataframe.dask_expr._expr import are_co_aligned  # It needs pandas, which arrays do not.

    return bool(are_co_aligned(X.expr, other.expr))


def _rechunked(other: Any, X: Any, what: str) -> Any:
    if isinstance(X, dask.array.Array) and isinstance(other, dask.array.Array):
        if X.shape[0] == other.shape[0]:
            return other.rechunk({0: X.chunks[0]})
        if not np.isnan(X.shape[0] + other.shape[0]):
            raise ValueError(f"there are {X.shape[0]} rows, and {what} has {other.shape[0]} values")
    return other


def _split(data: Any, optimize: bool) -> list[Delayed]:
    if isinstance(data, dask.array.Array):
        data = data.rechunk(dict.fromkeys(range(1, data.ndim), -1))
    return list(np.ravel(data.to_delayed(optimize_graph=optimize)))


def _is_shuffled(part: Delayed) -> bool:
    names = {str(key[0] if isinstance(key, tuple) else key).lower() for key in part.__dask_graph__()}
    return any(word in name for name in names for word in SHUFFLES)
