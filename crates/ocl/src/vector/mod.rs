//! Learners of vectors.

mod ball;
mod coordinate_wise;
mod dense_free_grad;
mod kernel;
#[cfg(feature = "nalgebra")]
mod nalgebra;
mod scale_invariant;

pub use ball::Ball;
pub use coordinate_wise::CoordinateWise;
pub use dense_free_grad::DenseFreeGrad;
pub use scale_invariant::ScaleInvariant;

#[cfg(feature = "nalgebra")]
pub use self::nalgebra::NalgebraLearner;
use crate::error::{Result, filled};

/// An online learner of a vector. Its regret against `u` is the sum of `<g_t, w_t - u>`.
pub trait VectorLearner {
    /// The number of coordinates.
    fn dimension(&self) -> u64;

    /// Writes the current prediction.
    ///
    /// # Errors
    /// `point` has the wrong length.
    fn predict_into(&self, point: &mut [f64]) -> Result<()>;

    /// Learns from the gradient of the loss at the current prediction.
    ///
    /// # Errors
    /// The gradient has the wrong length, is not finite or exceeds a hint. Nothing changes then.
    fn update(&mut self, gradient: &[f64]) -> Result<()>;

    /// A proven bound on the regret so far against `comparator`, if there is one for it.
    fn regret_bound(&self, comparator: &[f64]) -> Option<f64>;

    /// The current prediction, in a new vector.
    ///
    /// # Errors
    /// It does not fit in memory.
    fn predict(&self) -> Result<Vec<f64>> {
        let mut point = filled(0.0, self.dimension())?;
        self.predict_into(&mut point)?;
        Ok(point)
    }
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
