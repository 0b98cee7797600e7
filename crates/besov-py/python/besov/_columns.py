"""A model's columns, and how cells become its numbers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from . import _native
from ._cells import Cells, Values, WrongTypeError
from ._notes import Notes
from ._table import Frame

# The name, kind and levels of each input, and then of the target.
Schema: TypeAlias = list[tuple[str, str, list[str]]]

# The attributes of a model file that say what its schema cannot. Those under "table." are the command's.
UNNAMED = "python.unnamed"
IDENTIFIERS = "python.identifiers"
NUMERIC = "python.numeric"
CLOCK = "table.clock.{}"
MISSING = "table.missing"
DATES = "table.dates"

UNSEEN_SHOWN = 5
# What the cells of each kind are called in a message.
HELD = {"number": "numbers", "time": "dates", "clock": "times of day", "category": "labels", "yes/no": "yes and no"}


@dataclass(frozen=True)
class Column:
    """Its kind is number, time, clock, category, yes/no, or identifier for one that is left out."""

    name: str
    kind: str
    levels: Sequence[str] = ()


@dataclass(frozen=True)
class Layout:
    """The columns of X and the target, with any reading flags that the command has kept."""

    columns: Sequence[Column]
    target: Column
    is_named: bool
    missing: Sequence[str] = ()
    dates: str | None = None
    # The categories that were given as numbers or booleans, and not listed. Release 0.1 read them as numbers.
    numeric: Sequence[str] = ()

    @classmethod
    def of(cls, model: _native.Model) -> Self:
        count, schema, categories = model.inputs(), model.columns(), set(model.categories())
        names = [UNNAMED, IDENTIFIERS, MISSING, DATES, NUMERIC, *map(CLOCK.format, range(count + 1))]
        unnamed, identifiers, missing, dates, numeric, *clocks = model.attributes(names)
        plain: Schema = [*((f"x{place + 1}", "number", []) for place in range(count)), ("y", "number", [])]
        columns = []
        for place, (name, kind, levels) in enumerate(schema or plain):
            if kind == "number":
                kind = "category" if place in categories else "number" if clocks[place] is None else "clock"
            columns.append(Column(name, kind, levels))
        target = columns.pop()
        try:
            for name, place in json.loads(identifiers or "{}").items():
                columns.insert(place, Column(name, "identifier"))
            marks = [str(mark) for mark in json.loads(missing or "[]")]
            guessed = [str(name) for name in json.loads(numeric or "[]")]
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise ValueError(f"the model is damaged: invalid attributes: {error}") from error
        return cls(columns, target, schema is not None and unnamed is None, marks, dates, guessed)

    @property
    def places(self) -> list[int]:
        """The place in X of each of the model's inputs."""
        return [place for place, column in enumerate(self.columns) if column.kind != "identifier"]

    @property
    def inputs(self) -> list[Column]:
        return [self.columns[place] for place in self.places]

    @property
    def schema(self) -> Schema:
        return [
            (column.name, "number" if column.kind == "clock" else column.kind, list(column.levels))
            for column in [*self.inputs, self.target]
        ]

    def numbers_of(self, column: Column) -> list[float] | None:
        """The number behind each level of one of the `numeric` categories, unless text has come since."""
        if column.kind != "category" or column.name not in self.numeric:
            return None
        try:
            return [float({"False": 0, "True": 1}.get(level, level)) for level in column.levels]
        except ValueError:
            return None

    def keep_in(self, model: _native.Model) -> None:
        """Describes a new model, so that `of` gives this layout back."""
        if not self.is_named and all(column.kind == "number" for column in [*self.columns, self.target]):
            return
        kinds = [column.kind for column in [*self.inputs, self.target]]
        attributes = {CLOCK.format(place): "" for place, kind in enumerate(kinds) if kind == "clock"}
        if not self.is_named:
            attributes[UNNAMED] = ""
        if left := {column.name: place for place, column in enumerate(self.columns) if column.kind == "identifier"}:
            attributes[IDENTIFIERS] = json.dumps(left)
        if self.numeric:
            attributes[NUMERIC] = json.dumps(self.numeric)
        model.describe(self.schema, attributes)

    def encode(self, frame: Frame, notes: Notes, learning: bool) -> tuple[Values, Self]:
        """The model's inputs in C order, and the layout with the levels that a `learning` model gains.

        The frame may lack the identifiers.
        """
        places, columns = self.places, list(self.columns)
        given = frame.columns if len(frame.columns) == len(places) else [frame.columns[place] for place in places]
        is_plain = not self.missing and all(column.kind == "number" for column in columns)
        if is_plain and frame.matrix is not None:
            return np.require(frame.matrix, np.float64, ["C_CONTIGUOUS", "ALIGNED"]), self
        inputs = []
        for place, cells in zip(places, given, strict=True):
            values, columns[place] = self.read(cells, columns[place], notes, learning)
            inputs.append(values)
        return np.column_stack(inputs), replace(self, columns=columns)

    def read(self, cells: Cells, column: Column, notes: Notes, learning: bool) -> tuple[Values, Column]:
        if not cells.filled.any():
            return np.full(len(cells.values), np.nan), column
        # With no names for its levels, as from Rust, a category's numbers are its labels.
        if column.kind == "category" and (column.levels or cells.form != "numbers"):
            return self.read_labels(cells, column, notes, learning)
        if cells.form == "text":
            values, _ = self._read_text(cells, column, notes)
            return np.append(values, np.nan)[cells.values], column
        if (cells.form == "dates") != (column.kind == "time"):
            held = HELD[column.kind]
            raise ValueError(f"column {column.name!r} held {held} in fitting, and holds {cells.form} now")
        if self.missing and cells.form == "numbers":
            marks, *_ = zip(*(_native.read_text([mark], "number", [], [], None) for mark in self.missing), strict=True)
            return np.where(np.isin(cells.numbers, np.concatenate(marks)), np.nan, cells.numbers), column
        return cells.numbers, column

    def read_labels(self, cells: Cells, column: Column, notes: Notes, learning: bool) -> tuple[Values, Column]:
        is_flag = cells.form == "numbers" and len(column.levels) == 2 and _native.is_yes_no(column.levels)
        if is_flag and np.isin(cells.values[cells.filled], [0, 1]).all():
            cells = replace(cells, form="booleans")
        cells = cells.as_text()
        codes, levels = self._read_text(cells, column, notes)
        if not learning and (unseen := levels[len(column.levels) :]):
            is_unseen = codes >= len(column.levels)
            shown = ", ".join(map(repr, unseen[:UNSEEN_SHOWN]))
            rows = np.append(is_unseen, False)[cells.values].sum()
            notes[f"{cells.what}: rows with a level never seen before, such as {shown}"] += int(rows)
            # Another thread may be giving the next codes to levels of its own.
            codes[is_unseen], levels = -1, list(column.levels)
        return np.append(codes, np.nan)[cells.values], replace(column, levels=levels)

    def _read_text(self, cells: Cells, column: Column, notes: Notes) -> tuple[Values, list[str]]:
        """The value of each label, and a category's levels."""
        values, fault, levels, remarks = _native.read_text(
            cells.labels, column.kind, column.levels, self.missing, self.dates
        )
        if fault is not None:
            row, cell = (cells.values == len(values)).argmax(), cells.labels[len(values)]
            convert = "pandas.to_datetime" if column.kind == "time" else "pandas.to_numeric"
            advice = f"; convert the text first, as with {convert}" if column.kind in ("time", "number") else ""
            raise WrongTypeError(f"row {row}, {cells.what}: {cell!r} {fault}{advice}")
        found = np.array(values)
        marks = (cells.labels[code] for code in np.flatnonzero(np.isnan(found)).tolist())
        remarks += [f"read {mark!r} as a missing value" for mark in marks if mark.strip()]
        notes.update({f"{cells.what}: {remark}": 0 for remark in remarks})
        return found, levels
