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

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
