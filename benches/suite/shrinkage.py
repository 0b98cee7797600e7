"""The solvers of two peers: trend filtering, and empirical-Bayes shrinkage of wavelet coefficients.

`test_shrinkage.py` holds each to a plain method. Needs numpy and scipy.
"""

import numpy as np
from scipy import linalg, special

Array = np.ndarray

# The interior-point method aims at this share of the present duality gap, and ends at this share of the loss.
CENTRING = 0.1
TOLERANCE = 1e-5
MAX_STEPS = 60


def differences(x: Array, degree: int) -> Array:
    """The operator whose null space is the polynomials of this degree: row i weighs the points i, i + 1, ..."""
    rows = np.ones((len(x), 1))
    for order in range(degree + 1):
        if order:
            rows = rows * (order / (x[order:] - x[:-order]))[:, None]
        blank = np.zeros((len(rows) - 1, 1))
        rows = np.hstack([blank, rows[1:]]) - np.hstack([rows[:-1], blank])
    return rows


class TrendFilter:
    """Minimises sum(w * (y - fit)^2) / 2 + penalty * |D fit|_1, as in Tibshirani (2014), for increasing x.

    The method is a primal-dual interior-point one. Each step solves for the fit and the dual together,
    in one banded system: eliminating the fit would square a condition number that is already large.
    """

    def __init__(self, x: Array, y: Array, w: Array, degree: int) -> None:
        self.y, self.w, self.rows = y, w, differences(x, degree)
        count, width = self.rows.shape
        # Unknown 2i is the fit at point i. Each dual lies amid its points, and the spare odd places are idle.
        self.duals = 2 * (np.arange(count) + (width - 1) // 2) + 1
        points = 2 * (np.arange(count)[:, None] + np.arange(width))
        offsets = self.duals[:, None] - points
        self.reach = int(np.abs(offsets).max())
        self.band = np.zeros((2 * self.reach + 1, 2 * len(x)))
        self.band[self.reach, ::2], self.band[self.reach, 1::2] = w, 1
        self.band[self.reach + offsets, points] = self.rows
        self.band[self.reach - offsets, self.duals[:, None]] = self.rows

    def solve(self, slack: Array | float, wanted: Array | float) -> tuple[Array, Array]:
        """The fit and the dual u for which w * (fit - y) + D'u = 0 and D fit - slack * u = wanted."""
        right = np.zeros(self.band.shape[1])
        right[::2], right[self.duals], self.band[self.reach, self.duals] = self.w * self.y, wanted, -slack
        both = linalg.solve_banded((self.reach, self.reach), self.band, right, check_finite=False)
        return both[::2], both[self.duals]

    def largest_penalty(self) -> float:
        """The least penalty at which the fit is one polynomial."""
        return float(np.abs(self.solve(0.0, 0.0)[1]).max())

    def fit(self, penalty: float) -> Array:
        count, width = self.rows.shape
        bends = (self.rows * np.lib.stride_tricks.sliding_window_view(self.y, width)).sum(axis=1)
        # D fit is the first row of `parts` less the second, and each row is paired with one bound on the dual.
        signs, fit, dual = np.array([[1.0], [-1.0]]), self.y, np.zeros(count)
        parts = np.maximum(signs * bends, 0) + np.abs(bends).mean() + 1e-12
        for _ in range(MAX_STEPS):
            room = penalty - signs * dual
            gap = (parts * room).sum()
            if gap < TOLERANCE * (self.w @ (self.y - fit) ** 2):
                break
            centre, ratios = CENTRING * gap / parts.size / room, parts / room
            slack = ratios[0] + ratios[1]
            new_fit, new_dual = self.solve(slack, centre[0] - centre[1] - slack * dual)
            move = signs * (new_dual - dual)
            change = centre - parts + ratios * move
            step = 1 / max(1.0, 1.01 * (move / room).max(), -1.01 * (change / parts).min())
            fit, dual, parts = fit + step * (new_fit - fit), dual + step * (new_dual - dual), parts + step * change
        return fit


# The prior of Johnstone and Silverman (2005): zero, or else Laplace with this rate, in units of the noise.
RATE = 0.5
# The sizes of coefficient at which the rule is tabulated, and the prior chances of not being zero that are tried.
SIZE_STEP = 0.02
SIZES = np.arange(0.5, 1500) * SIZE_STEP
CHANCES = np.geomspace(1e-5, 1, 60)[:, None]


def laplace_posterior(z: Array) -> tuple[Array, Array]:
    """For a mean from the Laplace law, the density of z over that of noise alone, and the posterior mean."""
    above, below = (special.erfcx((RATE - side * z) / 2**0.5) for side in (1, -1))
    return RATE / 2 * (np.pi / 2) ** 0.5 * (above + below), z - RATE * (above - below) / (above + below)


ODDS, MEANS = laplace_posterior(SIZES)
EVIDENCE = 1 - CHANCES + CHANCES * ODDS
LOG_EVIDENCE = np.log(EVIDENCE)
FACTORS = (CHANCES * ODDS / EVIDENCE * MEANS / SIZES).astype(np.float32)


def empirical_bayes(sizes: Array) -> Array:
    """The factors that take coefficients of these sizes to their posterior means, under the likeliest prior."""
    places = np.minimum(sizes / SIZE_STEP, len(SIZES) - 1).astype(int)
    factors = FACTORS[np.argmax(LOG_EVIDENCE @ np.bincount(places.ravel(), minlength=len(SIZES)))][places]
    return np.where(sizes > SIZES[-1], 1 - RATE / np.maximum(sizes, 1), factors)
