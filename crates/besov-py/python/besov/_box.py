"""The range of each input, between the user's form and the model's."""

import datetime
from typing import Any, TypeAlias

import numpy as np

from ._cells import read_cells
from ._columns import LEFT_OUT, Layout

Bound: TypeAlias = float | str | datetime.date | np.datetime64 | datetime.timedelta | np.timedelta64
Range: TypeAlias = tuple[Bound, Bound] | None

# The largest size of an input or a target.
MAX_VALUE = 1e150


def read_box(box: Any, layout: Layout) -> list[tuple[float, float]]:
    """Reads a (low, high) pair for each column of X. That of labels, or of a column left out, is not used."""

    def read(pair: Any, kind: str) -> tuple[float, float]:
        if kind in ("category", "ordered", *LEFT_OUT):
            return -MAX_VALUE, MAX_VALUE
        low, high = pair
        return _bound(low, kind == "time"), _bound(high, kind == "time")

    try:
        ranges = [read(pair, column.kind) for pair, column in zip(box, layout.columns, strict=True)]
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"input_box must hold one (low, high) pair for each of the {len(layout.columns)} inputs, "
            f"of dates where the input holds dates, not {box!r}"
        ) from error
    return [ranges[place] for place in layout.places]


def show_box(box: list[tuple[float, float]], layout: Layout) -> list[Range]:
    """The reverse of `read_box`, to the microsecond."""
    shown: list[Range] = [None] * len(layout.columns)
    for place, (low, high) in zip(layout.places, box, strict=True):
        if layout.columns[place].kind == "time":
            shown[place] = np.datetime64(round(low * 1e6), "us"), np.datetime64(round(high * 1e6), "us")
        elif layout.columns[place].kind not in ("category", "ordered"):
            shown[place] = low, high
        elif numbers := layout.numbers_of(layout.columns[place]):
            shown[place] = min(numbers), max(numbers)
    return shown


def _bound(value: Any, is_time: bool) -> float:
    if isinstance(value, str):
        value = datetime.datetime.fromisoformat(value) if is_time else float(value)
    cells = read_cells([value], "a bound")
    if cells.form == "text" or (cells.form == "dates") != is_time:
        raise TypeError(f"{value!r} is not of its input's kind")
    return float(cells.values[0])
