//! A start other than zero, for a vector.

use crate::VectorLearner;
use crate::error::{Result, non_negative, position, same_length};
use crate::euclid::norm;
use crate::persist::persist;

/// [`StartAt`](crate::StartAt) for a [`VectorLearner`]: regret grows with the distance from a guess.
///
/// ```
/// use ocl::{AutoClip, DenseFreeGrad, StartAtVector, VectorLearner};
///
/// let clipped = AutoClip::new(DenseFreeGrad::new(0.1, 1.0, 2)?);
/// let mut learner = StartAtVector::new(clipped, [100.0, -5.0])?;
/// learner.update(&[1e19, 0.0])?;
/// for _ in 0..300 {
///     let point = learner.predict()?;
///     learner.update(&[point[0] - 101.0, point[1] + 4.0])?;
/// }
/// assert!((learner.predict()?[0] - 101.0).abs() < 1e-3);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct StartAtVector<V> {
    inner: V,
    start: Vec<f64>,
}

impl<V: VectorLearner> StartAtVector<V> {
    /// Adds `start` to the predictions of `inner`.
    ///
    /// # Errors
    /// The start has the wrong length, or a value is NaN or beyond [`MAX_PREDICTION`](crate::MAX_PREDICTION).
    pub fn new(inner: V, start: impl Into<Vec<f64>>) -> Result<Self> {
        let start = start.into();
        same_length(inner.dimension(), start.len())?;
        for &value in &start {
            position("start", value)?;
        }
        Ok(Self { inner, start })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Self::new(self.inner, self.start)
    }
}

persist!(StartAtVector<V: VectorLearner> { inner: V, start: Vec<f64> });

impl<V: VectorLearner> VectorLearner for StartAtVector<V> {
    fn dimension(&self) -> u64 {
        self.inner.dimension()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        self.inner.predict_into(point)?;
        point.iter_mut().zip(&self.start).for_each(|(w, c)| *w += c);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        self.inner.update(gradient)
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        let shifted = comparator.iter().zip(&self.start).map(|(u, c)| u - c);
        self.inner.regret_bound(&shifted.collect::<Vec<_>>())
    }

    fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
        let radius = non_negative("radius", radius).ok()? + norm(&self.start);
        self.inner.dynamic_regret_bound(radius, path_length)
    }
}
