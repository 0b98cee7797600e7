//! Gradient clipping at a fixed threshold.

use super::clippable::{Clippable, ClippableVector};
use crate::error::{Result, all_finite, finite, positive, same_length};
use crate::persist::persist;
use crate::{Learner, VectorLearner};

/// The sum of what was clipped off, which bounds the regret that clipping has added.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Excess {
    total: f64,
    /// Each part times the magnitude of its round's prediction.
    staked: f64,
}

impl Excess {
    pub fn record(&mut self, gradient: f64, threshold: f64, prediction: f64) {
        let excess = (gradient.abs() - threshold).max(0.0);
        self.total = (self.total + excess).min(f64::MAX);
        self.staked = (self.staked + excess * prediction.abs()).min(f64::MAX);
    }

    /// Clamps each coordinate of a gradient that is for `point`, and records the largest excess.
    pub fn clip_vector(
        &mut self,
        gradient: &[f64],
        threshold: f64,
        point: &[f64],
    ) -> Result<Vec<f64>> {
        same_length(point.len() as u64, gradient.len())?;
        all_finite("gradient", gradient)?;
        let (mut largest, mut staked) = (0.0, 0.0);
        for (slope, value) in gradient.iter().zip(point) {
            let excess = slope.abs() - threshold;
            if excess > 0.0 {
                (largest, staked) = (excess.max(largest), staked + excess * value.abs());
            }
        }
        self.total = (self.total + largest).min(f64::MAX);
        self.staked = (self.staked + staked).min(f64::MAX);
        Ok(gradient
            .iter()
            .map(|g| g.clamp(-threshold, threshold))
            .collect())
    }

    pub fn vector_regret(&self, comparator: &[f64]) -> f64 {
        self.regret(comparator.iter().map(|value| value.abs()).sum())
    }

    pub fn regret(&self, comparator: f64) -> f64 {
        self.staked + self.total * comparator.abs()
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        crate::error::non_negative("clipped total", self.total)?;
        crate::error::non_negative("clipped stake", self.staked)?;
        Ok(self)
    }
}

persist!(Excess {
    total: f64,
    staked: f64
});

/// Clips gradients at a threshold, so that an outlier moves the learner no more than that.
///
/// The regret bound is for the gradients as given: it adds what was clipped off, times `|w| + |u|`.
/// Around a [`DenseFreeGrad`](crate::DenseFreeGrad) it is a [`VectorLearner`], and clips each coordinate.
///
/// ```
/// use ocl::{Clip, FreeGrad, Learner, ParameterFree};
///
/// let mut learner = Clip::new(FreeGrad::new(1.0, 2.0)?, 2.0)?;
/// learner.update(-1e9)?;
/// assert!(learner.predict() < 0.25);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Clip<L> {
    inner: L,
    threshold: f64,
    excess: Excess,
}

impl<L: Clippable> Clip<L> {
    /// Clips at `threshold`, and raises the hint of `inner` to it.
    /// [`raise_hint`](Learner::raise_hint) raises both.
    ///
    /// # Errors
    /// The threshold is not positive and finite.
    pub fn new(mut inner: L, threshold: f64) -> Result<Self> {
        inner.raise_limit(positive("threshold", threshold)?)?;
        Ok(Self {
            inner,
            threshold,
            excess: Excess::default(),
        })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        let covered = positive("threshold", self.threshold)? <= self.inner.limit();
        crate::error::consistent(covered, "the clipping threshold exceeds the hint")?;
        Ok(self)
    }
}

persist!(Clip<L: Clippable> { inner: L, threshold: f64, excess: Excess });

impl<L: Learner> Learner for Clip<L> {
    fn predict(&self) -> f64 {
        self.inner.predict()
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        let played = self.predict();
        self.inner
            .update(finite("gradient", gradient)?.clamp(-self.threshold, self.threshold))?;
        self.excess.record(gradient, self.threshold, played);
        Ok(())
    }

    fn hint(&self) -> f64 {
        f64::INFINITY
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.inner.raise_hint(hint)?;
        self.threshold = self.threshold.max(hint);
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        Some(self.inner.regret_bound(comparator)? + self.excess.regret(comparator))
    }
}

impl<V: ClippableVector> VectorLearner for Clip<V> {
    fn dimension(&self) -> u64 {
        self.inner.dimension()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        self.inner.predict_into(point)
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        let clipped = self
            .excess
            .clip_vector(gradient, self.threshold, self.inner.played())?;
        self.inner.update(&clipped)
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        Some(self.inner.regret_bound(comparator)? + self.excess.vector_regret(comparator))
    }
}
