"""Whatever a user passes as rows, turned into the C-ordered float64 arrays of the native module."""

import datetime
import sys
from dataclasses import dataclass
from types import UnionType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import check_array, column_or_1d

Values: TypeAlias = NDArray[np.float64]
Bound: TypeAlias = float | str | datetime.date | np.datetime64 | datetime.timedelta | np.timedelta64

SECOND = np.timedelta64(1, "s")


class WrongTypeError(ValueError, TypeError):
    """All bad input raises ValueError. For some of it, scikit-learn expects TypeError."""


@dataclass(frozen=True)
class Table:
    """Rows of numbers. A time is in seconds since 1970-01-01 UTC, and an empty cell is NaN."""

    values: Values
    names: list[str] | None
    is_time: list[bool]

    @property
    def labels(self) -> list[str]:
        """The names, or those that the command gives to unnamed inputs."""
        return self.names or [f"x{place + 1}" for place in range(len(self.is_time))]


def read_table(data: Any, what: str = "X") -> Table:
    """Reads a frame or a two-dimensional array."""
    if hasattr(data, "columns") and hasattr(data, "dtypes") and len(data.columns) > 0:
        return _read_frame(data, what)
    try:
        array = check_array(_unmask(data), dtype=None, ensure_all_finite=False, input_name=what)
    except TypeError as error:
        raise WrongTypeError(f"{what}: {error}") from error
    if array.dtype != object:
        values, is_time = _numbers(array, what)
        return Table(values, None, [is_time] * array.shape[1])
    return _stack([_numbers(column, f"column {place} of {what}") for place, column in enumerate(array.T)], None)


def read_target(data: Any, rows: int) -> tuple[Values, str | None]:
    """Reads one number for each row, and their name if they have one."""
    if data is None:
        raise ValueError("besov requires y to be passed, but the target y is None")
    name = data.columns[0] if len(getattr(data, "columns", ())) == 1 else getattr(data, "name", None)
    values, is_time = _numbers(data, "y")
    if is_time:
        raise ValueError("y holds dates, and a target must be a number")
    if values.ndim != 1:
        values = column_or_1d(values, warn=True)
    if len(values) != rows:
        raise ValueError(f"there are {rows} rows, and y has {len(values)} values")
    return values, name if isinstance(name, str) and name else None


def read_box(box: Any, is_time: list[bool]) -> list[tuple[float, float]]:
    """Reads a (low, high) pair for each input."""
    try:
        return [(_bound(low, time), _bound(high, time)) for (low, high), time in zip(box, is_time, strict=True)]
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"input_box must hold one (low, high) pair for each of the {len(is_time)} inputs, "
            f"of dates where the input holds dates, not {box!r}"
        ) from error


def show_box(box: list[tuple[float, float]], is_time: list[bool]) -> list[tuple[Bound, Bound]]:
    """The reverse of `read_box`, to the microsecond."""

    def show(value: float, time: bool) -> Bound:
        return np.datetime64(round(value * 1e6), "us") if time else value

    return [(show(low, time), show(high, time)) for (low, high), time in zip(box, is_time, strict=True)]


def _bound(value: Any, is_time: bool) -> float:
    if isinstance(value, str):
        value = datetime.datetime.fromisoformat(value) if is_time else float(value)
    (number,), is_date = _numbers([value], "a bound")
    if is_date != is_time:
        raise TypeError(f"{value!r} is not of its input's kind")
    return float(number)


def _read_frame(frame: Any, what: str) -> Table:
    labels = list(frame.columns)
    for place, label in enumerate(labels):
        if label in labels[:place]:
            raise ValueError(f"{what} has two columns named {label!r}")
    names = [str(label) for label in labels if isinstance(label, str)]
    if 0 < len(names) < len(labels):
        raise WrongTypeError(f"the column names of {what} must all be strings, or none of them: {labels}")
    table = _stack([_numbers(frame[label], f"column {label!r} of {what}") for label in labels], names or None)
    if len(table.values) == 0:
        raise ValueError(f"{what} has no rows")
    return table


def _stack(columns: list[tuple[Values, bool]], names: list[str] | None) -> Table:
    values, is_time = zip(*columns, strict=True)
    return Table(np.column_stack(values), names, list(is_time))


def _numbers(data: Any, what: str) -> tuple[Values, bool]:
    """Converts values of one kind, and tells whether they are times."""
    try:
        array = np.asarray(_unmask(_from_pandas(data)))
        if _holds(array, datetime.date | np.datetime64):
            array = np.array([_instant(cell) for cell in array.flat]).reshape(array.shape)
        if _holds(array, datetime.timedelta | np.timedelta64):
            array = np.array([_duration(cell) for cell in array.flat]).reshape(array.shape)
        if array.dtype.kind == "c":
            raise ValueError("Complex data not supported")
        if array.dtype.kind == "M":
            return _seconds(array), True
        if array.dtype.kind == "m":
            array = array / SECOND
        if array.dtype.kind in "SUT" or _holds(array, str):
            raise ValueError("text is not read; convert it first, as with pandas.to_datetime or pandas.to_numeric")
        return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"]), False
    except (TypeError, ValueError, OverflowError) as error:
        raise WrongTypeError(f"{what} must hold numbers or dates: {error}") from error


def _holds(array: np.ndarray, kind: type | UnionType) -> bool:
    """Whether an array of objects has one of this kind."""
    return array.dtype == object and any(isinstance(cell, kind) for cell in array.flat)


def _from_pandas(data: Any) -> Any:
    """Unwraps the pandas types that numpy would turn into objects."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(data, pandas.Series):
        return data
    if isinstance(data.dtype, pandas.PeriodDtype):
        data = data.dt.start_time
    if data.dtype.kind == "M" and not isinstance(data.dtype, np.dtype):
        return pandas.DatetimeIndex(pandas.to_datetime(data, utc=True)).tz_localize(None)
    if data.dtype.kind in "biuf":
        return data.to_numpy(np.float64, na_value=np.nan)
    return data.to_numpy(na_value=None) if data.dtype == object else data


def _unmask(data: Any) -> Any:
    """Makes masked cells empty, where numpy would show the values under the mask."""
    if not isinstance(data, np.ma.MaskedArray):
        return data
    return np.where(np.ma.getmaskarray(data), data.dtype.type("NaT") if data.dtype.kind in "mM" else np.nan, data.data)


def _instant(cell: Any) -> np.datetime64:
    if cell is None or cell != cell:  # pandas.NaT is a datetime that differs from itself.
        return np.datetime64("NaT", "us")
    if not isinstance(cell, datetime.date | np.datetime64):
        raise TypeError(f"{cell!r} is not a date")
    if isinstance(cell, datetime.datetime) and cell.tzinfo is not None:
        cell = cell.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(cell)


def _duration(cell: Any) -> float:
    if cell is None or cell != cell:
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
