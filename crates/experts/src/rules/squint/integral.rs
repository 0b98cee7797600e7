//! The integral behind Squint's weights, without overflow or cancellation.

use std::f64::consts::PI;

/// The positive nodes of 8-point Gauss-Legendre quadrature on [-1, 1], with their weights.
const GAUSS_LEGENDRE: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// The logarithm of the integral of `exp(eta regret - eta^2 variance)` over `eta` in [0, 1/2].
pub(super) fn log_integral(regret: f64, variance: f64) -> f64 {
    let exponent = |rate: f64| rate * (regret - rate * variance);
    if regret.abs() + variance <= 1.0 {
        let at = |node: f64| exponent((1.0 + node) / 4.0).exp();
        let terms = GAUSS_LEGENDRE
            .iter()
            .map(|&(node, weight)| weight * (at(node) + at(-node)));
        return (terms.sum::<f64>() / 4.0).ln();
    }
    // A Gaussian integral from `low` to `high`. Each branch factors out the integrand's peak.
    let root = variance.max(1e-100).sqrt();
    let low = -regret / (2.0 * root);
    let high = low + root / 2.0;
    let at_end = exponent(0.5);
    let log_area = if regret <= 0.0 {
        (erfcx(low) - at_end.exp() * erfcx(high)).ln()
    } else if regret >= variance {
        at_end + (erfcx(-high) - (-at_end).exp() * erfcx(-low)).ln()
    } else {
        low * low + (libm::erf(high) + libm::erf(-low)).ln()
    };
    log_area + (PI.sqrt() / (2.0 * root)).ln()
}

/// `exp(x^2) erfc(x)` for `x >= 0`, by Laplace's continued fraction once the product loses digits.
fn erfcx(x: f64) -> f64 {
    if x < 6.0 {
        return (x * x).exp() * libm::erfc(x);
    }
    let fraction = (1..=16)
        .rev()
        .fold(x, |tail, depth| x + f64::from(depth) / 2.0 / tail);
    1.0 / (PI.sqrt() * fraction)
}

#[cfg(test)]
mod tests {
    use super::log_integral;

    #[test]
    fn matches_80_digit_arithmetic() {
        // Regret, variance and the value from mpmath 1.4.1.
        let cases: &[(f64, f64, f64)] = &[
            (0.3, 1e-14, -0.6172098562784436),
            (-1000.0, 1e-14, -6.907755278982137),
            (-0.99, 1e-06, -0.9304586443529541),
            (0.0, 0.01, -0.6939802361596036),
            (20.0, 0.01, 7.002172315859328),
            (0.3, 0.5, -0.6597447056636473),
            (-1000.0, 0.5, -6.907756278979637),
            (-0.99, 1.01, -1.0018478883669866),
            (0.0, 7.0, -1.1570699783845322),
            (20.0, 7.0, 5.614623482259616),
            (0.3, 100.0, -2.4063595347476667),
            (-1000.0, 100.0, -6.907955179080663),
            (-0.99, 10000.0, -4.731529009229966),
            (0.0, 100000000.0, -9.331122609611429),
            (20.0, 100000000.0, -9.329993866961313),
        ];
        for &(regret, variance, expected) in cases {
            let error = (log_integral(regret, variance) - expected).abs();
            assert!(
                error <= 1e-13 * expected.abs().max(1.0),
                "({regret}, {variance}): {error}"
            );
        }
    }
}
