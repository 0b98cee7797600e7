//! What the parameter-free learners share: their units, and their guard against overflow.

use crate::MAX_PREDICTION;
use crate::error::{Result, distance, positive, within_hint};
use crate::persist::persist;

/// The units of a learner's gradients and of its regret.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    /// The initial wealth times the first hint: what the learner may lose.
    pub endowment: f64,
    pub hint: f64,
}

/// An old hint over the higher one that replaced it. The logarithm survives where the ratio underflows.
pub(crate) struct Shrink {
    pub ratio: f64,
    pub log: f64,
}

/// Keeps denominators from underflowing after an enormous rise of the hint.
/// More variance only makes a learner more careful, so the bounds stand.
pub(crate) const MIN_VARIANCE: f64 = 1e-100;

impl Shrink {
    /// A positive sum of squares, in the new units.
    pub fn variance(&self, variance: f64) -> f64 {
        (variance * self.ratio * self.ratio).max(MIN_VARIANCE)
    }
}

impl Scale {
    pub fn new(wealth: f64, hint: f64) -> Result<Self> {
        let endowment = distance("wealth", wealth)? * positive("hint", hint)?;
        Ok(Self {
            endowment: endowment.min(f64::MAX),
            hint,
        })
    }

    /// The gradient in units of the hint, or `None` if the round is to be skipped.
    ///
    /// Skipping the pushes past [`MAX_PREDICTION`] is the reduction of [`crate::Interval`], so it
    /// keeps the regret bounds.
    #[inline]
    pub fn normalize(&self, gradient: f64, prediction: f64) -> Result<Option<f64>> {
        let gradient = within_hint(gradient, self.hint)? / self.hint;
        let outward = prediction.abs() >= MAX_PREDICTION && gradient * prediction < 0.0;
        Ok((gradient != 0.0 && !outward).then_some(gradient))
    }

    /// Raises the hint, and tells how sums kept in its units must shrink.
    pub fn raise(&mut self, hint: f64) -> Result<Option<Shrink>> {
        if positive("hint", hint)? <= self.hint {
            return Ok(None);
        }
        let old = std::mem::replace(&mut self.hint, hint);
        let ratio = old / hint;
        let log = if ratio.is_normal() {
            ratio.ln()
        } else {
            old.ln() - hint.ln()
        };
        Ok(Some(Shrink { ratio, log }))
    }

    /// A regret bound: the endowment, plus `distance * hint * slope(distance)`.
    pub fn bound(&self, comparator: f64, slope: impl FnOnce(f64) -> f64) -> Option<f64> {
        let distance = reach(comparator)?;
        let growth = if distance > 0.0 {
            distance * slope(distance) * self.hint
        } else {
            0.0
        };
        Some(self.endowment + growth)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        crate::error::non_negative("endowment", self.endowment)?;
        positive("hint", self.hint)?;
        Ok(self)
    }
}

persist!(Scale {
    endowment: f64,
    hint: f64
});

/// The distance from zero to a comparator that the learners can reach.
pub(crate) fn reach(comparator: f64) -> Option<f64> {
    Some(comparator.abs()).filter(|&distance| distance <= MAX_PREDICTION)
}

/// The largest exponent taken: its exponential is finite, and far past [`MAX_PREDICTION`].
pub(crate) const MAX_EXPONENT: f64 = 700.0;

/// `factor * exp(exponent)`, held within [`MAX_PREDICTION`].
#[inline]
pub(crate) fn saturating_exp(factor: f64, exponent: f64) -> f64 {
    (factor * exponent.min(MAX_EXPONENT).exp()).clamp(-MAX_PREDICTION, MAX_PREDICTION)
}
