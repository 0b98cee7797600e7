import numpy as np
import pytest
from numpy.testing import assert_allclose

from besov import aggregate

Y = np.sin(np.arange(300))
FORECASTS = np.column_stack([Y - 1, Y + 3])


def test_losses_and_oracles_match_their_closed_forms():
    found = aggregate(FORECASTS, Y)
    assert found.loss == pytest.approx(np.mean((found.predictions - Y) ** 2))
    assert found.uniform_loss == pytest.approx(1)
    assert_allclose(found.expert_losses, [1, 9])
    assert_allclose(found.final_weights, [0.75, 0.25], atol=0.01)
    assert found.oracles.expert == (0, pytest.approx(1))
    assert_allclose(found.oracles.convex.weights, [0.75, 0.25], atol=1e-6)
    assert found.oracles.linear.loss == pytest.approx(0, abs=1e-9)
    assert found.oracles.sequence.columns == [0] * 300


def test_without_the_gradient_trick_it_follows_the_best_expert():
    found = aggregate(FORECASTS, Y, gradient_trick=False, oracles=False)
    assert found.final_weights[0] > 0.99
    assert found.oracles is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "best"}, "ml-poly"),
        ({"rate": 1}, "rate"),
        ({"prior": [1]}, "prior"),
        ({"switches": -1}, "switches"),
        ({"y": Y[1:]}, "299"),
        ({"forecasts": FORECASTS * np.nan}, "no row has a forecast"),
        ({"forecasts": np.zeros((300, 2), "M8[s]")}, "dates"),
        ({"forecasts": [[np.nan], [1], [np.inf]], "y": [1, 1, 1]}, "row 2"),
        ({"forecasts": [[np.nan], [1], [1]], "y": [1, 1, 0], "loss": "percentage"}, "row 2"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        aggregate(**{"forecasts": FORECASTS, "y": Y} | arguments)
