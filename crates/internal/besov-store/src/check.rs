//! A store that was loaded is input.

use besov_sums::scores;

use crate::row::{Point, usable};
use crate::store::{HALVING, LEAST_CAPACITY, Options, Store};

/// The part of a store that is out of range.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("invalid {0}")]
pub struct Invalid(&'static str);

fn intact(holds: bool, part: &'static str) -> Result<(), Invalid> {
    holds.then_some(()).ok_or(Invalid(part))
}

impl Store {
    /// Checks a store that was loaded.
    ///
    /// # Errors
    /// If it cannot have come from rows of this many inputs, under these options.
    pub fn check(&self, inputs: usize, options: impl Into<Options>) -> Result<(), Invalid> {
        let options: Options = options.into();
        intact(
            self.inputs() == inputs && self.thinning < 64 * HALVING,
            "row store",
        )?;
        let capacities = LEAST_CAPACITY..=options.memory_cap / 8;
        intact(capacities.contains(&self.capacity), "capacity")?;
        intact(self.single.len().is_multiple_of(inputs + 1), "rows")?;
        intact(self.weights.len() <= self.singles(), "weights")?;
        intact(self.groups.len() <= self.singles(), "groups")?;
        let is_score = |score: &f64| score.abs() <= scores::MOST;
        intact(
            self.scores.len() <= self.singles() && self.scores.iter().all(is_score),
            "scores",
        )?;
        let whole = self.pooled.len().is_multiple_of(inputs + 3);
        intact(
            whole && (self.can_pool || self.pooled.is_empty()),
            "pooled rows",
        )?;
        let may_be_missing = options.missing_inputs;
        let is_sound = |Point { row, count }: Point| {
            let is_input = |&x: &f64| usable(x) || may_be_missing && x.is_nan();
            row.x.iter().all(is_input)
                && usable(row.y)
                && (1.0..=self.rows as f64).contains(&count)
                && row.weight > 0.0
                && usable(row.weight / count / 2.0)
        };
        intact(self.iter().all(is_sound), "stored value")?;
        intact(self.points() as u64 <= self.rows, "row count")?;
        let is_range = |&(low, high): &(f64, f64)| match (low, high) {
            (f64::INFINITY, f64::NEG_INFINITY) => self.rows == 0 || may_be_missing,
            _ => self.rows > 0 && usable(low) && usable(high) && low <= high,
        };
        intact(self.ranges.iter().all(is_range), "input range")
    }
}
