"""One column of whatever a user passes, from numpy, pandas, polars or Arrow."""

import datetime
import sys
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Values: TypeAlias = NDArray[np.float64]

SECOND = np.timedelta64(1, "s")
# `besov-frame` judges a column by this many rows, so no more need travel across a cluster.
SURVEY_ROWS = 100_000
# From here on, a float no longer holds every integer.
EXACT_INTEGERS = 2**53


class WrongTypeError(ValueError, TypeError):
    """All bad input raises ValueError. For some of it, scikit-learn expects TypeError."""


@dataclass(frozen=True)
class Cells:
    """A column as it was given.

    Its values are numbers, seconds since 1970-01-01 UTC, or 0 and 1, with NaN for a blank.
    For text they are places among the labels, which are in order of appearance, with -1 for a blank.
    """

    what: str
    form: Literal["numbers", "dates", "booleans", "text"]
    values: np.ndarray
    labels: Sequence[str] = ()
    is_categorical: bool = False
    # The levels of an ordered categorical type, lowest first.
    order: Sequence[str] = ()

    @property
    def numbers(self) -> Values:
        return np.require(self.values, np.float64, ["C_CONTIGUOUS", "ALIGNED"])

    @property
    def native_values(self) -> np.ndarray:
        return np.ascontiguousarray(self.values, np.intp) if self.form == "text" else self.numbers

    @property
    def filled(self) -> NDArray[np.bool_]:
        return np.asarray(self.values >= 0 if self.form == "text" else ~np.isnan(self.values))

    def take(self, rows: np.ndarray | slice) -> Self:
        values = self.values[rows]
        if self.form != "text":
            return replace(self, values=values)
        codes, used = _factorize(values, values >= 0)
        return replace(self, values=codes, labels=[self.labels[code] for code in used])

    def head(self) -> Self:
        """The rows by which the column is judged: the first, unless they are all blank."""
        start = int(self.filled.argmax())
        start = start if start >= SURVEY_ROWS else 0
        return self.take(slice(start, start + SURVEY_ROWS))

    def as_text(self) -> Self:
        """The cells as a CSV file would spell them."""
        if self.form == "text":
            return self
        codes, distinct = _factorize(self.values, self.filled)
        if self.form == "dates":
            instants = np.round(distinct * 1e6).astype("datetime64[us]")
            labels = np.datetime_as_string(instants, unit="auto").tolist()
        elif self.form == "booleans":
            labels = [str(bool(value)) for value in distinct]
        elif distinct.dtype.kind == "f" and (large := distinct[np.abs(distinct) >= np.float64(EXACT_INTEGERS)]).size:
            raise ValueError(f"{self.what} holds {large[0]}, too large for a float to be a label: pass it as text")
        else:
            labels = [str(int(value) if value % 1 == 0 else value) for value in distinct]
        return replace(self, form="text", values=codes, labels=labels)


def join(pieces: Sequence[Cells]) -> Cells:
    """The pieces of one column, one after another."""
    first = next((piece for piece in pieces if piece.filled.any()), pieces[0])
    if first.form != "text" and all(piece.form == first.form or not piece.filled.any() for piece in pieces):
        parts = [piece.values if piece.form == first.form else np.full(len(piece.values), np.nan) for piece in pieces]
        return replace(first, values=np.concatenate(parts))
    places: dict[str, int] = {}
    parts = []
    for piece in map(Cells.as_text, pieces):
        parts.append(np.array([*(places.setdefault(label, len(places)) for label in piece.labels), -1])[piece.values])
    return replace(first, form="text", values=np.concatenate(parts), labels=list(places))


def read_cells(data: Any, what: str, are_labels: bool = False) -> Cells:
    """Reads a series or an array of one dimension. If its cells `are_labels`, they may be objects of any type."""
    try:
        array, is_categorical, order = unwrap(data)
        if array.dtype.kind in "OSUT":
            cells = _from_objects(array.tolist(), what, is_categorical or are_labels)
        else:
            cells = _from_array(array, what)
        return replace(cells, is_categorical=is_categorical, order=[_spell(level) for level in order])
    except (TypeError, ValueError, OverflowError) as error:
        raise WrongTypeError(f"{what} must hold numbers, dates or text: {error}") from error


def unwrap(data: Any) -> tuple[np.ndarray, bool, list[Any]]:
    """A series as an array, whether its type says that its values are only labels, and their order if it has one."""
    pandas, polars, arrow = (sys.modules.get(name) for name in ["pandas", "polars", "pyarrow"])
    if pandas and isinstance(data, pandas.Index | pandas.api.extensions.ExtensionArray):
        data = pandas.Series(data)
    if pandas and isinstance(data, pandas.Series):
        if isinstance(data.dtype, pandas.CategoricalDtype):
            levels = data.dtype.categories
            if data.dtype.ordered and levels.dtype.kind in "iuf":
                return np.asarray(data), False, []
            return np.asarray(data), True, levels.tolist() if data.dtype.ordered else []
        if isinstance(data.dtype, pandas.ArrowDtype):
            return _unwrap_arrow(sys.modules["pyarrow"].array(data.array))
        if isinstance(data.dtype, pandas.PeriodDtype):
            data = data.dt.start_time
        if isinstance(data.dtype, pandas.DatetimeTZDtype):
            data = data.dt.tz_convert(None)
        if data.dtype.kind in "iuf" and data.hasnans and not isinstance(data.dtype, np.dtype):
            return data.to_numpy(np.float64, na_value=np.nan), False, []
    elif polars and isinstance(data, polars.Series):
        if data.dtype.is_nested():
            raise TypeError(f"its type is {data.dtype}")
        order = data.dtype.categories.to_list() if isinstance(data.dtype, polars.Enum) else []
        return data.to_numpy(), isinstance(data.dtype, polars.Categorical | polars.Enum), order
    elif arrow and isinstance(data, arrow.Array | arrow.ChunkedArray):
        return _unwrap_arrow(data)
    return as_array(data), False, []


def _unwrap_arrow(data: Any) -> tuple[np.ndarray, bool, list[Any]]:
    arrow, kind = sys.modules["pyarrow"], data.type
    if getattr(kind, "extension_name", None) == "arrow.uuid":
        return np.array(data.to_pylist(), object), False, []
    if not arrow.types.is_dictionary(kind):
        return np.asarray(data), False, []
    # Arrow cannot decode a dictionary of string views, which is what polars makes.
    values = arrow.large_string() if str(kind.value_type) == "string_view" else kind.value_type
    array = np.asarray(data.cast(arrow.dictionary(kind.index_type, values, kind.ordered)).cast(values))
    if not kind.ordered or array.dtype.kind in "iuf":
        return array, not kind.ordered, []
    levels = (level for chunk in getattr(data, "chunks", [data]) for level in chunk.dictionary.to_pylist())
    return array, True, list(dict.fromkeys(levels))


def seconds_of(cell: Any) -> float | None:
    """A date, a period, a time of day or a duration in seconds, or None if the cell is none of those."""
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return _duration(cell)
    if isinstance(cell, datetime.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, datetime.datetime):
        return (cell if cell.tzinfo else cell.replace(tzinfo=datetime.UTC)).timestamp()
    if isinstance(cell, _date_types()):
        return float((_instant(cell) - np.datetime64(0, "s")) / SECOND)
    return None


def _date_types() -> tuple[type, ...]:
    pandas = sys.modules.get("pandas")
    return datetime.date, np.datetime64, *([pandas.Period] if pandas else [])


def as_array(data: Any) -> np.ndarray:
    """As `numpy.asarray`, but masked cells become blank, and numbers in a list with text stay numbers."""
    if isinstance(data, np.ma.MaskedArray):
        kind = data.dtype.kind
        blank: Any = data.dtype.type("NaT") if kind in "mM" else None if kind in "OSUT" else np.nan
        return np.where(np.ma.getmaskarray(data), blank, data.data)
    array = np.asarray(data)
    return np.asarray(data, dtype=object) if array.dtype.kind in "SU" and isinstance(data, list | tuple) else array


def is_blank(cell: Any) -> bool:
    return cell is None or cell is getattr(sys.modules.get("pandas"), "NA", None) or bool(cell != cell)


def _from_array(array: np.ndarray, what: str) -> Cells:
    match array.dtype.kind:
        case "c":
            raise ValueError("Complex data not supported")
        case "M":
            return Cells(what, "dates", _seconds(array))
        case "m":
            return Cells(what, "numbers", array / SECOND)
        case "b":
            return Cells(what, "booleans", array.astype(np.float64))
        case "i" | "u" | "f":
            return Cells(what, "numbers", array)
    return Cells(what, "numbers", array.astype(np.float64))


def _from_objects(cells: list[Any], what: str, is_categorical: bool) -> Cells:
    types = set(map(type, cells))

    def holds(kind: type | UnionType | tuple[type, ...]) -> bool:
        return any(issubclass(found, kind) for found in types)

    if holds(str | bytes | datetime.time | uuid.UUID):
        return _from_text(cells, what)
    if types - {float, int}:
        cells = [None if is_blank(cell) else cell for cell in cells]
        types = set(map(type, cells)) - {NoneType}
    if not types:
        return _from_text(cells, what)
    if holds(_date_types()):
        return _from_array(np.array([_instant(cell) for cell in cells]), what)
    if holds(datetime.timedelta | np.timedelta64):
        return Cells(what, "numbers", np.array([_duration(cell) for cell in cells]))
    if is_categorical and not all(hasattr(found, "__float__") for found in types):
        return _from_text(cells, what)  # Such as the intervals of pandas.cut.
    numbers = np.array([np.nan if cell is None else float(cell) for cell in cells])
    return Cells(what, "booleans" if types <= {bool, np.bool_} else "numbers", numbers)


def _from_text(cells: list[Any], what: str) -> Cells:
    places: dict[str, int] = {}
    codes = dict.fromkeys(cells, -1)
    for cell in codes:
        if not is_blank(cell):
            codes[cell] = places.setdefault(_spell(cell), len(places))
    return Cells(what, "text", np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)), list(places))


def _spell(cell: Any) -> str:
    return cell.decode() if isinstance(cell, bytes) else str(cell)


def _factorize(values: np.ndarray, filled: np.ndarray) -> tuple[NDArray[np.intp], np.ndarray]:
    """The place of each value among the distinct ones, and those in order of appearance."""
    distinct, firsts, places = np.unique(values[filled], return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    codes = np.full(len(values), -1, np.intp)
    codes[filled] = np.argsort(order)[places]
    return codes, distinct[order]


def _instant(cell: Any) -> np.datetime64:
    if cell is None:
        return np.datetime64("NaT", "us")
    if not isinstance(cell, _date_types()):
        raise TypeError(f"{cell!r} is not a date")
    cell = getattr(cell, "start_time", cell)  # Of a period.
    if isinstance(cell, datetime.datetime) and cell.tzinfo is not None:
        cell = cell.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(cell)


def _duration(cell: Any) -> float:
    if cell is None:
        return np.nan
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(seconds=1)
    if not isinstance(cell, np.timedelta64):
        raise TypeError(f"{cell!r} is not a duration")
    return float(cell / SECOND)


def _seconds(times: Any) -> Values:
    # Whole seconds and their fraction are added last, as in the command, so both round alike.
    whole = times.astype("datetime64[s]")
    return np.asarray(whole.astype(np.int64) + (times - whole) / SECOND, np.float64, order="C")
