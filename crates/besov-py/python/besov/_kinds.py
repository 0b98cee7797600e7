"""The kind of each column of a new model, by its type or else by the command's rules for text."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from . import _arguments, _native
from ._cells import Cells, WrongTypeError
from ._columns import Column, Layout
from ._notes import Notes
from ._table import Rows

# The first rows of a stream may all differ by chance, unless there are this many.
IDENTIFIER_ROWS = 100


def guess_layout(rows: Rows, given: Mapping[str, Any], preset: str, is_whole: bool, notes: Notes) -> Layout:
    """The layout for these rows, which are the whole table or only its start, under the `given` parameters."""
    frame, takes_categories = rows.frame, _native.supports(preset)[1]
    declared, rising, falling = (
        _arguments.places(name, given[name], frame.names, len(frame.columns))
        for name in ["categories", "increasing", "decreasing"]
    )
    name = rows.target_name or "y"
    while name in frame.labels:  # The command finds columns by name.
        name += "_"
    layout = Layout([], Column(name, _target_kind(rows.target.head())), frame.names is not None)
    columns, numeric = [], []
    for place, (name, whole) in enumerate(zip(frame.labels, frame.columns, strict=True)):
        cells = whole.head()
        kind = "category" if place in declared else _input_kind(cells, takes_categories, is_whole, notes)
        if kind == "category" and place in (rising | falling) - declared:
            kind = _ordered_kind(cells)
        if kind == "category" and place not in declared and cells.form != "text":
            numeric.append(name)
        column = Column(name, kind)
        if kind == "category":
            if not takes_categories:
                raise WrongTypeError(f"{cells.what} is a category, which the {preset} preset does not support")
            _, column = layout.read_labels(cells, column, notes, learning=True)
        columns.append(column)
    layout = replace(layout, columns=columns, numeric=numeric)
    if not layout.places:
        raise ValueError("every column of X is different in every row, as an identifier is; `categories` can name one")
    return layout


def is_settled(rows: Rows) -> bool:
    """Whether more rows would leave every kind as it is."""
    columns = [*rows.frame.columns, rows.target]
    return all(cells.form != "text" and not cells.is_categorical and cells.filled.any() for cells in columns)


def _input_kind(cells: Cells, takes_categories: bool, is_whole: bool, notes: Notes) -> str:
    labels = "category" if takes_categories else "number"
    if cells.form == "dates":
        return "time"
    if cells.form == "booleans":
        return labels
    if not cells.filled.any():
        kind = labels if cells.form == "text" or cells.is_categorical else "number"
        notes[f"{cells.what} is empty, and was taken for a {kind}"] = 0
        return kind
    if cells.form == "text":
        return "category" if cells.is_categorical else _text_kind(cells, is_whole, notes)
    if not (cells.is_categorical and takes_categories):
        return "number"
    # As labels, numbers that hardly recur would teach nothing.
    if 2 * len(np.unique(cells.values[cells.filled])) > cells.filled.sum():
        notes[f"{cells.what} was read as numbers, since few of them recur (`categories` can name it)"] = 0
        return "number"
    return "category"


def _ordered_kind(cells: Cells) -> str:
    """What would be a category is, if it is monotone and has an order of its own."""
    if cells.form == "numbers":
        return "number"
    return "yes/no" if _native.is_yes_no(cells.as_text().labels) else "category"


def _text_kind(cells: Cells, is_whole: bool, notes: Notes) -> str:
    verdict, example = _native.judge_text(cells.labels, cells.values)
    match verdict:
        case "unread":
            raise WrongTypeError(
                f"{cells.what} holds numbers or times in a spelling that is not read, such as {example!r}; "
                "convert them, leave it out, or name it in `categories` if they are labels"
            )
        case "identifier" if is_whole or len(cells.values) >= IDENTIFIER_ROWS:
            reason = "is different in every row, as an identifier is"
            notes[f"left out {cells.what}, which {reason} (`categories` can name it)"] = 0
        case "identifier" | "yes/no":
            return "category"
        case "number" | "blank":
            notes[f"{cells.what} holds text, which was read as numbers (`categories` can name it)"] = 0
            return "number"
    return verdict


def _target_kind(cells: Cells) -> str:
    if cells.form == "dates":
        raise ValueError("y holds dates, and a target must be a number")
    if not cells.labels:
        return "yes/no" if cells.form == "booleans" else "number"
    verdict, example = _native.judge_text(cells.labels, cells.values)
    if verdict not in ("number", "clock", "yes/no"):
        raise WrongTypeError(
            f"y holds text, such as {example or cells.labels[0]!r}, and a target must be numbers or yes and no; "
            "BesovClassifier takes any two classes"
        )
    return verdict
