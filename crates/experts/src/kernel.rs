//! The hot loops, compiled for several instruction sets and chosen at run time.
//!
//! Sums run over a fixed number of lanes and nothing is fused, so the choice never changes a bit.
//! They are our own because they make BOA 4 times as fast as plain loops (`hot_paths` times both).

use multiversion::multiversion;

/// The largest size of a loss. Beyond it, the difference of two losses may overflow.
pub const MAX_LOSS: f64 = 1e307;

/// The doubles in an AVX-512 register.
const LANES: usize = 8;

/// Unlike `f64::max`, this is one vector instruction.
#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Reduces `term(a[i], b[i])` by `join`, in independent lanes that the compiler can vectorise.
#[inline(always)]
fn reduce(
    (a, b): (&[f64], &[f64]),
    start: f64,
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<LANES>();
    let (b_blocks, b_rest) = b.as_chunks::<LANES>();
    let mut total = start;
    if !a_blocks.is_empty() {
        let mut lanes = [start; LANES];
        for (a, b) in a_blocks.iter().zip(b_blocks) {
            for lane in 0..LANES {
                lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
            }
        }
        total = lanes.into_iter().fold(start, &join);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(total, |total, (&a, &b)| join(total, term(a, b)))
}

#[inline(always)]
fn sum(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    reduce((a, b), 0.0, term, |a, b| a + b)
}

#[inline(always)]
fn highest(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    reduce(
        (values, values),
        f64::NEG_INFINITY,
        |value, _| term(value),
        max,
    )
}

/// `exp(x)` for `x <= 0`, without branches. It is 0 below -600, as subnormal weights are slow.
#[inline(always)]
fn exp_of_negative(x: f64) -> f64 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    // The high part ends in zeros, so its product with a small integer is exact.
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    const TAYLOR: [f64; 13] = {
        let mut terms = [1.0; 13];
        let mut degree = 1;
        while degree < terms.len() {
            terms[degree] = terms[degree - 1] / degree as f64;
            degree += 1;
        }
        terms
    };
    let inside = max(x, -600.0);
    let rounded = inside * std::f64::consts::LOG2_E + ROUNDER;
    let octaves = rounded - ROUNDER;
    let rest = inside - octaves * LN_2_HIGH - octaves * LN_2_LOW;
    let square = rest * rest;
    let pair = |degree: usize| TAYLOR[degree] + TAYLOR[degree + 1] * rest;
    let four = |degree: usize| pair(degree) + pair(degree + 2) * square;
    let fourth = square * square;
    let series = four(0) + fourth * (four(4) + fourth * (four(8) + fourth * TAYLOR[12]));
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    if x > -600.0 { series * power } else { 0.0 }
}

/// Writes `<weights, losses> - losses[k]`. Returns the largest in size, or NaN for a bad loss.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn regrets(weights: &[f64], losses: &[f64], regrets: &mut [f64]) -> f64 {
    let rough_mean = sum(weights, losses, |weight, loss| weight * loss);
    let (low, high) = (-highest(losses, |loss| -loss), highest(losses, |loss| loss));
    if rough_mean.is_nan() || max(-low, high) > MAX_LOSS {
        return f64::NAN;
    }
    // Measured from a point among the losses, equal losses give regrets of exactly 0, and a
    // common offset costs no precision.
    let pivot = rough_mean.max(low).min(high);
    let mean = sum(weights, losses, |weight, loss| weight * (loss - pivot));
    for (regret, loss) in regrets.iter_mut().zip(losses) {
        *regret = mean - (loss - pivot);
    }
    max((mean - (low - pivot)).abs(), (mean - (high - pivot)).abs())
}

/// `min(1/2, sqrt(complexity / variance))`, the rate of BOA in units of the range.
#[inline(always)]
pub(crate) fn rate(complexity: f64, variance: f64) -> f64 {
    (complexity / max(variance, 4.0 * complexity)).sqrt()
}

/// One round of BOA. `per_range` is 1 / the new range, and `shrink` the old range over the new.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn boa_learn(
    regrets: &[f64],
    per_range: f64,
    shrink: f64,
    complexities: &[f64],
    scores: &mut [f64],
    variances: &mut [f64],
    rates: &mut [f64],
) {
    let states = scores.iter_mut().zip(variances).zip(rates);
    for (((score, variance), eta), (regret, &complexity)) in
        states.zip(regrets.iter().zip(complexities))
    {
        let clipped = regret * per_range;
        let square = clipped * clipped;
        *score = (*score + clipped - *eta * square) * shrink;
        *variance = (*variance + square) * (shrink * shrink);
        *eta = rate(complexity, *variance);
    }
}

/// Writes weights proportional to `rate * exp(rate * score - complexity)`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn boa_weights(
    complexities: &[f64],
    scores: &[f64],
    rates: &[f64],
    weights: &mut [f64],
) {
    for ((weight, complexity), (rate, score)) in weights
        .iter_mut()
        .zip(complexities)
        .zip(rates.iter().zip(scores))
    {
        *weight = rate * score - complexity;
    }
    let top = highest(weights, |exponent| exponent);
    for (weight, rate) in weights.iter_mut().zip(rates) {
        *weight = rate * exp_of_negative(*weight - top);
    }
    let per_total = 1.0 / sum(weights, weights, |weight, _| weight);
    for weight in weights {
        *weight *= per_total;
    }
}

#[cfg(test)]
mod tests {
    use super::exp_of_negative;

    #[test]
    fn exponential_matches_the_standard_library() {
        for step in 0..60_000 {
            let x = -0.009_999_7 * f64::from(step);
            let error = (exp_of_negative(x) / x.exp() - 1.0).abs();
            assert!(error <= 4.0 * f64::EPSILON, "exp({x}) is off by {error}");
        }
        assert_eq!(exp_of_negative(0.0), 1.0);
        assert_eq!(exp_of_negative(-1e300), 0.0);
    }
}
