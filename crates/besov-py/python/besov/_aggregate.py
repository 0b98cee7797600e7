"""Combining forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._table import Values, read_table, read_target

Loss = Literal["square", "absolute", "percentage", "pinball"]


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
    glitches: tuple[int, ...] = ()
    """The rows in which the guard set aside a forecast or the target."""
    dominant_row: int | None = None
    """A row that alone holds much of the loss. If it is a glitch, use `guard=True`."""


class _Settings(TypedDict, total=False):
    """The keywords of `aggregate` that leave the type of its result alone."""

    method: str
    loss: Loss | None
    gradient_trick: bool
    prior: ArrayLike | None
    forgetting: float
    rate: float | None
    share: float | None
    penalty: float | None
    guard: bool
    delay: int
    block: int
    switches: int
    oracles: bool


@overload
def aggregate(
    forecasts: ArrayLike, y: ArrayLike, *, quantile: float | None = None, **settings: Unpack[_Settings]
) -> Aggregation: ...
@overload
def aggregate(
    forecasts: ArrayLike, y: ArrayLike, *, quantile: Sequence[float] | Values, **settings: Unpack[_Settings]
) -> dict[float, Aggregation]: ...
def aggregate(
    forecasts: ArrayLike,
    y: ArrayLike,
    *,
    method: str = "ml-poly",
    loss: Loss | None = None,
    quantile: float | Sequence[float] | Values | None = None,
    gradient_trick: bool = True,
    prior: ArrayLike | None = None,
    forgetting: float = 0.0,
    rate: float | None = None,
    share: float | None = None,
    penalty: float | None = None,
    guard: bool = False,
    delay: int = 0,
    block: int = 1,
    switches: int = 5,
    oracles: bool = True,
) -> Aggregation | dict[float, Aggregation]:
    """Blends forecasts, learning their weights row by row, as `besov aggregate` does.

    Parameters
    ----------
    forecasts : array or frame of shape (rows, experts)
        Oldest row first. NaN means that the expert is asleep.
    y : array of shape (rows,)
        What was forecast. A row with NaN is only predicted.
    method : str, default="ml-poly"
        The rule that moves the weights, by the command's name for it, such as "boa" or "ridge".
    loss : {"square", "absolute", "percentage", "pinball"}, default=None
        The loss that is learnt from and reported: "square" by default, or "pinball" with a quantile.
    quantile : float or sequence of float, default=None
        The quantile that the pinball loss aims at: 0.5 by default. For a rising sequence, the result
        is a dict with an `Aggregation` for each, whose predictions never cross.
    gradient_trick : bool, default=True
        Aim at the best blend. With False, aim at the best expert.
    prior : array of shape (experts,), default=None
        A positive starting weight for each expert: equal by default.
    forgetting : float, default=0.0
        The share of the past to forget in each row.
    rate, share : float, default=None
        The rate of "ewa" and "fixed-share", and the share of the latter: tuned by default.
    penalty : float, default=None
        The penalty of "ridge", in squared units of `y`: by default it follows the errors.
    guard : bool, default=False
        Set aside forecasts and targets that are glitches.
    delay : int, default=0
        Learn a row's target only after this many more rows are predicted.
    block : int, default=1
        Predict this many rows at once, such as the 24 hours of a day.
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

    levels = [] if quantile is None else _numbers("quantile", quantile)
    several = quantile is not None and np.ndim(quantile) > 0
    if several and not levels:
        raise ValueError("quantile must hold at least one level")
    options: dict[str, Any] = {
        "method": str(method),
        "loss": str(loss) if loss is not None else "pinball" if levels else "square",
        "quantiles": levels,
        "prior": None if prior is None else _numbers("a prior weight", prior),
        "forgetting": _arguments.number("forgetting", forgetting),
    }
    for name, choice in {"gradient_trick": gradient_trick, "guard": guard, "oracles": oracles}.items():
        options[name] = _arguments.flag(name, choice)
    for name, count in {"delay": delay, "block": block, "switches": switches}.items():
        options[name] = _arguments.count(name, count)
    for name, value in {"rate": rate, "share": share, "penalty": penalty}.items():
        options[name] = None if value is None else _arguments.number(name, value)

    results = []
    for found in _native.aggregate(table.values.ravel(), targets, table.values.shape[1], rows.tolist(), options):
        predictions, weights = np.full_like(targets, np.nan), np.full_like(table.values, np.nan)
        predictions[rows], weights[rows] = found.pop("predictions"), found.pop("weights").reshape(len(rows), -1)
        if best := found.pop("oracles"):
            best = Oracles(Expert(*best[0]), Blend(*best[1]), Blend(*best[2]), Switching(*best[3]))
        results.append(Aggregation(predictions=predictions, weights=weights, oracles=best, names=table.names, **found))
    return dict(zip(levels, results, strict=True)) if several else results[0]


def _numbers(name: str, values: ArrayLike) -> list[float]:
    return [_arguments.number(name, value) for value in np.atleast_1d(values).tolist()]
