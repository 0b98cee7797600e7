//! The hedged capital process of Waudby-Smith and Ramdas (2024).

use std::ops::RangeInclusive;

use super::ConfidenceSequence;
use super::bets::{Moments, side_log};
use crate::error::{Error, at_least, finite, probability, require};
use crate::interval::{Interval, Support};
use crate::validated::validated;

validated! {
    /// The betting sequence, for bounded observations with one constant conditional mean.
    ///
    /// Against each candidate mean on a grid, one gambler bets that the truth is higher and one
    /// that it is lower. A candidate is ruled out while either is rich.
    ///
    /// ```
    /// use concentration::sequence::{Betting, ConfidenceSequence};
    ///
    /// let mut coin = Betting::new(0.0..=1.0, 0.05)?;
    /// let mut tosses = [1.0, 1.0, 0.0, 1.0].into_iter().cycle();
    /// while coin.interval().contains(0.5) {
    ///     coin.observe(tosses.next().unwrap())?;
    /// }
    /// assert!(coin.count() < 100);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct Betting {
        support: Support,
        delta: f64,
        moments: Moments,
        /// For each candidate, the log-wealth from betting on "higher" and on "lower".
        wealth: Vec<[f64; 2]>,
    }
}

impl Betting {
    /// A sequence for observations in `range`, which ever misses with probability at most `delta`.
    /// Its ends move in steps of a thousandth of the range.
    pub fn new(range: RangeInclusive<f64>, delta: f64) -> Result<Self, Error> {
        Self::with_steps(range, delta, 1000)
    }

    /// As [`new`](Self::new), with the range cut into `steps` (1 to ten million). Time and memory
    /// grow in proportion.
    pub fn with_steps(range: RangeInclusive<f64>, delta: f64, steps: usize) -> Result<Self, Error> {
        require(
            (1..=10_000_000).contains(&steps),
            "steps",
            steps as f64,
            "from 1 to ten million",
        )?;
        let wealth = vec![[0.0; 2]; steps + 1];
        Self {
            support: Support::new(range)?,
            delta,
            moments: Moments::default(),
            wealth,
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        probability("delta", self.delta)?;
        self.moments.validate()?;
        at_least(2, "candidates", self.wealth.len())?;
        for &wealth in self.wealth.as_flattened() {
            finite("a log-wealth", wealth)?;
        }
        Ok(self)
    }

    fn steps(&self) -> f64 {
        (self.wealth.len() - 1) as f64
    }
}

impl ConfidenceSequence for Betting {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let unit = self.support.to_unit(value)?;
        let (bet, steps) = (self.moments.bet(self.delta), self.steps());
        for (step, [higher, lower]) in self.wealth.iter_mut().enumerate() {
            let mean = step as f64 / steps;
            // Nobody risks more than half of their wealth.
            *higher += (bet.min(0.5 / mean) * (unit - mean)).ln_1p();
            *lower += (bet.min(0.5 / (1.0 - mean)) * (mean - unit)).ln_1p();
        }
        self.moments.add(unit);
        Ok(())
    }

    fn interval(&self) -> Interval {
        // Each wealth is monotone in the candidate, so the nearest candidates that are ruled out
        // enclose every mean that is not, on the grid or off it.
        let rich = side_log(self.delta);
        let lower = self.wealth.iter().rposition(|&[higher, _]| higher > rich);
        let upper = self.wealth.iter().position(|&[_, lower]| lower > rich);
        let mean = |step| step as f64 / self.steps();
        self.support
            .interval(lower.map_or(0.0, mean), upper.map_or(1.0, mean))
    }

    fn count(&self) -> u64 {
        self.moments.count
    }
}
