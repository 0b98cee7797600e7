//! Classical inequalities, each solved for the deviation that has probability at most `delta`.
//!
//! `S` is a sum of martingale differences `d`, `[S]` the sum of their squares and `<S>` the sum of
//! their conditional variances. A `rate` must be chosen before the data are seen.
//!
//! ```
//! use concentration::inequality::clopper_pearson;
//!
//! // No failure in 100 trials: with 90% confidence the failure rate is under 3%.
//! assert!(clopper_pearson(0, 100, 0.1)?.upper() < 0.03);
//! # Ok::<(), concentration::Error>(())
//! ```

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

use statrs::function::beta::beta_reg;

use crate::error::{Error, at_least, log_inverse, non_negative, positive, probability, require};
use crate::interval::{Interval, Support};
use crate::root::bisect;

/// Below this, `e^x - 1 - x` cancels.
const SMALL_STEP: f64 = 1e-4;

/// A little above this, `e^x` overflows.
const LARGEST_STEP: f64 = 700.0;

/// Ville: the level that a non-negative supermartingale from `start` stays below for ever.
pub fn ville(start: f64, delta: f64) -> Result<f64, Error> {
    Ok(positive("start", start)? / probability("delta", delta)?)
}

/// Freedman: a bound on `S` at all times at which `<S> <= variance`, for `d <= largest`.
///
/// `variance` is fixed in advance. For one that is measured, see [`boundary`](crate::boundary).
pub fn freedman(variance: f64, largest: f64, delta: f64) -> Result<f64, Error> {
    let log = log_inverse(delta)?;
    let (variance, largest) = (
        non_negative("variance", variance)?,
        non_negative("largest", largest)?,
    );
    Ok((2.0 * variance * log).sqrt() + 2.0 * largest * log / 3.0)
}

/// Freedman's line: a bound on `S` at all times, for `d <= largest`, where `variance` is `<S>` so far.
pub fn freedman_line(variance: f64, largest: f64, rate: f64, delta: f64) -> Result<f64, Error> {
    let step = positive("rate", rate)? * positive("largest", largest)?;
    require(step <= LARGEST_STEP, "rate * largest", step, "at most 700")?;
    // Near zero, the series of (e^x - 1 - x) / x^2 is below 1/2 + x/5.
    let curvature = if step < SMALL_STEP {
        0.5 + step / 5.0
    } else {
        (step.exp_m1() - step) / (step * step)
    };
    Ok(non_negative("variance", variance)? * rate * curvature + log_inverse(delta)? / rate)
}

/// Bernstein: how far the mean of `count` independent terms can exceed its expectation, when each
/// has at most this `variance` and exceeds its own expectation by at most `largest`.
pub fn bernstein(count: u64, variance: f64, largest: f64, delta: f64) -> Result<f64, Error> {
    let count = positive("count", count as f64)?;
    freedman(
        non_negative("variance", variance)? / count,
        non_negative("largest", largest)? / count,
        delta,
    )
}

/// Bercu and Touati: a bound on `S` at all times, where `squares` is `[S]` and `variance` is `<S>`
/// so far. The differences need a variance and nothing more.
pub fn bercu_touati(squares: f64, variance: f64, rate: f64, delta: f64) -> Result<f64, Error> {
    let spread = non_negative("squares", squares)?.midpoint(non_negative("variance", variance)?);
    Ok(positive("rate", rate)? * spread + log_inverse(delta)? / rate)
}

/// Maurer and Pontil's empirical Bernstein interval for the mean of i.i.d. `samples` in `range`.
///
/// The number of samples is fixed in advance. To stop at will, see [`sequence`](crate::sequence).
pub fn empirical_bernstein(
    samples: &[f64],
    range: RangeInclusive<f64>,
    delta: f64,
) -> Result<Interval, Error> {
    // Each side spends delta / 2, half of it on the variance.
    let log = log_inverse(delta)? + 2.0 * LN_2;
    let support = Support::new(range)?;
    at_least(2, "samples", samples.len())?;
    let units = samples
        .iter()
        .map(|&sample| support.to_unit(sample))
        .collect::<Result<Vec<_>, _>>()?;
    let count = units.len() as f64;
    let mean = units.iter().sum::<f64>() / count;
    let variance = units.iter().map(|unit| (unit - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let radius = (2.0 * variance * log / count).sqrt() + 7.0 * log / (3.0 * (count - 1.0));
    Ok(support.interval(mean - radius, mean + radius))
}

/// Clopper and Pearson's exact interval for a probability, from `events` in a fixed number of
/// independent `trials`. Each side spends `delta / 2`.
pub fn clopper_pearson(events: u64, trials: u64, delta: f64) -> Result<Interval, Error> {
    let side = probability("delta", delta)? / 2.0;
    positive("trials", trials as f64)?;
    require(
        events <= trials,
        "events",
        events as f64,
        "at most the number of trials",
    )?;
    Ok(Interval::between(
        least_probability(events, trials, side),
        1.0 - least_probability(trials - events, trials, side),
    ))
}

/// The chance of `events` or more in `trials`, for `1 <= events <= trials`.
pub(crate) fn binomial_tail(events: u64, trials: u64, probability: f64) -> f64 {
    beta_reg(events as f64, (trials - events + 1) as f64, probability)
}

/// The probability below which so many events have a chance under `delta`.
pub(crate) fn least_probability(events: u64, trials: u64, delta: f64) -> f64 {
    if events == 0 {
        return 0.0;
    }
    let share = events as f64 / trials as f64;
    // At the observed share the tail is at least one half.
    let inside = if delta <= 0.5 { share } else { 1.0 };
    bisect(inside, 0.0, |probability| {
        binomial_tail(events, trials, probability) < delta
    })
}
