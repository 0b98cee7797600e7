#!/usr/bin/env python3
"""Print confseq's last 95% interval on each stream, and its CPU seconds for the intervals at all counts.

Usage: peer.py FOLDER > confseq.tsv

It needs confseq 0.0.11 and numpy 1, whose wheels go up to Python 3.10.
"""

import sys
import time
from pathlib import Path

import numpy as np
from confseq import betting, boundaries, predmix

DELTA = 0.05


def mean(rows: np.ndarray, _: float) -> tuple[float, float]:
    """The narrower of two: betting gives the whole range once it has ruled out every point of its grid."""
    methods = betting.hedged_cs, predmix.predmix_empbern_twosided_cs
    sequences = (method(rows, DELTA, running_intersection=False) for method in methods)
    return min(((lower[-1], upper[-1]) for lower, upper in sequences), key=lambda ends: ends[1] - ends[0])


def quantile(rows: np.ndarray, level: float) -> tuple[float, float]:
    """The beta-binomial mixture, tuned as `Quantile::new` is. Only the last ranks are looked up."""
    variances = level * (1 - level) * np.arange(1, len(rows) + 1)
    below, above = (
        boundaries.beta_binomial_mixture_bound(variances, DELTA, 100, g, 1 - g, DELTA, False)[-1]
        for g in (1 - level, level)
    )
    ordered, expected = np.sort(rows), level * len(rows)
    return ordered[int(np.floor(expected - below))], ordered[int(np.ceil(expected + above)) - 1]


def difference(rows: np.ndarray, share: float) -> tuple[float, float]:
    """The treatment effect of confseq's demonstration, which is told the share of each arm.

    It is an augmented inverse-probability estimate under the gamma-exponential mixture, tuned for
    the same count as `Difference::new`.
    """
    arms, values = rows.T

    def past_mean(chosen: np.ndarray) -> np.ndarray:
        return np.append(0.5, (np.cumsum(chosen * values) / np.maximum(np.cumsum(chosen), 1))[:-1])

    control, treated = past_mean(1 - arms), past_mean(arms)
    residuals = np.where(arms == 1, (values - treated) / share, (control - values) / (1 - share))
    tuned_for, scale = 300 / min(share, 1 - share) ** 2, 2 / min(share, 1 - share)
    bounds = boundaries.gamma_exponential_mixture_bound(np.cumsum(residuals**2), DELTA / 2, tuned_for, scale, DELTA / 2)
    estimate, radius = np.mean(treated - control + residuals), bounds[-1] / len(rows)
    return estimate - radius, estimate + radius


def main() -> None:
    methods = {"mean": mean, "quantile": quantile, "difference": difference}
    for path in sorted(Path(sys.argv[1]).iterdir()):
        target, _, parameter = path.read_text().partition("\n")[0].split()
        rows = np.loadtxt(path, skiprows=1)
        start = time.process_time()
        lower, upper = methods[target](rows, float(parameter))
        print(path.name, f"{lower:.10g}", f"{upper:.10g}", f"{time.process_time() - start:.3g}", sep="\t")


if __name__ == "__main__":
    main()
