//! A learning rate that adapts to the gradients' autocorrelation.
//!
//! The errors of an optimal filter are white. Gradients that agree with the recent ones call for a
//! larger step, and those that oppose them for a smaller.

use crate::error::{Result, filled};
use crate::euclid::dot;
use crate::persist::persist;
use crate::threshold::Threshold;

/// The length of the first step. A rate that is too low grows by a factor of e a round.
const FIRST_STEP: f64 = 1e-3;
/// The number of rounds that count as recent.
const WINDOW: f64 = 16.0;
/// The gain on the rate's logarithm falls with each change of sign (Kesten's rule), down to this.
const LEAST_GAIN: f64 = 0.03;
/// The rate stays above this share of its highest, so that it soon recovers from a long calm.
const LEAST_SHARE: f64 = 1e-9;
/// Gradients are clipped this many times higher than in training, since a jump looks like an outlier.
const SLACK: f64 = 15.0;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct AdaptiveRate {
    threshold: Threshold,
    /// The length of the step for a gradient of one unit, and the highest that it has been.
    rate: f64,
    highest: f64,
    /// The discounted sum of the gradients.
    recent: Vec<f64>,
    /// The last inner product of a gradient with `recent`, its changes of sign and its mean square.
    agreement: f64,
    sign_changes: u64,
    mean_square: f64,
}

impl AdaptiveRate {
    pub fn new(dimension: usize) -> Result<Self> {
        Ok(Self {
            threshold: Threshold::default(),
            rate: FIRST_STEP,
            highest: FIRST_STEP,
            recent: filled(0.0, dimension as u64)?,
            agreement: 0.0,
            sign_changes: 0,
            mean_square: 0.0,
        })
    }

    /// Takes a step from `point` against a gradient of this `norm`, no longer than twice `reach`.
    /// `brake`, from 0 to 1, lowers the rate: it is the share of the step that will not be played.
    pub fn descend(
        &mut self,
        point: &mut [f64],
        gradient: &[f64],
        norm: f64,
        reach: f64,
        brake: f64,
    ) {
        let clipped = self.threshold.clip(norm, SLACK);
        let gradient: Vec<f64> = gradient.iter().map(|g| g * clipped.factor).collect();
        if clipped.carry > 0.0 {
            self.rate /= clipped.carry;
        }
        let agreement = dot(&gradient, &self.recent) * clipped.carry;
        for (sum, slope) in self.recent.iter_mut().zip(&gradient) {
            *sum = *sum * clipped.carry * (1.0 - 1.0 / WINDOW) + slope;
        }

        let changed = agreement * self.agreement < 0.0;
        self.sign_changes = self.sign_changes.saturating_add(changed.into());
        self.agreement = agreement;
        let weight = 1.0 / (1.0 + self.sign_changes as f64);
        self.mean_square *= clipped.carry.powi(4);
        self.mean_square += weight * (agreement * agreement - self.mean_square);
        if self.mean_square > 0.0 {
            let score = agreement / self.mean_square.sqrt() - brake;
            self.rate *= (weight.sqrt().max(LEAST_GAIN) * score)
                .clamp(-1.0, 1.0)
                .exp();
        }

        let longest = 2.0 * reach.max(FIRST_STEP);
        self.rate = self
            .rate
            .min(longest / clipped.norm)
            .min(crate::MAX_PREDICTION);
        self.highest = self.highest.max(self.rate);
        for (value, slope) in point.iter_mut().zip(&gradient) {
            *value -= self.rate * slope;
        }
        self.rate = self.rate.max(LEAST_SHARE * self.highest);
    }

    #[cfg(feature = "serde")]
    pub fn dimension(&self) -> usize {
        self.recent.len()
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::{distance, finite, non_negative, tally};
        distance("rate", self.rate)?;
        distance("highest rate", self.highest)?;
        finite("agreement", self.agreement)?;
        non_negative("mean square of the agreement", self.mean_square)?;
        for &sum in &self.recent {
            tally("recent gradient", sum, f64::MIN)?;
        }
        Ok(self)
    }
}

persist!(AdaptiveRate {
    threshold: Threshold,
    rate: f64,
    highest: f64,
    recent: Vec<f64>,
    agreement: f64,
    sign_changes: u64,
    mean_square: f64,
});
