//! A start other than zero.

use crate::error::{Result, position};
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner};

/// Shifts a learner to start at a guess (`c_1`): regret then grows with the distance from it.
///
/// ```
/// use ocl::{FreeGrad, Learner, ParameterFree, StartAt};
///
/// let learner = StartAt::new(FreeGrad::new(0.1, 1.0)?, 37.0)?;
/// assert_eq!(learner.predict(), 37.0);
/// assert_eq!(learner.regret_bound(37.0), Some(0.1));
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct StartAt<L> {
    inner: L,
    start: f64,
}

impl<L: Learner> StartAt<L> {
    /// Adds `start` to the predictions of `inner`.
    ///
    /// # Errors
    /// The start is NaN or beyond [`MAX_PREDICTION`](crate::MAX_PREDICTION).
    pub fn new(inner: L, start: f64) -> Result<Self> {
        Ok(Self {
            inner,
            start: position("start", start)?,
        })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Self::new(self.inner, self.start)
    }
}

persist!(StartAt<L: Learner> { inner: L, start: f64 });

impl<L: Learner> Learner for StartAt<L> {
    fn predict(&self) -> f64 {
        self.start + self.inner.predict()
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        self.inner.update(gradient)
    }

    fn hint(&self) -> f64 {
        self.inner.hint()
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.inner.raise_hint(hint)
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        self.inner.regret_bound(comparator - self.start)
    }
}

impl<L: ComparatorAdaptive> ComparatorAdaptive for StartAt<L> {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        self.inner.factors(comparator - self.start, rounds)
    }
}
