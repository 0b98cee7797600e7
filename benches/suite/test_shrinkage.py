"""The peers that we wrote ourselves must be right, or beating them shows nothing."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from shrinkage import RATE, TrendFilter, empirical_bayes


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_trend_filtering_agrees_with_a_dense_solver_and_ends_in_a_polynomial(degree):
    rng = np.random.RandomState(degree)
    x, w = np.cumsum(rng.uniform(0.3, 2, 40)), rng.randint(1, 4, 40).astype(float)
    y = np.sin(x / 5) + (x > 20) + 0.3 * rng.randn(40)
    operator = np.diff(np.eye(40), axis=0)
    for order in range(1, degree + 1):
        operator = np.diff(operator * (order / (x[order:] - x[:-order]))[:, None], axis=0)
    root, ours = w**0.5, TrendFilter(x, y, w, degree)
    for penalty in (0.1, 2.0):
        dual = optimize.lsq_linear((operator / root).T, root * y, (-penalty, penalty), "bvls", max_iter=1000).x
        assert ours.fit(penalty) == pytest.approx(y - operator.T @ dual / w, abs=2e-3)
    polynomial = np.polyval(np.polyfit(x, y, degree, w=root), x)
    assert ours.fit(1.1 * ours.largest_penalty()) == pytest.approx(polynomial, abs=2e-3)
    assert ours.fit(0.7 * ours.largest_penalty()) != pytest.approx(polynomial, abs=2e-3)


def test_empirical_bayes_gives_the_posterior_mean_of_the_true_prior():
    rng, chance = np.random.RandomState(0), 0.2
    z = (rng.random_sample(100_000) < chance) * rng.laplace(0, 1 / RATE, 100_000) + rng.randn(100_000)
    probes = np.array([0.51, 1.51, 2.51, 4.01, 9.01, 35.0])
    shrunk = probes * empirical_bayes(np.abs(np.r_[probes, z]))[: len(probes)]
    means = np.linspace(-60, 60, 24_001)
    for probe, ours in zip(probes, shrunk, strict=True):
        joint = chance * stats.laplace.pdf(means, 0, 1 / RATE) * stats.norm.pdf(probe - means)
        evidence = integrate.trapezoid(joint, means) + (1 - chance) * stats.norm.pdf(probe)
        assert ours == pytest.approx(integrate.trapezoid(joint * means, means) / evidence, rel=0.1, abs=0.01)
