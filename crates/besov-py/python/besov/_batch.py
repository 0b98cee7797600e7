"""Rows as a model takes them: coded, checked, and without those that it must skip."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._box import MAX_VALUE
from ._cells import Cells, Values
from ._columns import Layout
from ._native import Model, group_labels
from ._notes import Notes
from ._table import Rows, only_numbers

FINITE = "values must be finite and at most 1e150 in size"


@dataclass(frozen=True)
class Batch:
    x: Values
    y: Values
    weights: Values | None
    groups: NDArray[np.uint64] | None
    # The model's layout from these rows on, if they bring new levels.
    layout: Layout | None

    def teach(self, model: Model, in_order: bool, threads: int) -> None:
        schema = self.layout.schema if self.layout else None
        model.learn((self.x.ravel(), self.y, self.weights, self.groups), schema, in_order, threads)


def prepare(model: Model, rows: Rows, complete_rows: bool, notes: Notes) -> Batch:
    layout = Layout.of(model)
    x, grown = layout.encode(rows.frame, notes, learning=True)
    if rows.target.form == "dates":
        raise ValueError("y holds dates, and a target must be a number")
    y, _ = layout.read(rows.target, layout.target, notes, learning=True)
    weights = only_numbers(rows.weights) if rows.weights else None
    groups = _label(rows.groups, layout) if rows.groups else None
    blanks = check_inputs(model, layout, x, complete_rows)
    if len(bad := np.flatnonzero(np.abs(y) > MAX_VALUE if complete_rows else ~(np.abs(y) <= MAX_VALUE))):
        raise ValueError(f"the target of row {bad[0]} is {_show(y[bad[0]])}: {FINITE}")
    if weights is not None and len(bad := np.flatnonzero(~((weights >= 0) & (weights <= MAX_VALUE)))):
        raise ValueError(f"the weight of row {bad[0]} is {_show(weights[bad[0]])}: weights must be from 0 to 1e150")
    if complete_rows:
        kept = ~np.isnan(y) if blanks is None else ~(np.isnan(y) | blanks.any(axis=1))
        x, y, weights = x[kept], y[kept], None if weights is None else weights[kept]
        groups = None if groups is None else groups[kept]
    elif blanks is not None and (empty := int(blanks.all(axis=1).sum())):
        notes["skipped the rows that lack every input"] += empty
    return Batch(x, y, weights, groups, None if grown == layout else grown)


def check_inputs(model: Model, layout: Layout, x: Values, complete_rows: bool) -> NDArray[np.bool_] | None:
    """Refuses the values that the model cannot take. Gives the cells that are blank, if any is."""
    if x.min() >= -MAX_VALUE and x.max() <= MAX_VALUE:
        return None
    blanks, bad, reason = np.isnan(x), np.abs(x) > MAX_VALUE, FINITE
    if not (bad.any() or complete_rows or model.allows_missing_inputs()):
        bad, reason = blanks, "this model takes no missing inputs; complete_rows=True skips such rows"
    if bad.any():
        row, place = divmod(int(bad.argmax()), x.shape[1])
        column = f"column {layout.inputs[place].name!r}: " if layout.is_named else ""
        raise ValueError(f"{column}input {layout.places[place]} of row {row} is {_show(x[row, place])}: {reason}")
    return blanks


def _label(groups: Cells, layout: Layout) -> NDArray[np.uint64]:
    """The hash by which the command knows each row's group, or 0 for a blank."""
    cells = groups.as_text()
    return np.array([*group_labels(cells.labels, layout.missing), 0], np.uint64).take(cells.values)


def _show(value: float) -> str:
    return "NaN" if np.isnan(value) else f"{value:g}".replace("e+", "e")
