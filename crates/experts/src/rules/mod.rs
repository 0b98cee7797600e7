//! The update rules. Each sees only regrets; [`Mixture`](crate::Mixture) does the rest.

pub(crate) mod adahedge;
pub(crate) mod boa;
pub(crate) mod exponential;
pub(crate) mod ml_poly;
pub(crate) mod opera;
mod range;
pub(crate) mod squint;

use std::ops::RangeInclusive;

use crate::Error;
use crate::error::check_length;

/// The state of one rule. It cannot be named outside the crate.
pub trait Rule {
    /// Gives new experts a blank past, and rebuilds whatever is cached from the prior.
    fn resize(&mut self, prior: &[f64]);

    /// Learns from one round. `largest` is the largest regret in size.
    fn learn(&mut self, prior: &[f64], regrets: &[f64], largest: f64);

    /// Multiplies all past regrets by `factor`.
    fn discount(&mut self, factor: f64);

    /// Writes the logarithms of the weights, up to a constant.
    fn log_weights(&self, prior: &[f64], out: &mut [f64]);

    /// Writes the weights.
    fn weights(&self, prior: &[f64], out: &mut [f64]) {
        self.log_weights(prior, out);
        softmax(out);
    }

    /// The bound on the summed regret, if the rule has one.
    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64>;

    /// Checks a loaded state, so that no later round can make a NaN of it.
    fn check(&self, experts: usize) -> Result<(), Error>;
}

/// A sum of terms of size 1 at most, as regrets are in units of the range, stays far within these.
const SIGNED_SUM: RangeInclusive<f64> = -1e30..=1e30;
const POSITIVE_SUM: RangeInclusive<f64> = 0.0..=1e30;

pub(crate) fn check_saved(
    name: &'static str,
    values: &[f64],
    length: usize,
    allowed: RangeInclusive<f64>,
) -> Result<(), Error> {
    check_length(name, length, values.len())?;
    match values.iter().find(|value| !allowed.contains(value)) {
        Some(&value) => Err(Error::Damaged { name, value }),
        None => Ok(()),
    }
}

/// Turns log-weights, of which one at least is finite, into weights.
pub(crate) fn softmax(values: &mut [f64]) {
    let top = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    values
        .iter_mut()
        .for_each(|value| *value = (*value - top).exp());
    let total: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= total);
}

/// `ln(sum(exp(value)))`, for values of which one at least is finite.
fn log_sum_exp(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    top + values.map(|value| (value - top).exp()).sum::<f64>().ln()
}

/// Rules that work in the user's units stop their sums here, where two can still be added.
const CEILING: f64 = f64::MAX / 4.0;

fn saturate(value: f64) -> f64 {
    value.clamp(-CEILING, CEILING)
}
