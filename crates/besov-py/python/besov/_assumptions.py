"""The parameters that say what is known of the function and its noise, by column of X and by input of a model."""

import datetime
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from . import _arguments
from ._cells import read_cells
from ._columns import Layout

Span: TypeAlias = float | str | datetime.timedelta | np.timedelta64
Keys: TypeAlias = Sequence[str | int | bool] | str | int

# The units of a span of time, in seconds, as in the command. A year is the Gregorian mean.
UNITS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800, "y": 31_556_952}
NAMES = ["correlated_noise", "min_scale", "quantile", "increasing", "decreasing", "cyclic"]


def read_assumptions(given: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    """The options of a native model, from the parameters."""
    quantile, min_scale, cyclic = given["quantile"], given["min_scale"], given["cyclic"]
    if not isinstance(min_scale, Mapping | None):
        min_scale = {layout.places[0]: min_scale}
    if not isinstance(cyclic, Mapping | None):
        raise ValueError(f"cyclic must map each column to its period, as {{'angle': 360}} does, not {cyclic!r}")
    if is_correlated := _arguments.flag("correlated_noise", given["correlated_noise"]):
        find_inputs("correlated_noise", layout.places[0], layout)
    return {
        "correlated_noise": is_correlated,
        "min_scale": _spans("min_scale", min_scale or {}, layout),
        "quantile": None if quantile is None else _arguments.number("quantile", quantile),
        "increasing": find_inputs("increasing", given["increasing"], layout),
        "decreasing": find_inputs("decreasing", given["decreasing"], layout),
        "cyclic": _spans("cyclic", cyclic or {}, layout),
    }


def show_assumptions(options: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    """The reverse of `read_assumptions`. A span of time is in seconds."""
    keys = [layout.columns[place].name if layout.is_named else place for place in layout.places]
    lists = {name: [keys[at] for at in options[name]] or None for name in ["increasing", "decreasing"]}
    spans = {name: {keys[at]: span for at, span in options[name].items()} or None for name in ["min_scale", "cyclic"]}
    return {**options, **lists, **spans}


def find_inputs(what: str, keys: Any, layout: Layout) -> list[int]:
    """The model's inputs for some columns of X, which must have an order."""
    names = [column.name for column in layout.columns] if layout.is_named else None
    places = sorted(_arguments.places(what, keys, names, len(layout.columns)))
    for column in (layout.columns[place] for place in places):
        if column.kind in ("category", "identifier"):
            raise ValueError(f"{what} needs a column with an order, and {column.name!r} holds labels")
    return [layout.places.index(place) for place in places]


def _spans(what: str, spans: Mapping[Any, Any], layout: Layout) -> dict[int, float]:
    found = {}
    for key, span in spans.items():
        for at in find_inputs(what, key, layout):
            if at in found:
                raise ValueError(f"{what} names column {layout.inputs[at].name!r} twice")
            found[at] = _span(what, span, layout.inputs[at].kind in ("time", "clock"))
    return found


def _span(what: str, span: Any, is_time: bool) -> float:
    # A column of durations counts as seconds too.
    if isinstance(span, datetime.timedelta | np.timedelta64):
        return float(read_cells([span], what).values[0])
    if isinstance(span, Real) and not isinstance(span, bool):
        return float(span)
    found = re.fullmatch(r"([\d.]+) ?([a-z]+)", span.lower()) if is_time and isinstance(span, str) else None
    if found and found[2] in UNITS:
        return float(found[1]) * UNITS[found[2]]
    expected = "seconds, a timedelta or a text such as '7d'" if is_time else "a number in its column's units"
    raise ValueError(f"a span of {what} must be {expected}, not {span!r}")
