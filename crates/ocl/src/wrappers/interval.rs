//! The restriction to an interval.

use crate::error::{Result, position, require, within_hint};
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner};

/// Keeps a learner's predictions in an interval, at no cost in regret there (Cutkosky, 2020).
///
/// The prediction is clamped, and a gradient that pushes a proposal outside the interval further
/// out is dropped. Clamping alone would keep no bound. The bounds measure distances from the inner
/// learner's start, so Assumption 3 needs that start to lie in the interval.
///
/// ```
/// use ocl::{FreeGrad, Interval, Learner, ParameterFree};
///
/// let mut learner = Interval::new(FreeGrad::new(1.0, 1.0)?, -2.0, 2.0)?;
/// for _ in 0..100 {
///     learner.update(-1.0)?;
/// }
/// assert_eq!(learner.predict(), 2.0);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Interval<L> {
    inner: L,
    lower: f64,
    upper: f64,
}

/// Whether a step against `gradient` takes `proposal` further from its projection `played`.
#[inline]
pub(crate) fn pushes_outward(gradient: f64, proposal: f64, played: f64) -> bool {
    (proposal > played && gradient < 0.0) || (proposal < played && gradient > 0.0)
}

impl<L: Learner> Interval<L> {
    /// Restricts `inner` to `[lower, upper]`.
    ///
    /// # Errors
    /// An end is beyond [`MAX_PREDICTION`](crate::MAX_PREDICTION), or the ends are out of order.
    pub fn new(inner: L, lower: f64, upper: f64) -> Result<Self> {
        position("lower end", lower)?;
        position("upper end", upper)?;
        require(lower <= upper, "upper end", "at least the lower end", upper)?;
        Ok(Self {
            inner,
            lower,
            upper,
        })
    }

    fn admit(&self, comparator: f64) -> Option<f64> {
        (self.lower..=self.upper)
            .contains(&comparator)
            .then_some(comparator)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Self::new(self.inner, self.lower, self.upper)
    }
}

persist!(Interval<L: Learner> { inner: L, lower: f64, upper: f64 });

impl<L: Learner> Learner for Interval<L> {
    fn predict(&self) -> f64 {
        self.inner.predict().clamp(self.lower, self.upper)
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        within_hint(gradient, self.hint())?;
        if pushes_outward(gradient, self.inner.predict(), self.predict()) {
            return Ok(());
        }
        self.inner.update(gradient)
    }

    fn hint(&self) -> f64 {
        self.inner.hint()
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.inner.raise_hint(hint)
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        self.inner.regret_bound(self.admit(comparator)?)
    }
}

impl<L: ComparatorAdaptive> ComparatorAdaptive for Interval<L> {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        self.inner.factors(self.admit(comparator)?, rounds)
    }
}
