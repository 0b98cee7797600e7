//! The running intersection of a sequence's intervals.

use super::{Arm, ConfidenceSequence, Difference};
use crate::error::Error;
use crate::interval::Interval;

/// The running intersection: a value that was once ruled out stays out. The intervals never widen,
/// and have the same confidence.
///
/// The target must be constant, so do not wrap a [`DriftingMean`](super::DriftingMean) whose mean
/// drifts. Each observation costs one interval of the inner sequence.
///
/// ```
/// use concentration::sequence::{ConfidenceSequence, Hoeffding, Intersection};
///
/// let mut mean = Intersection::new(Hoeffding::new(0.0..=1.0, 0.05)?);
/// for value in [[1.0; 10], [0.0; 10]].as_flattened() {
///     mean.observe(*value)?;
/// }
/// assert!(mean.interval().lower() > mean.inner().interval().lower());
/// # Ok::<(), concentration::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Intersection<S> {
    inner: S,
    /// What the intervals before the current one have in common, if anything.
    earlier: Option<Interval>,
}

impl<S> Intersection<S> {
    /// Intersects the intervals of `inner` from now on.
    pub fn new(inner: S) -> Self {
        Self {
            inner,
            earlier: Some(Interval::UNBOUNDED),
        }
    }

    /// The sequence that is wrapped, for its own interval and its p-values.
    pub fn inner(&self) -> &S {
        &self.inner
    }

    fn common(&self, current: Interval) -> Option<Interval> {
        self.earlier?.intersection(current)
    }
}

impl<S: ConfidenceSequence> Intersection<S> {
    /// Whether every value has been ruled out. If the sequence's assumptions hold, that has
    /// probability at most `delta`, so suspect a target that moves. From then on,
    /// [`interval`](ConfidenceSequence::interval) is that of the inner sequence.
    pub fn is_empty(&self) -> bool {
        self.common(self.inner.interval()).is_none()
    }
}

impl<S: ConfidenceSequence> ConfidenceSequence for Intersection<S> {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let common = self.common(self.inner.interval());
        self.inner.observe(value)?;
        self.earlier = common;
        Ok(())
    }

    fn interval(&self) -> Interval {
        let current = self.inner.interval();
        self.common(current).unwrap_or(current)
    }

    fn count(&self) -> u64 {
        self.inner.count()
    }
}

/// A [`Difference`] takes an arm with each observation, so it has these methods of its own.
impl Intersection<Difference> {
    /// As [`Difference::observe`].
    pub fn observe(&mut self, arm: Arm, value: f64) -> Result<(), Error> {
        let common = self.intersection();
        self.inner.observe(arm, value)?;
        self.earlier = common;
        Ok(())
    }

    /// What all the intervals so far have in common, or `None` once that is nothing.
    pub fn intersection(&self) -> Option<Interval> {
        self.common(self.inner.interval())
    }
}
