//! Gradient clipping at a fixed threshold.

use crate::Learner;
use crate::error::{Result, finite, positive};
use crate::persist::persist;

/// What clipping has kept from a learner, and so the regret that it can have added.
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

impl<L: Learner> Clip<L> {
    /// Clips at `threshold`, and raises the hint of `inner` to it.
    /// [`raise_hint`](Learner::raise_hint) raises both.
    ///
    /// # Errors
    /// The threshold is not positive and finite.
    pub fn new(mut inner: L, threshold: f64) -> Result<Self> {
        inner.raise_hint(positive("threshold", threshold)?)?;
        Ok(Self {
            inner,
            threshold,
            excess: Excess::default(),
        })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        let covered = positive("threshold", self.threshold)? <= self.inner.hint();
        crate::error::consistent(covered, "the clipping threshold exceeds the hint")?;
        Ok(self)
    }
}

persist!(Clip<L: Learner> { inner: L, threshold: f64, excess: Excess });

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
