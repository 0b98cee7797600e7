//! What an update rule must do, and the arithmetic that the rules share.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use crate::Error;
use crate::error::check_length;

/// The update rule of a [`Mixture`](crate::Mixture): the bound that generic code needs.
///
/// Only this crate implements it. For a rule of your own, implement [`Aggregator`](crate::Aggregator).
///
/// ```
/// use experts::{Boa, Error, Mixture, MlPoly, Rule};
///
/// fn forgetful<R: Rule>(pool: Mixture<R>) -> Result<Mixture<R>, Error> {
///     pool.with_forgetting(0.01)
/// }
/// forgetful(Boa::new(3)?)?;
/// forgetful(MlPoly::new(3)?)?;
/// # Ok::<(), Error>(())
/// ```
pub trait Rule: Update + Clone + Debug + PartialEq + Send + Sync + 'static {}

impl<R: Update + Clone + Debug + PartialEq + Send + Sync + 'static> Rule for R {}

/// What a rule does. It cannot be named outside the crate, which seals [`Rule`].
pub trait Update {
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

/// Limits on a loaded sum. In units of the range each term is at most 1, so no run comes near them.
pub(crate) const SIGNED_SUM: RangeInclusive<f64> = -1e30..=1e30;
pub(crate) const POSITIVE_SUM: RangeInclusive<f64> = 0.0..=1e30;

/// Checks that a loaded list has `length` values, all `allowed`.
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
pub(crate) fn log_sum_exp(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    top + values.map(|value| (value - top).exp()).sum::<f64>().ln()
}

/// Rules that work in the user's units stop their sums here, where two can still be added.
pub(crate) const CEILING: f64 = f64::MAX / 4.0;

pub(crate) fn saturate(value: f64) -> f64 {
    value.clamp(-CEILING, CEILING)
}
