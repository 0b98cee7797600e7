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


def test_the_guard_sets_aside_the_row_that_dominates():
    forecasts = FORECASTS.copy()
    forecasts[5] = np.nan
    forecasts[150, 0] += 1000
    assert aggregate(forecasts, Y).dominant_row == 150
    guarded = aggregate(forecasts, Y, guard=True)
    assert (guarded.glitches, guarded.dominant_row) == ((150,), None)
    assert guarded.loss < 0.2


def test_blocks_and_delays_count_rows_without_a_forecast():
    forecasts = FORECASTS.copy()
    forecasts[1] = np.nan
    prompt = aggregate(forecasts, Y, method="boa").weights
    late = aggregate(forecasts, Y, method="boa", block=24, delay=2).weights
    assert_allclose(late[24:48], np.tile(prompt[22], (24, 1)))


def test_several_quantiles_do_not_cross():
    y = np.random.default_rng(0).random(3000)
    found = aggregate(np.tile([0, 1], (3000, 1)), y, quantile=[0.1, 0.5, 0.9])
    assert (np.diff([each.predictions for each in found.values()], axis=0) >= 0).all()
    for level, each in found.items():
        assert np.mean(y <= each.predictions) == pytest.approx(level, abs=0.03)


def test_ridge_finds_a_blend_that_is_not_convex():
    found = aggregate(np.column_stack([Y + 1, Y + 2]), Y, method="ridge")
    assert_allclose(found.final_weights, [2, -1], atol=0.03)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "best"}, "ml-poly"),
        ({"rate": 1}, "rate"),
        ({"prior": [1]}, "prior"),
        ({"switches": -1}, "switches"),
        ({"block": 0}, "block"),
        ({"delay": 1.5}, "delay"),
        ({"penalty": 1}, "penalty"),
        ({"quantile": []}, "quantile"),
        ({"quantile": [0.9, 0.1]}, "quantile"),
        ({"quantile": [0.1, 0.9], "loss": "square"}, "quantile"),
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
