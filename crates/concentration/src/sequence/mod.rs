//! Confidence sequences: intervals that hold at all times at once, so that you may look after every
//! observation and stop when you like.
//!
//! | type | target | observations | cost |
//! |---|---|---|---|
//! | [`Betting`] | a constant mean | bounded | a grid of 1,001 candidates; usually the narrowest |
//! | [`EmpiricalBernstein`] | a constant mean | bounded | constant |
//! | [`Hoeffding`] | a constant mean | bounded | constant; ignores the variance |
//! | [`DriftingMean`] | a mean that may change | bounded | constant |
//! | [`Catoni`] | a constant mean | a known bound on the variance | keeps every observation |
//! | [`Quantile`] | a quantile | any, if independent | keeps every observation |
//! | [`Difference`] | the difference of two means | bounded | constant |
//!
//! Each has a [`PValue`], and [`Intersection`] keeps its intervals from ever widening.

mod bets;
mod betting;
mod catoni;
mod difference;
mod drifting;
mod influence;
mod intersection;
mod plug_in;
mod quantile;
mod sorted;

pub use betting::Betting;
pub use catoni::Catoni;
pub use difference::{Arm, Difference};
pub use drifting::DriftingMean;
pub use intersection::Intersection;
pub use plug_in::{EmpiricalBernstein, Hoeffding};
pub use quantile::Quantile;

use crate::{Error, Interval};

/// A stream of intervals that all hold their target, with probability at least `1 - delta`.
///
/// You can implement it:
///
/// ```
/// use concentration::boundary::{Boundary, NormalMixture};
/// use concentration::sequence::ConfidenceSequence;
/// use concentration::{Error, Interval};
///
/// /// The mean of normal observations of variance 1.
/// struct NormalMean { boundary: NormalMixture, sum: f64, count: u64 }
///
/// impl ConfidenceSequence for NormalMean {
///     fn observe(&mut self, value: f64) -> Result<(), Error> {
///         if !value.is_finite() {
///             return Err(Error::invalid("an observation", value, "finite"));
///         }
///         (self.sum, self.count) = (self.sum + value, self.count + 1);
///         Ok(())
///     }
///
///     fn interval(&self) -> Interval {
///         let count = self.count as f64;
///         let around = |radius| Interval::new((self.sum - radius) / count, (self.sum + radius) / count);
///         self.boundary.at(count).and_then(around).unwrap_or(Interval::UNBOUNDED)
///     }
///
///     fn count(&self) -> u64 {
///         self.count
///     }
/// }
///
/// let mut mean = NormalMean { boundary: NormalMixture::two_sided(10.0, 0.05)?, sum: 0.0, count: 0 };
/// mean.observe(7.0)?;
/// assert!(mean.interval().contains(7.0) && !mean.interval().contains(0.0));
/// # Ok::<(), Error>(())
/// ```
pub trait ConfidenceSequence {
    /// Takes in one observation. One that is not finite, or is out of range, is refused.
    fn observe(&mut self, value: f64) -> Result<(), Error>;

    /// The interval after the observations so far. It is not intersected with the earlier ones.
    fn interval(&self) -> Interval;

    /// The number of observations so far.
    fn count(&self) -> u64;
}

impl<S: ConfidenceSequence + ?Sized> ConfidenceSequence for Box<S> {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        (**self).observe(value)
    }

    fn interval(&self) -> Interval {
        (**self).interval()
    }

    fn count(&self) -> u64 {
        (**self).count()
    }
}

/// Always-valid p-values, from the martingales that give a sequence its intervals.
///
/// ```
/// use concentration::sequence::{Betting, ConfidenceSequence, PValue};
///
/// let (mut coin, mut least) = (Betting::new(0.0..=1.0, 0.05)?, 1.0f64);
/// for toss in [1.0, 1.0, 0.0, 1.0].repeat(50) {
///     coin.observe(toss)?;
///     least = least.min(coin.p_value(0.5)?);
/// }
/// assert!(least < 1e-6);
/// # Ok::<(), concentration::Error>(())
/// ```
pub trait PValue {
    /// The two-sided p-value of the hypothesis that the target equals `null`, which must be a
    /// value that the target can have.
    ///
    /// If the hypothesis is true, the chance that the p-value **ever** falls to a level is at most
    /// that level. So it may rise again, and the least one so far is valid too. It is at most
    /// `delta` outside the interval, and the test is most powerful at levels near `delta`.
    fn p_value(&self, null: f64) -> Result<f64, Error>;
}

/// The two-sided p-value, from the larger log of two one-sided martingales.
fn two_sided(log_martingale: f64) -> f64 {
    (2.0 * (-log_martingale).exp()).min(1.0)
}

/// Refuses a stored sum that `count` terms in `[0, 1]` cannot have.
fn unit_sum(name: &'static str, sum: f64, count: u64) -> Result<f64, Error> {
    crate::error::require(
        (0.0..=count as f64).contains(&sum),
        name,
        sum,
        "between 0 and the count",
    )
}
