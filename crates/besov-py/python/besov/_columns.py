"""A model's columns beside those of X, which scikit-learn counts by place. How they are read is up to `besov-frame`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from . import _native
from ._cells import Cells, Values
from ._notes import Notes, add
from ._table import Frame, Rows

# The attributes of a model file that only Python needs.
UNNAMED = "python.unnamed"
NUMERIC = "python.numeric"
# For each kind of column that is left out, the attribute that holds their names and places.
LEFT_OUT = {"identifier": "python.identifiers", "empty": "python.empty"}

# What the cells of each kind are called in a message.
HELD = {"time": "dates", "clock": "times of day", "category": "labels", "ordered": "labels", "yes/no": "yes and no"}


@dataclass(frozen=True)
class Column:
    """Its kind is number, time, clock, category, ordered, yes/no, or one of `LEFT_OUT`."""

    name: str
    kind: str
    # The kind as users are told it: a category of a yes and a no is yes/no.
    shown_kind: str
    levels: Sequence[str] = ()


@dataclass(frozen=True)
class Layout:
    """The columns of X, and the target."""

    native: _native.Layout
    columns: Sequence[Column]
    target: Column
    is_named: bool
    # The categories that were given as numbers or booleans, and not listed. Release 0.1 read them as numbers.
    numeric: Sequence[str] = ()

    @classmethod
    def of(cls, model: _native.Model) -> Self:
        native = model.layout()
        unnamed, numeric, *lists = model.attributes([UNNAMED, NUMERIC, *LEFT_OUT.values()])
        *columns, target = (Column(*fields) for fields in native.columns())
        try:
            kept = zip(LEFT_OUT, (json.loads(places or "{}") for places in lists), strict=True)
            for place, name, kind in sorted((at, name, kind) for kind, places in kept for name, at in places.items()):
                columns.insert(place, Column(name, kind, kind))
            guessed = [str(name) for name in json.loads(numeric or "[]")]
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise ValueError(f"the model is damaged: invalid attributes: {error}") from error
        return cls(native, columns, target, model.has_names() and unnamed is None, guessed)

    @classmethod
    def choose(cls, rows: Rows, options: dict[str, Any], is_whole: bool, notes: Notes) -> Self:
        """The layout of a new model for these rows, which are the whole table or only its start."""
        given = dict(zip(rows.frame.labels, rows.frame.columns, strict=True))
        name = rows.target_name or "y"
        while name in given:  # A model finds its columns by name.
            name += "_"
        native, empty, found = _native.choose([*given.items(), (name, rows.target)], options, is_whole)
        add(notes, found)
        *inputs, target = (Column(*fields) for fields in native.columns())
        chosen = {column.name: column for column in inputs}
        left_out = {name: "empty" if name in empty else "identifier" for name in given if name not in chosen}
        columns = [chosen.get(name) or Column(name, left_out[name], left_out[name]) for name in given]
        guessed = (column.name for column in inputs if column.kind == "category")
        numeric = [name for name in guessed if name not in options["categories"] and given[name].form != "text"]
        return cls(native, columns, target, rows.frame.names is not None, numeric)

    @property
    def places(self) -> list[int]:
        """The place in X of each of the model's inputs."""
        return [place for place, column in enumerate(self.columns) if column.kind not in LEFT_OUT]

    @property
    def inputs(self) -> list[Column]:
        return [self.columns[place] for place in self.places]

    def numbers_of(self, column: Column) -> list[float] | None:
        """The number behind each level of one of the `numeric` categories, unless text has come since."""
        if column.kind != "category" or column.name not in self.numeric:
            return None
        try:
            return [float({"False": 0, "True": 1}.get(level, level)) for level in column.levels]
        except ValueError:
            return None

    def with_classes(self, classes: Sequence[str]) -> Self:
        target = Column(self.target.name, "yes/no", "yes/no", classes)
        return replace(self, native=self.native.with_classes(classes), target=target)

    def keep_in(self, model: _native.Model) -> None:
        """Describes a new model, so that `of` gives this layout back."""
        if not self.is_named and all(column.kind == "number" for column in [*self.columns, self.target]):
            return
        attributes = {} if self.is_named else {UNNAMED: ""}
        for kind, attribute in LEFT_OUT.items():
            if places := {column.name: place for place, column in enumerate(self.columns) if column.kind == kind}:
                attributes[attribute] = json.dumps(places)
        if self.numeric:
            attributes[NUMERIC] = json.dumps(self.numeric)
        model.describe(self.native, attributes)

    def encode(self, model: _native.Model, frame: Frame, notes: Notes, threads: int) -> Values:
        """The inputs of rows to predict, in C order. The frame may lack the columns that are left out."""
        if (matrix := self._plain_matrix(model, frame)) is not None:
            return matrix
        x, found = model.encode(self._named_cells(model, frame), threads)
        add(notes, found)
        return x.reshape(-1, len(self.places))

    def encode_rows(
        self, model: _native.Model, rows: Rows, notes: Notes
    ) -> tuple[Values, Values, _native.Layout | None]:
        """The inputs and the targets of rows to learn, and the model's columns from then on if those change."""
        if len(rows.frame.columns) == len(self.columns):
            for column, cells in zip(self.columns, rows.frame.columns, strict=True):
                if column.kind == "empty" and cells.filled.any():
                    notes[f"{cells.what} has values now, but stays left out: it was empty in `fit`"] = 0
        if rows.target.form == "numbers" and (matrix := self._plain_matrix(model, rows.frame)) is not None:
            return matrix, rows.target.numbers, None
        x, y, changed, found = model.encode_rows(
            [*self._named_cells(model, rows.frame), (self.target.name, rows.target)]
        )
        add(notes, found)
        # Only a model with names can keep what its columns hold, and those of an array are made up.
        if changed and not model.has_names():
            model.describe(None, {UNNAMED: ""})
        return x.reshape(-1, len(self.places)), y, changed

    def _plain_matrix(self, model: _native.Model, frame: Frame) -> Values | None:
        """An array of numbers needs no reading, and if it is in C order no copy."""
        if frame.matrix is None or len(frame.columns) != len(self.places) or not model.takes_plain_numbers():
            return None
        return np.require(frame.matrix, np.float64, ["C_CONTIGUOUS", "ALIGNED"])

    def _named_cells(self, model: _native.Model, frame: Frame) -> list[tuple[str, Cells]]:
        """The cells of each input. Labels are spelt here, as pandas would write them to a file."""
        places, is_new = self.places, model.rows() == 0
        given = frame.columns if len(frame.columns) == len(places) else [frame.columns[place] for place in places]
        named = []
        for column, cells in zip(self.inputs, given, strict=True):
            are_labels = column.kind == "category" and (is_new or column.levels or cells.form != "numbers")
            named.append((column.name, cells.as_text() if are_labels else cells))
        return named
