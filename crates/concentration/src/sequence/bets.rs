//! The sizes of Waudby-Smith and Ramdas's bets, from the past alone.

use super::unit_sum;
use crate::error::Error;

/// The bet in the round after `count`, for unit variance, where `log` is `ln(1 / delta)` of one side.
pub(super) fn unit_bet(count: u64, log: f64) -> f64 {
    let round = count as f64 + 1.0;
    (2.0 * log / (round * round.ln_1p())).sqrt()
}

/// `ln(2 / delta)`: each side of an interval spends half of `delta`.
pub(super) fn side_log(delta: f64) -> f64 {
    std::f64::consts::LN_2 - delta.ln()
}

/// Running moments of values in `[0, 1]`, with one pseudo-observation of a fair coin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Moments {
    pub count: u64,
    pub sum: f64,
    squares: f64,
}

impl Moments {
    pub fn validate(&self) -> Result<(), Error> {
        unit_sum("the sum", self.sum, self.count)?;
        unit_sum("the sum of squares", self.squares, self.count).map(drop)
    }

    pub fn add(&mut self, unit: f64) {
        self.count = self.count.saturating_add(1);
        self.sum += unit;
        self.squares += (unit - (0.5 + self.sum) / (self.count as f64 + 1.0)).powi(2);
    }

    pub fn bet(&self, delta: f64) -> f64 {
        let variance = (0.25 + self.squares) / (self.count as f64 + 1.0);
        unit_bet(self.count, side_log(delta)) / variance.sqrt()
    }

    /// No bet exceeds the first, because the variance estimate falls no faster than `1 / round`.
    pub fn largest_bet(delta: f64) -> f64 {
        Self::default().bet(delta)
    }
}
