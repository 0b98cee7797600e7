//! Confidence sequences: intervals for a mean that hold at all times at once, so that you may look
//! after every observation and stop when you like.
//!
//! | type | observations | mean | cost |
//! |---|---|---|---|
//! | [`Betting`] | bounded | constant | a grid; usually the narrowest |
//! | [`EmpiricalBernstein`] | bounded | constant | constant |
//! | [`Hoeffding`] | bounded | constant | constant; ignores the variance |
//! | [`DriftingMean`] | bounded | may change | constant |
//! | [`Catoni`] | a known bound on the variance | constant | keeps every observation |

mod bets;
mod betting;
mod catoni;
mod drifting;
mod plug_in;

pub use betting::Betting;
pub use catoni::Catoni;
pub use drifting::DriftingMean;
pub use plug_in::{EmpiricalBernstein, Hoeffding};

use crate::{Error, Interval};

/// A stream of intervals that all hold their target, with probability at least `1 - delta`.
pub trait ConfidenceSequence {
    /// Takes in one observation. One that is not finite, or is out of range, is refused.
    fn observe(&mut self, value: f64) -> Result<(), Error>;

    /// The interval after the observations so far. It is not intersected with the earlier ones.
    fn interval(&self) -> Interval;

    /// The number of observations so far.
    fn count(&self) -> u64;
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
