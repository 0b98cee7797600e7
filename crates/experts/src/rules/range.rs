//! The running range of the regrets, which scale-free rules take as their unit.

use crate::error::check_setting;
use crate::rule::check_saved;
use crate::{Error, MAX_LOSS};

/// The largest regret so far, B. Sums kept in this unit can neither overflow nor underflow, and
/// discounting all of them is one multiplication.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Range {
    /// 0 until the experts first differ, and a normal number from then on.
    pub current: f64,
    /// The first positive value, B_1.
    pub first: f64,
}

/// How a round changed the unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    /// 1 / the new range.
    pub per_range: f64,
    /// The old range over the new.
    pub shrink: f64,
}

impl Range {
    pub fn known(range: f64) -> Result<Self, Error> {
        let valid = range > 0.0 && range <= MAX_LOSS;
        let current = check_setting("range", range, valid, "positive and at most 1e307")?
            .max(f64::MIN_POSITIVE);
        Ok(Self {
            current,
            first: current,
        })
    }

    /// Takes in a round's largest regret. A round without regret gives `None`.
    pub fn widen(&mut self, largest: f64) -> Option<Step> {
        if largest == 0.0 {
            return None;
        }
        let old = self.current;
        self.current = old.max(largest).max(f64::MIN_POSITIVE);
        if old == 0.0 {
            self.first = self.current;
        }
        Some(Step {
            per_range: 1.0 / self.current,
            shrink: old / self.current,
        })
    }

    pub fn discount(&mut self, factor: f64) {
        if self.current > 0.0 {
            self.current = (self.current * factor).max(f64::MIN_POSITIVE);
        }
    }

    /// ln(B / B_1).
    pub fn log_growth(&self) -> f64 {
        if self.current > self.first {
            self.current.ln() - self.first.ln()
        } else {
            0.0
        }
    }

    pub fn check(&self) -> Result<(), Error> {
        if *self == Self::default() {
            return Ok(());
        }
        check_saved(
            "range",
            &[self.current, self.first],
            2,
            f64::MIN_POSITIVE..=4.0 * MAX_LOSS,
        )
    }
}
