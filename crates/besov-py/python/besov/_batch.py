"""Rows as a model takes them: coded, checked, and without those that it must skip."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._box import MAX_VALUE
from ._cells import Values
from ._columns import Layout
from ._native import Model
from ._notes import Notes
from ._table import Rows, only_numbers

FINITE = "values must be finite and at most 1e150 in size"


@dataclass(frozen=True)
class Batch:
    x: Values
    y: Values
    # The values of each role that the rows have, by its name in `besov-frame`.
    roles: dict[str, np.ndarray]
    # The model's columns from these rows on, if they change.
    layout: _native.Layout | None

    def teach(self, model: Model, in_order: bool, threads: int) -> None:
        model.learn((self.x.ravel(), self.y, self.roles), self.layout, in_order, threads)


def prepare(model: Model, rows: Rows, complete_rows: bool, notes: Notes) -> Batch:
    """As scikit-learn expects, and unlike in a file, a missing target is an error unless `complete_rows` is set."""
    layout = Layout.of(model)
    x, y, changed = layout.encode_rows(model, rows, notes)
    blanks = check_inputs(model, layout, x, complete_rows)
    if len(bad := np.flatnonzero(np.abs(y) > MAX_VALUE if complete_rows else ~(np.abs(y) <= MAX_VALUE))):
        raise ValueError(f"the target of row {bad[0]} is {_show(y[bad[0]])}: {FINITE}")
    roles: dict[str, np.ndarray] = {}
    if rows.weights:
        roles["weights"] = weights = only_numbers(rows.weights)
        if len(bad := np.flatnonzero(~((weights >= 0) & (weights <= MAX_VALUE)))):
            raise ValueError(f"the weight of row {bad[0]} is {_show(weights[bad[0]])}: weights must be from 0 to 1e150")
    if rows.groups:
        roles["group"] = model.group_labels(rows.groups.as_text())
    if complete_rows:
        kept = ~np.isnan(y) if blanks is None else ~(np.isnan(y) | blanks.any(axis=1))
        x, y, roles = x[kept], y[kept], {role: values[kept] for role, values in roles.items()}
    elif blanks is not None and (empty := int(blanks.all(axis=1).sum())):
        notes["skipped the rows that lack every input"] += empty
    return Batch(x, y, roles, changed)


def check_inputs(model: Model, layout: Layout, x: Values, complete_rows: bool) -> NDArray[np.bool_] | None:
    """Refuses the values that the model cannot take. Gives the cells that are blank, if any is."""
    if x.min(initial=0) >= -MAX_VALUE and x.max(initial=0) <= MAX_VALUE:
        return None
    blanks, bad, reason = np.isnan(x), np.abs(x) > MAX_VALUE, FINITE
    if not (bad.any() or complete_rows or model.allows_missing_inputs()):
        bad, reason = blanks, "this model takes no missing inputs; complete_rows=True skips such rows"
    if bad.any():
        row, place = divmod(int(bad.argmax()), x.shape[1])
        column = f"column {layout.inputs[place].name!r}: " if layout.is_named else ""
        raise ValueError(f"{column}input {layout.places[place]} of row {row} is {_show(x[row, place])}: {reason}")
    return blanks


def _show(value: float) -> str:
    return "NaN" if np.isnan(value) else f"{value:g}".replace("e+", "e")
