//! Squint, which integrates over every rate instead of choosing one.

mod integral;

use std::f64::consts::LN_2;

use super::range::{Range, Step};
use crate::rule::{POSITIVE_SUM, SIGNED_SUM, Update, check_saved};
use crate::{Error, Mixture, Prior, SecondOrder};

/// Squint with the improper prior on rates (Koolen and van Erven, 2015), made range-free by the
/// clipping of Mhammedi, Koolen and van Erven (2019), who call it Squint+C.
///
/// A weight is proportional to the prior times the integral of `exp(eta Q - eta^2 X)` over `eta` in
/// [0, 1/2B]. Q and X sum the clipped regrets and their squares, and B is the largest regret so far.
/// Its regret is at most
///
/// ```text
/// sqrt(2X) (1 + sqrt(2H)) + 5B (H + ln 2) + B,    H = ln((ln(B/B_1) + 1/2 + ln(2 + Z)) / prior)
/// ```
///
/// where `B_1` is the first positive B and Z is at most the number of rounds. It is scale-free.
pub type Squint = Mixture<Evidence<false>>;

/// Squint+L (Mhammedi, Koolen and van Erven, 2019): [`Squint`] that restarts when the range has
/// grown so much that the past no longer matters.
///
/// Its bound does not depend on the first range. With V the sum of squared regrets, it is
///
/// ```text
/// 2 sqrt(V) (1 + sqrt(2H)) + 10B (H + ln 2) + 4B,    H = ln((ln Z + 1/2 + ln(2 + Z)) / prior)
/// ```
pub type SquintL = Mixture<Evidence<true>>;

impl<const RESTARTS: bool> Mixture<Evidence<RESTARTS>> {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>) -> Result<Self, Error> {
        Self::start(prior, Evidence::default())
    }
}

impl Squint {
    /// The original Squint, for losses that differ by at most `range` in a round. Should a round
    /// be wider, it is clipped and the bound still holds.
    ///
    /// # Errors
    /// Those of `new`, or a range that is not positive.
    pub fn with_range(prior: impl Into<Prior>, range: f64) -> Result<Self, Error> {
        Self::start(
            prior,
            Evidence {
                range: Range::known(range)?,
                ..Evidence::default()
            },
        )
    }
}

impl<const RESTARTS: bool> SecondOrder for Mixture<Evidence<RESTARTS>> {}

/// The state of Squint, in units of the range.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Evidence<const RESTARTS: bool> {
    range: Range,
    /// Z: the rounds so far, each counted by its share of the range.
    rounds: f64,
    regrets: Vec<f64>,
    variances: Vec<f64>,
    /// V: neither clipped nor restarted.
    full_variances: Vec<f64>,
}

impl<const RESTARTS: bool> Update for Evidence<RESTARTS> {
    fn resize(&mut self, prior: &[f64]) {
        for sums in [
            &mut self.regrets,
            &mut self.variances,
            &mut self.full_variances,
        ] {
            sums.resize(prior.len(), 0.0);
        }
    }

    fn learn(&mut self, _: &[f64], regrets: &[f64], largest: f64) {
        let Some(Step { per_range, shrink }) = self.range.widen(largest) else {
            return;
        };
        for (k, regret) in regrets.iter().enumerate() {
            let regret = regret * per_range;
            self.regrets[k] = (self.regrets[k] + regret) * shrink;
            self.variances[k] = (self.variances[k] + regret * regret) * (shrink * shrink);
            self.full_variances[k] = self.full_variances[k] * (shrink * shrink) + regret * regret;
        }
        self.rounds += largest / self.range.current;
        if RESTARTS && self.range.current > self.range.first * self.rounds.max(1.0) {
            self.range.first = self.range.current;
            self.regrets.fill(0.0);
            self.variances.fill(0.0);
        }
    }

    fn discount(&mut self, factor: f64) {
        self.range.discount(factor);
    }

    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        for (k, out) in out.iter_mut().enumerate() {
            *out = prior[k].ln() + integral::log_integral(self.regrets[k], self.variances[k]);
        }
    }

    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64> {
        let growth = if RESTARTS {
            self.rounds.max(1.0).ln()
        } else {
            self.range.log_growth()
        };
        let complexity = (growth + 0.5 + (2.0 + self.rounds).ln()).ln() - prior[expert].ln();
        let (root, linear) = (1.0 + (2.0 * complexity).sqrt(), 5.0 * (complexity + LN_2));
        let in_ranges = if RESTARTS {
            2.0 * self.full_variances[expert].sqrt() * root + 2.0 * linear + 4.0
        } else {
            (2.0 * self.variances[expert]).sqrt() * root + linear + 1.0
        };
        Some(self.range.current * in_ranges)
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        self.range.check()?;
        check_saved("round count", &[self.rounds], 1, POSITIVE_SUM)?;
        check_saved("regrets", &self.regrets, experts, SIGNED_SUM)?;
        check_saved("variances", &self.variances, experts, POSITIVE_SUM)?;
        check_saved(
            "full variances",
            &self.full_variances,
            experts,
            POSITIVE_SUM,
        )
    }
}
