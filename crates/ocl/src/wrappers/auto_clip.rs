//! Gradient clipping with no threshold given.

use super::clip::Excess;
use super::clippable::{Clippable, ClippableVector};
use crate::error::{Result, finite, positive};
use crate::euclid::largest;
use crate::persist::persist;
use crate::{HintFree, Learner, VectorLearner};

/// The most by which one clipped gradient raises the threshold.
const GROWTH: f64 = 2.0;

/// Clips gradients at a threshold that it finds itself. Use it when their size is unknown: unlike
/// [`HintFree`], it is not stalled by an outlier. It is scale-free.
///
/// The threshold starts at zero, never falls, and rises in two ways. With `t` non-zero gradients seen:
///
/// - When more than `1 + sqrt(t)` in a row exceed the *level*, the least of them becomes the level,
///   and the threshold is at least that. So the first three only set the units.
/// - A clipped gradient raises the threshold toward its own size, but at most to twice its value,
///   and not past `level * sqrt(t)`. That is the order at which clipping costs a mean of finite
///   variance no more than its noise does.
///
/// Around a [`DenseFreeGrad`](crate::DenseFreeGrad) it is a [`VectorLearner`]. All coordinates then
/// share one threshold, which follows the largest of each gradient.
///
/// # What bound remains
///
/// The inner learner's bound holds for the clipped gradients, with the last threshold as its hint.
/// Let the gradients be within `G`, but for outliers of any size that never fill a run as above.
/// Then that threshold is at most `G sqrt(T)`, and at most `2^k G` after `k` outliers: the outliers'
/// size does not enter. For the gradients as given, [`regret_bound`](Learner::regret_bound) adds what
/// was clipped off, times `|w| + |u|`. No learner can avoid such a term, and Assumption 3 is lost.
///
/// ```
/// use ocl::{AutoClip, FreeGrad, Learner, ParameterFree};
///
/// let mut learner = AutoClip::new(FreeGrad::new(1.0, 1.0)?);
/// learner.update(1e19)?;
/// for _ in 0..200 {
///     learner.update(learner.predict() - 3.0)?;
/// }
/// assert!((learner.predict() - 3.0).abs() < 1e-6);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct AutoClip<L> {
    /// Only converts units: it is told of each threshold before it sees a gradient that large.
    inner: HintFree<L>,
    threshold: f64,
    level: f64,
    rounds: u64,
    /// How many gradients in a row have exceeded the level, and the least of them.
    run: u64,
    least: f64,
    excess: Excess,
}

impl<L: Clippable> AutoClip<L> {
    /// Wraps a learner that has seen no gradient. The hint that it was made with does not matter.
    /// To start from a guess of the gradients' size, call [`raise_hint`](Learner::raise_hint).
    pub fn new(inner: L) -> Self {
        Self {
            inner: HintFree::around(inner),
            threshold: 0.0,
            level: 0.0,
            rounds: 0,
            run: 0,
            least: 0.0,
            excess: Excess::default(),
        }
    }

    /// The magnitude at which the next gradient will be clipped.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    fn adapt(&mut self, magnitude: f64) -> Result<()> {
        self.rounds = self.rounds.saturating_add(1);
        let root = (self.rounds as f64).sqrt();
        if magnitude > self.level {
            self.least = if self.run == 0 {
                magnitude
            } else {
                self.least.min(magnitude)
            };
            self.run = self.run.saturating_add(1);
        } else {
            self.run = 0;
        }
        if self.run as f64 > 1.0 + root {
            (self.level, self.run) = (self.least, 0);
        }
        let wanted = magnitude
            .min(GROWTH * self.threshold)
            .min(self.level * root);
        self.raise_threshold(wanted.max(self.level))
    }

    fn raise_threshold(&mut self, threshold: f64) -> Result<()> {
        if threshold > self.threshold {
            self.inner.announce(threshold)?;
            self.threshold = threshold;
        }
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::{consistent, non_negative};
        non_negative("least gradient of a run", self.least)?;
        let ordered =
            non_negative("level", self.level)? <= non_negative("threshold", self.threshold)?;
        consistent(ordered, "the level exceeds the threshold")?;
        Ok(self)
    }
}

persist!(AutoClip<L: Clippable> {
    inner: HintFree<L>,
    threshold: f64,
    level: f64,
    rounds: u64,
    run: u64,
    least: f64,
    excess: Excess,
});

impl<L: Learner> Learner for AutoClip<L> {
    fn predict(&self) -> f64 {
        self.inner.predict()
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        let played = self.predict();
        self.inner
            .update(finite("gradient", gradient)?.clamp(-self.threshold, self.threshold))?;
        if gradient == 0.0 {
            return Ok(());
        }
        self.excess.record(gradient, self.threshold, played);
        self.adapt(gradient.abs())
    }

    fn hint(&self) -> f64 {
        f64::INFINITY
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.raise_threshold(positive("hint", hint)?)?;
        self.level = self.level.max(hint);
        self.run = 0;
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        Some(self.inner.regret_bound(comparator)? + self.excess.regret(comparator))
    }
}

impl<V: ClippableVector> VectorLearner for AutoClip<V> {
    fn dimension(&self) -> u64 {
        self.inner.inner().dimension()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        self.inner.inner().predict_into(point)
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        let played = self.inner.inner().played();
        let clipped = self.excess.clip_vector(gradient, self.threshold, played)?;
        self.inner.update_announced(clipped)?;
        match largest(gradient) {
            0.0 => Ok(()),
            magnitude => self.adapt(magnitude),
        }
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        Some(self.inner.vector_bound(comparator)? + self.excess.vector_regret(comparator))
    }
}
