//! The loops of [`DenseFreeGrad`](crate::DenseFreeGrad), free of branches and calls so that they
//! vectorise. No multiply-add is fused, so every instruction set gives the same bits.

use std::f64::consts::LOG2_E;

use multiversion::multiversion;

use crate::MAX_PREDICTION;
use crate::learners::free_grad::bet;
use crate::learners::scale::MAX_EXPONENT;

/// `exp(x)` to a few units in the last place, for `x` up to [`MAX_EXPONENT`]; zero below -708.
#[inline(always)]
fn exp(x: f64) -> f64 {
    // Adding 1.5 * 2^52 rounds to an integer, and leaves it in the low bits.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    // ln 2 in two parts, the first short enough that its multiples are exact.
    const LN_2_HIGH: f64 = 726_817.0 / 1_048_576.0;
    const LN_2_LOW: f64 = 4.749_325_039_031_672_6e-7;
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut n) = ([1.0; 14], 1);
        while n < terms.len() {
            terms[n] = terms[n - 1] / n as f64;
            n += 1;
        }
        terms
    };

    let shifted = x * LOG2_E + ROUND;
    let twos = shifted - ROUND;
    let rest = (x - twos * LN_2_HIGH) - twos * LN_2_LOW;
    // Estrin's scheme: short chains of dependent operations.
    let square = rest * rest;
    let fourth = square * square;
    let pair = |n: usize| TAYLOR[n] + TAYLOR[n + 1] * rest;
    let quad = |n: usize| pair(n) + pair(n + 2) * square;
    let series = (quad(0) + quad(4) * fourth) + (quad(8) + pair(12) * fourth) * (fourth * fourth);
    let power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x < -708.0 { 0.0 } else { series * power }
}

/// `min` as one instruction, for operands that are not NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Whether no gradient is NaN or beyond the hint.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn all_within(gradient: &[f64], hint: f64) -> bool {
    gradient
        .iter()
        .fold(true, |all, value| all & (value.abs() <= hint))
}

/// One round of FreeGrad on every coordinate.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn step(
    gradient: &[f64],
    hint: f64,
    log_wealth: f64,
    sums: &mut [f64],
    variances: &mut [f64],
    point: &mut [f64],
) {
    for (((gradient, sum), variance), value) in gradient.iter().zip(sums).zip(variances).zip(point)
    {
        let gradient = gradient / hint;
        let outward = (value.abs() >= MAX_PREDICTION) & (gradient * *value < 0.0);
        let gradient = if outward { 0.0 } else { gradient };
        *sum -= gradient;
        *variance += gradient * gradient;
        *value = prediction(*sum, *variance, log_wealth);
    }
}

#[inline(always)]
pub(super) fn prediction(sum: f64, variance: f64, log_wealth: f64) -> f64 {
    let (factor, exponent) = bet(sum, variance);
    let value = factor * exp(lesser(log_wealth + exponent, MAX_EXPONENT));
    lesser(value.abs(), MAX_PREDICTION).copysign(value)
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_matches_the_standard_library() {
        for step in -70_800..=70_000 {
            let x = f64::from(step) / 100.0;
            assert!(
                (super::exp(x) / x.exp() - 1.0).abs() <= 4.0 * f64::EPSILON,
                "at {x}"
            );
        }
        assert_eq!(super::exp(-1e300), 0.0);
    }
}
