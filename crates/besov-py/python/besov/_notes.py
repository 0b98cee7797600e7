"""What a user should hear of rows that were read without an error."""

import inspect
import warnings
from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

# Each note, with the number of rows that it concerns, or 0 if it counts none.
Notes: TypeAlias = Counter[str]
NOTABLE_SHARE = 0.01


class InputWarning(UserWarning):
    """The input was read, but by a guess or with a loss that may not be wanted."""


def add(notes: Notes, found: Iterable[tuple[str, int]]) -> None:
    for note, rows in found:
        notes[note] += rows


def warn(notes: Notes) -> None:
    """Raises each note as a warning at the user's own line."""
    if not notes:
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note, rows in notes.items():
        warnings.warn(f"{note}: {rows}" if rows else note, InputWarning, stacklevel=level)


def warn_of_outliers(share: float) -> None:
    """Warns if the rows that a fit set aside hold a notable `share` of the target's total."""
    if share > NOTABLE_SHARE:
        note = f"the rows set aside as outliers hold {share:.1%} of the target's total; keep_outliers=True keeps them"
        warn(Notes({note: 0}))
