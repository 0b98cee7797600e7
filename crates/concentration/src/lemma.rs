//! The technical lemmas of Liautaud, Gaillard and Wintenberger, "High-Probability Minimax Adaptive
//! Estimation in Besov Spaces via Online-to-Batch", with their constants corrected.
//!
//! `Z` is an adapted process and `E` the expectation given the past. Sums run up to any time: each
//! probability covers all times at once.

use std::f64::consts::LN_2;

use crate::error::{Error, log_inverse, non_negative, positive, require};
use crate::inequality::bercu_touati;

/// The exponential inequality: a bound on `ln E exp(rate Z)`, for `0 <= Z <= largest` with this
/// `mean` and `rate < 1 / largest`.
pub fn log_moment_bound(mean: f64, largest: f64, rate: f64) -> Result<f64, Error> {
    let step = non_negative("rate", rate)? * positive("largest", largest)?;
    require(step < 1.0, "rate * largest", step, "below 1")?;
    Ok(rate * non_negative("mean", mean)? / (1.0 - step))
}

/// Ville's lemma: if `E exp(Z) <= 1`, then with probability `1 - delta` the sum of `Z` never
/// exceeds this.
pub fn exponent_sum_bound(delta: f64) -> Result<f64, Error> {
    log_inverse(delta)
}

/// Its corollary: with probability `1 - delta`, a bound on the sum of `0 <= Z <= largest`, where
/// `expected` is the sum of `E Z`.
pub fn non_negative_sum_bound(expected: f64, largest: f64, delta: f64) -> Result<f64, Error> {
    Ok(2.0 * non_negative("expected", expected)?
        + 2.0 * positive("largest", largest)? * log_inverse(delta)?)
}

/// Second-order concentration: with probability `1 - delta`, a bound on the sum of `E Z - Z`, from
/// the sums of `Z^2` and of `E Z^2`, for a fixed `rate` (gamma).
///
/// The paper prints `2 / gamma` before the logarithm. `1 / gamma` is enough, and is used here.
pub fn second_order(
    squares: f64,
    expected_squares: f64,
    rate: f64,
    delta: f64,
) -> Result<f64, Error> {
    bercu_touati(
        squares,
        non_negative("expected_squares", expected_squares)?,
        rate,
        delta,
    )
}

/// Second-order concentration for `|Z| <= largest` (D): with probability **`1 - 2 delta`**, the sum
/// of `E Z - Z` is at most `3 gamma / 2 * expected_squares + (gamma D^2 + 1 / gamma) ln(1 / delta)`.
///
/// The paper prints `2 D^2` for `gamma D^2`, which is false for a large `rate` (gamma).
pub fn second_order_bounded(
    expected_squares: f64,
    largest: f64,
    rate: f64,
    delta: f64,
) -> Result<f64, Error> {
    let squares = non_negative_sum_bound(
        expected_squares,
        positive("largest", largest)?.powi(2),
        delta,
    )?;
    second_order(squares, expected_squares, rate, delta)
}

/// The sup-norm of a function in the Besov ball of this `radius` (B), when `s - d/p >= excess`
/// (kappa).
///
/// `overlap` bounds, at any point, the sum of the absolute values of one level's functions (all
/// wavelet types together) and that of the scaling functions, both without the factor `2^(jd/2)`.
/// The paper leaves out the scaling functions' term.
pub fn function_sup_norm(radius: f64, overlap: f64, excess: f64) -> Result<f64, Error> {
    let levels = -1.0 / (-positive("excess", excess)? * LN_2).exp_m1();
    // In this order, no product that underflows meets one that overflows.
    Ok((1.0 + levels) * positive("radius", radius)? * positive("overlap", overlap)?)
}

/// The sup-norm of an expansion over the scaling functions and `depth + 1` levels of wavelets whose
/// coefficients are within `radius * 2^(-jd/2)`, with `overlap` as in [`function_sup_norm`].
///
/// That makes `depth + 2` terms, where the paper counts `depth + 1`.
pub fn predictor_sup_norm(radius: f64, overlap: f64, depth: u32) -> Result<f64, Error> {
    Ok(positive("radius", radius)? * positive("overlap", overlap)? * (f64::from(depth) + 2.0))
}
