//! Learning with no bound on the gradients.

use super::clip::Excess;
use super::clippable::{Clippable, ClippableVector};
use crate::Learner;
use crate::error::{Result, finite, positive};
use crate::persist::persist;

/// Removes the need for hints (Cutkosky, 2019): clips each gradient at the largest seen before it.
///
/// The first non-zero gradient sets the units, so the hint that `inner` was made with does not
/// matter, and the result is scale-free. To start from a guess, call
/// [`raise_hint`](Learner::raise_hint) first.
///
/// Within `[-C, C]` this adds at most `2 C max |g|` to the regret. That term does not shrink with
/// the comparator, so Assumption 3 is lost.
///
/// One outlier sets the hint for good: after one that is 1e4 times too large, the learner crawls for
/// tens of thousands of rounds. Unless the gradients have light tails, use [`AutoClip`](crate::AutoClip).
///
/// ```
/// use ocl::{FreeGrad, HintFree, Learner, ParameterFree};
///
/// let mut learner = HintFree::new(FreeGrad::new(1.0, 1.0)?);
/// for _ in 0..200 {
///     learner.update(1e12 * (learner.predict() - 3.0))?;
/// }
/// assert!((learner.predict() - 3.0).abs() < 1e-6);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct HintFree<L> {
    inner: L,
    /// The gradient that `inner` sees as one: zero until the first arrives.
    unit: f64,
    excess: Excess,
}

fn representable(magnitude: f64) -> f64 {
    magnitude.clamp(0f64.next_up(), f64::MAX)
}

impl<L: Learner> HintFree<L> {
    /// Wraps a learner that has seen no gradient.
    pub fn new(inner: L) -> Self {
        Self::around(inner)
    }
}

impl<L: Clippable> HintFree<L> {
    pub(super) fn around(inner: L) -> Self {
        Self {
            inner,
            unit: 0.0,
            excess: Excess::default(),
        }
    }

    /// As [`Learner::raise_hint`].
    pub(super) fn announce(&mut self, hint: f64) -> Result<()> {
        self.unit = self.unit_for(positive("hint", hint)?);
        self.inner.raise_limit(representable(hint / self.unit))
    }

    /// The units in force, or those that make `magnitude` the first hint.
    fn unit_for(&self, magnitude: f64) -> f64 {
        match self.inner.limit() {
            _ if self.unit > 0.0 => self.unit,
            f64::INFINITY => 1.0,
            hint => representable(magnitude / hint),
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        crate::error::non_negative("gradient unit", self.unit)?;
        Ok(self)
    }
}

impl<V: ClippableVector> HintFree<V> {
    pub(super) fn inner(&self) -> &V {
        &self.inner
    }

    /// Learns from a gradient that is within the hint announced.
    pub(super) fn update_announced(&mut self, mut gradient: Vec<f64>) -> Result<()> {
        if self.unit == 0.0 {
            return Ok(());
        }
        let (unit, limit) = (self.unit, self.inner.limit());
        gradient
            .iter_mut()
            .for_each(|g| *g = (*g / unit).clamp(-limit, limit));
        self.inner.update(&gradient)
    }

    pub(super) fn vector_bound(&self, comparator: &[f64]) -> Option<f64> {
        let bound = self.inner.regret_bound(comparator)?;
        Some(if self.unit > 0.0 {
            self.unit * bound
        } else {
            0.0
        })
    }
}

persist!(HintFree<L: Clippable> { inner: L, unit: f64, excess: Excess });

impl<L: Learner> Learner for HintFree<L> {
    fn predict(&self) -> f64 {
        self.inner.predict()
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        if finite("gradient", gradient)? == 0.0 {
            return self.inner.update(0.0);
        }
        let (played, hint) = (self.predict(), self.inner.hint());
        self.unit = self.unit_for(gradient.abs());
        let scaled = gradient / self.unit;
        let clipped = scaled.clamp(-hint, hint);
        self.inner.update(clipped)?;
        if clipped != scaled {
            self.excess.record(gradient, hint * self.unit, played);
            self.raise_hint(gradient.abs())?;
        }
        Ok(())
    }

    fn hint(&self) -> f64 {
        f64::INFINITY
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.announce(hint)
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let inner = self.inner.regret_bound(comparator)?;
        Some(if self.unit > 0.0 {
            self.unit * inner + self.excess.regret(comparator)
        } else {
            0.0
        })
    }
}
