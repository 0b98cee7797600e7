"""Combining forecasts."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._table import Values, read_table, read_target


class Expert(NamedTuple):
    """One expert, by its column from 0, and its mean loss."""

    column: int
    loss: float


class Blend(NamedTuple):
    """A fixed weight for each expert, and their mean loss."""

    weights: Values
    loss: float


class Switching(NamedTuple):
    """The expert followed in each row that has a target and a forecast, and their mean loss."""

    columns: list[int]
    loss: float


class Oracles(NamedTuple):
    """The best in hindsight. Where an expert sleeps, the mean of the others stands in for it."""

    expert: Expert
    convex: Blend
    linear: Blend
    sequence: Switching


@dataclass(frozen=True, eq=False)
class Aggregation:
    """What `aggregate` found. Every loss is a mean over the rows that have a target."""

    predictions: Values
    """Each row's prediction, made before its target was seen. NaN if the row has no forecast."""
    weights: Values
    """The weights behind the predictions, in the shape of the forecasts."""
    final_weights: Values
    """The weights for a next row in which all experts are awake."""
    loss: float | None
    """The loss of the predictions, if any row has a target."""
    uniform_loss: float | None
    """The loss of the plain mean of the forecasts."""
    expert_losses: Values
    """Each expert's loss where it is awake. NaN if it never is."""
    oracles: Oracles | None
    """The best in hindsight, unless turned off or no row has a target."""
    rate: float | None
    """The rate in use at the end, for "ewa" and "fixed-share"."""
    share: float | None
    """The share in use at the end, for "fixed-share"."""
    names: list[str] | None
    """The experts' names, if the forecasts came in a frame."""


def aggregate(
    forecasts: ArrayLike,
    y: ArrayLike,
    *,
    method: str = "ml-poly",
    loss: Literal["square", "absolute", "percentage", "pinball"] = "square",
    quantile: float | None = None,
    gradient_trick: bool = True,
    prior: ArrayLike | None = None,
    forgetting: float = 0.0,
    rate: float | None = None,
    share: float | None = None,
    switches: int = 5,
    oracles: bool = True,
) -> Aggregation:
    """Blends forecasts, learning their weights row by row, as `besov aggregate` does.

    Parameters
    ----------
    forecasts : array or frame of shape (rows, experts)
        Oldest row first. NaN means that the expert is asleep.
    y : array of shape (rows,)
        What was forecast. A row with NaN is only predicted.
    method : str, default="ml-poly"
        The rule that moves the weights, by the command's name for it, such as "boa" or "ewa".
    loss : {"square", "absolute", "percentage", "pinball"}, default="square"
        The loss that is learnt from and reported.
    quantile : float, default=None
        The quantile that the pinball loss aims at: 0.5 by default.
    gradient_trick : bool, default=True
        Aim at the best blend. With False, aim at the best expert.
    prior : array of shape (experts,), default=None
        A positive starting weight for each expert: equal by default.
    forgetting : float, default=0.0
        The share of the past to forget in each row.
    rate, share : float, default=None
        The rate of "ewa" and "fixed-share", and the share of the latter: tuned by default.
    switches : int, default=5
        How often the best sequence of experts in hindsight may switch.
    oracles : bool, default=True
        With False, skip the comparisons in hindsight, which take most of the time.

    Examples
    --------
    >>> truth = np.sin(np.arange(200))
    >>> aggregate(np.column_stack([truth - 1, truth + 3]), truth).final_weights.round(2)
    array([0.75, 0.25])
    """
    table = read_table(forecasts, "forecasts")
    if any(table.is_time):
        raise ValueError(f"column {table.labels[table.is_time.index(True)]!r} holds dates, not forecasts")
    targets, _ = read_target(y, len(table.values))
    rows = np.flatnonzero(~np.isnan(table.values).all(axis=1))
    if len(rows) == 0:
        raise ValueError("no row has a forecast")

    options: dict[str, Any] = {
        "method": str(method),
        "loss": str(loss),
        "gradient_trick": _arguments.flag("gradient_trick", gradient_trick),
        "prior": None,
        "forgetting": _arguments.number("forgetting", forgetting),
        "switches": _arguments.count("switches", switches),
        "oracles": _arguments.flag("oracles", oracles),
    }
    for name, value in {"quantile": quantile, "rate": rate, "share": share}.items():
        options[name] = None if value is None else _arguments.number(name, value)
    if prior is not None:
        options["prior"] = [_arguments.number("a prior weight", weight) for weight in np.atleast_1d(prior).tolist()]
    found = _native.aggregate(table.values.ravel(), targets, table.values.shape[1], rows.tolist(), options)

    predictions, weights = np.full_like(targets, np.nan), np.full_like(table.values, np.nan)
    predictions[rows], weights[rows] = found.pop("predictions"), found.pop("weights").reshape(len(rows), -1)
    if best := found.pop("oracles"):
        best = Oracles(Expert(*best[0]), Blend(*best[1]), Blend(*best[2]), Switching(*best[3]))
    return Aggregation(predictions=predictions, weights=weights, oracles=best, names=table.names, **found)
