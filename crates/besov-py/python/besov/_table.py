"""Whatever a user passes as rows, split into columns."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, column_or_1d

from ._cells import Cells, WrongTypeError, as_array, join, read_cells
from ._cells import Values as Values


@dataclass(frozen=True)
class Frame:
    """The columns of X. If X was an array of numbers, `matrix` is all of it, which saves a copy."""

    columns: Sequence[Cells]
    names: list[str] | None
    matrix: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def labels(self) -> list[str]:
        """The names, or those that the command gives to unnamed inputs."""
        return self.names or [f"x{place + 1}" for place in range(len(self.columns))]


@dataclass(frozen=True)
class Rows:
    """Rows to learn from."""

    frame: Frame
    target: Cells
    target_name: str | None
    weights: Cells | None
    groups: Cells | None = None

    def __sizeof__(self) -> int:
        # Dask decides from this what to spill to disk.
        return sum(cells.values.nbytes for cells in [*self.frame.columns, self.target])

    def map(self, change: Callable[[Cells], Cells]) -> "Rows":
        frame = Frame([change(cells) for cells in self.frame.columns], self.frame.names)
        weights, groups = (cells and change(cells) for cells in [self.weights, self.groups])
        return Rows(frame, change(self.target), self.target_name, weights, groups)


@dataclass(frozen=True)
class Table:
    """Rows of numbers. A time is in seconds since 1970-01-01 UTC, and an empty cell is NaN."""

    values: Values
    names: list[str] | None
    is_time: list[bool]
    labels: list[str]


def join_rows(pieces: Sequence[Rows]) -> Rows:
    first = pieces[0]
    if any(rows.frame.labels != first.frame.labels for rows in pieces):
        raise ValueError("the partitions do not all have the same columns")
    columns = [join(column) for column in zip(*(rows.frame.columns for rows in pieces), strict=True)]
    weights = first.weights and join([rows.weights for rows in pieces if rows.weights])
    groups = first.groups and join([rows.groups for rows in pieces if rows.groups])
    target = join([rows.target for rows in pieces])
    return Rows(Frame(columns, first.frame.names), target, first.target_name, weights, groups)


def read_frame(data: Any, what: str = "X", may_be_empty: bool = False) -> Frame:
    """Reads a frame of pandas, polars or Arrow, or a two-dimensional array."""
    if hasattr(type(data), "collect"):
        raise WrongTypeError(f"{what} is a lazy frame: pass {what}.collect()")
    if labels := _column_labels(data):
        frame = _read_named(data, labels, what)
        if len(frame) == 0 and not may_be_empty:
            raise ValueError(f"{what} has no rows")
        return frame
    try:
        data = as_array(data) if isinstance(data, list | tuple | np.ma.MaskedArray) else data
        array = check_array(
            data, dtype=None, ensure_all_finite=False, ensure_min_samples=int(not may_be_empty), input_name=what
        )
    except TypeError as error:
        raise WrongTypeError(f"{what}: {error}") from error
    columns = [read_cells(column, f"column {place} of {what}") for place, column in enumerate(array.T)]
    return Frame(columns, None, array if array.dtype.kind in "iuf" else None)


def read_rows(X: Any, y: Any, sample_weight: Any, groups: Any = None) -> Rows:
    frame = read_frame(X)
    if np.isscalar(sample_weight):
        sample_weight = np.full(len(frame), sample_weight)
    weights = None if sample_weight is None else read_series(sample_weight, "sample_weight", len(frame))
    labels = None if groups is None else read_series(groups, "groups", len(frame), are_labels=True)
    return Rows(frame, read_series(y, "y", len(frame)), name_of(y), weights, labels)


def read_table(data: Any, what: str = "X") -> Table:
    """Reads a frame or a two-dimensional array that holds no text."""
    frame = read_frame(data, what)
    values = np.column_stack([only_numbers(cells, dates=True) for cells in frame.columns])
    return Table(values, frame.names, [cells.form == "dates" for cells in frame.columns], frame.labels)


def read_target(data: Any, rows: int) -> tuple[Values, str | None]:
    """Reads one number for each row, and their name if they have one."""
    return only_numbers(read_series(data, "y", rows)), name_of(data)


def only_numbers(cells: Cells, dates: bool = False) -> Values:
    if cells.labels:
        raise WrongTypeError(f"{cells.what} holds text, such as {cells.labels[0]!r}, and must hold numbers")
    if cells.form == "dates" and not dates:
        raise ValueError(f"{cells.what} holds dates, and must hold numbers")
    return np.full(len(cells.values), np.nan) if cells.form == "text" else cells.numbers


def name_of(data: Any) -> str | None:
    """The name of a series, or of a frame's only column."""
    names = _column_labels(data)
    name = names[0] if len(names) == 1 else getattr(data, "name", None)
    return name if isinstance(name, str) and name else None


def flatten(data: Any, what: str) -> Any:
    """A series as it is, and anything else as an array of one dimension."""
    if data is None:
        raise ValueError("besov requires y to be passed, but the target y is None")
    if len(getattr(data, "shape", ())) == 1 or (hasattr(data, "null_count") and not _column_labels(data)):
        return data
    array = as_array(data)
    if array.ndim != 1 and what != "y":
        raise ValueError(f"{what} must be a 1d array, and has the shape {array.shape}")
    return array if array.ndim == 1 else column_or_1d(array, warn=True)


def _column_labels(data: Any) -> list[Any]:
    # The `columns` of an Arrow table are its data.
    return list(getattr(data, "column_names" if hasattr(type(data), "column_names") else "columns", ()))


def read_series(data: Any, what: str, rows: int, are_labels: bool = False) -> Cells:
    cells = read_cells(flatten(data, what), what, are_labels)
    if len(cells.values) != rows:
        raise ValueError(f"there are {rows} rows, and {what} has {len(cells.values)} values")
    return cells


def _read_named(frame: Any, labels: list[Any], what: str) -> Frame:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{what} has two columns named {label!r}")
    names = [str(label) for label in labels if isinstance(label, str)]
    if 0 < len(names) < len(labels):
        raise WrongTypeError(f"the column names of {what} must all be strings, or none of them: {labels}")
    return Frame([read_cells(frame[label], f"column {label!r} of {what}") for label in labels], names or None)
