"""The parameters that say what is known of the function and its noise, by column of X and by input of a model."""

import datetime
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from . import _arguments
from ._cells import read_cells
from ._columns import LEFT_OUT, Layout
from ._table import Frame

Span: TypeAlias = float | str | datetime.timedelta | np.timedelta64
Keys: TypeAlias = Sequence[str | int | bool] | str | int

NAMES = ["correlated_noise", "min_scale", "quantile", "increasing", "decreasing", "cyclic", "exposure", "keep_outliers"]


def read_assumptions(given: Mapping[str, Any], frame: Frame) -> dict[str, Any]:
    """The options of a native model, from the parameters."""
    quantile, min_scale, cyclic = given["quantile"], given["min_scale"], given["cyclic"]
    if not isinstance(cyclic, Mapping | None):
        raise ValueError(f"cyclic must map each column to its period, as {{'angle': 360}} does, not {cyclic!r}")
    exposures = find_names("exposure", given["exposure"], frame)
    if len(exposures) > 1:
        raise ValueError(f"exposure must be one column, not {given['exposure']!r}")
    is_unnamed = not isinstance(min_scale, Mapping | None)
    return {
        "correlated_noise": _arguments.flag("correlated_noise", given["correlated_noise"]),
        "min_scale": [(None, _span(min_scale))] if is_unnamed else _spans("min_scale", min_scale or {}, frame),
        "quantile": None if quantile is None else _arguments.number("quantile", quantile),
        "increasing": find_names("increasing", given["increasing"], frame),
        "decreasing": find_names("decreasing", given["decreasing"], frame),
        "cyclic": _spans("cyclic", cyclic or {}, frame),
        "exposure": exposures[0] if exposures else None,
        "keep_outliers": _arguments.flag("keep_outliers", given["keep_outliers"]),
    }


def show_assumptions(options: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    """The reverse of `read_assumptions`. A span of time is in seconds."""
    keys = [layout.columns[place].name if layout.is_named else place for place in layout.places]
    lists = {name: [keys[at] for at in options[name]] or None for name in ["increasing", "decreasing"]}
    spans = {name: {keys[at]: span for at, span in options[name].items()} or None for name in ["min_scale", "cyclic"]}
    exposure = None if options["exposure"] is None else keys[options["exposure"]]
    return {**options, **lists, **spans, "exposure": exposure}


def find_names(what: str, keys: Any, frame: Frame) -> list[str]:
    """The names of the columns of X that a parameter names, counts or marks."""
    labels = frame.labels
    return [labels[place] for place in sorted(_arguments.places(what, keys, frame.names, len(labels)))]


def find_ordered(what: str, key: str | int, layout: Layout) -> int:
    """The model's input for a column of X, which must have an order."""
    names = [column.name for column in layout.columns] if layout.is_named else None
    (place,) = _arguments.places(what, [key], names, len(layout.columns))
    if (column := layout.columns[place]).kind in ("category", *LEFT_OUT):
        reason = "is empty" if column.kind == "empty" else "holds labels"
        raise ValueError(f"{what} needs a column with an order, and {column.name!r} {reason}")
    return layout.places.index(place)


def _spans(what: str, spans: Mapping[Any, Any], frame: Frame) -> list[tuple[str, str]]:
    return [(name, _span(span)) for key, span in spans.items() for name in find_names(what, key, frame)]


def _span(span: Any) -> str:
    # A column of durations counts as seconds too.
    if isinstance(span, datetime.timedelta | np.timedelta64):
        span = read_cells([span], "a span").values[0]
    return str(float(span) if isinstance(span, Real) and not isinstance(span, bool) else span)
