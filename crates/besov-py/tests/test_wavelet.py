"""What only the wavelet preset offers."""

import numpy as np
import pytest

from besov import BesovRegressor


def test_the_coefficients_hold_the_energy_of_the_function() -> None:
    X = np.random.default_rng(1).random((1500, 2))
    model = BesovRegressor(preset="wavelet").fit(X, 2.0 * (X[:, 0] > 0.3))
    series = model.expansion()
    assert series.scaling.shape == (8, 8) and series.wavelets[4].shape == (3, 16, 16)
    assert (series.scaling**2).sum() + sum(series.energies.values()) == pytest.approx(4 * 0.7, rel=0.03)
    # The second type is a wavelet along the first column alone.
    assert (series.wavelets[3][1] ** 2).sum() > 0.9 * series.energies[3]
    # So few rows resolve two levels, which are too few for a slope.
    assert series.smoothness is None
    x = np.arange(2000.0)[:, None]
    steps = BesovRegressor(preset="wavelet").fit(x, x[:, 0] // 317 % 2 * 3)
    assert steps.expansion().smoothness == pytest.approx(0.5, abs=0.2)


def test_it_sends_other_tables_to_the_default_preset() -> None:
    X = np.random.default_rng(2).random((30, 4))
    with pytest.raises(ValueError, match="use the default preset"):
        BesovRegressor(preset="wavelet").fit(X, X[:, 0])
    with pytest.raises(ValueError, match="use the default preset"):
        BesovRegressor(preset="wavelet").fit([["a"], ["b"]] * 15, X[:, 0])
    with pytest.raises(ValueError, match="wavelet expansion"):
        BesovRegressor().fit(X, X[:, 0]).expansion()


def test_tied_points_get_about_their_means() -> None:
    # Five values an axis lie on the faces of the dyadic cells. A mean of 80 rows has the variance 0.0011.
    rng = np.random.default_rng(3)
    X = rng.integers(0, 5, (2000, 2)).astype(float)
    truth = np.sin(2 * X[:, 0] * X[:, 1])
    model = BesovRegressor(preset="wavelet").fit(X, truth + 0.3 * rng.standard_normal(2000))
    assert np.mean((model.predict(X) - truth) ** 2) < 0.007
