//! The hedged capital process of Waudby-Smith and Ramdas (2024).

use std::ops::RangeInclusive;

use super::bets::{Moments, side_log};
use super::{ConfidenceSequence, PValue, two_sided};
use crate::error::{Error, at_least, finite, probability, require};
use crate::interval::{Interval, Support};
use crate::validated::validated;

/// The share of their wealth that a gambler may lose in one round.
const MOST_AT_RISK: f64 = 0.5;

/// An interval of this many steps or more keeps its ends on the grid, which costs it at most 4% of
/// its width and gives confseq's numbers.
const RESOLVED_STEPS: usize = 50;

validated! {
    /// The betting sequence, for bounded observations with one constant conditional mean.
    ///
    /// Against each candidate mean on a grid, one gambler bets that the truth is higher and one
    /// that it is lower. A candidate is ruled out while either's wealth exceeds `2 / delta`.
    /// A mean between two candidates is tested by a weighted geometric mean of their wealths, so
    /// the grid does not limit how narrow the interval gets.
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
    /// The range is cut into 1,000 steps. The ends lie on them until the interval is under 50 steps wide.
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

    /// The log-wealth at the two ends of cell `index` of the grid, from betting on `side` (0 for
    /// "higher"). Cells are counted up from 0 for "higher", and down from 1 for "lower".
    fn cell(&self, side: usize, index: usize) -> Cell {
        let last = self.wealth.len() - 1;
        let steps = [index, index + 1];
        let [near, far] = steps.map(|step| {
            Moments::largest_bet(self.delta).min(MOST_AT_RISK * self.steps() / step as f64)
        });
        Cell {
            wealth: steps.map(|step| self.wealth[[step, last - step][side]][side]),
            ratio: far / near,
        }
    }
}

/// A gambler's log-wealth against the means between two neighbouring candidates.
///
/// By the inequality of arithmetic and geometric means, a weighted geometric mean of the two wealths
/// grows no faster than their mixed bet. The weights make that bet at best fair, in every round, if
/// the true mean is at the given position.
struct Cell {
    wealth: [f64; 2],
    /// The least ratio that the bet against the second candidate can have to that against the first.
    ratio: f64,
}

impl Cell {
    /// The log-wealth at a `position` from 0 to 1.
    fn wealth_at(&self, position: f64) -> f64 {
        let weight = position / (position + self.ratio * (1.0 - position));
        (1.0 - weight) * self.wealth[0] + weight * self.wealth[1]
    }

    /// The position at which the log-wealth has fallen to `level`, which lies between its ends.
    fn position_of(&self, level: f64) -> f64 {
        let weight = (self.wealth[0] - level) / (self.wealth[0] - self.wealth[1]);
        self.ratio * weight / (self.ratio * weight + 1.0 - weight)
    }
}

impl ConfidenceSequence for Betting {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let unit = self.support.to_unit(value)?;
        let (bet, steps) = (self.moments.bet(self.delta), self.steps());
        for (step, [higher, lower]) in self.wealth.iter_mut().enumerate() {
            let mean = step as f64 / steps;
            *higher += (bet.min(MOST_AT_RISK / mean) * (unit - mean)).ln_1p();
            *lower += (bet.min(MOST_AT_RISK / (1.0 - mean)) * (mean - unit)).ln_1p();
        }
        self.moments.add(unit);
        Ok(())
    }

    fn interval(&self) -> Interval {
        // Each wealth is monotone in the candidate, so the nearest candidates that are ruled out
        // enclose every mean that is not, on the grid or off it.
        let (level, last) = (side_log(self.delta), self.wealth.len() - 1);
        let lower = self.wealth.iter().rposition(|&[higher, _]| higher > level);
        let upper = self.wealth.iter().position(|&[_, lower]| lower > level);
        let ends = [lower.unwrap_or(0), upper.unwrap_or(last)];
        let coarse = ends[0].abs_diff(ends[1]) < RESOLVED_STEPS;
        let inward = |side: usize, ruled_out: Option<usize>| match ruled_out {
            Some(index) if coarse && index < last => self.cell(side, index).position_of(level),
            _ => 0.0,
        };
        self.support.interval(
            (ends[0] as f64 + inward(0, lower)) / self.steps(),
            (ends[1] as f64 - inward(1, upper.map(|step| last - step))) / self.steps(),
        )
    }

    fn count(&self) -> u64 {
        self.moments.count
    }
}

impl PValue for Betting {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        let unit = self.support.null_to_unit(null)?;
        let wealth = |side: usize, unit: f64| {
            let steps = unit * self.steps();
            let index = (steps as usize).min(self.wealth.len() - 2);
            self.cell(side, index).wealth_at(steps - index as f64)
        };
        Ok(two_sided(wealth(0, unit).max(wealth(1, 1.0 - unit))))
    }
}
