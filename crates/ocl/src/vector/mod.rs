//! Learners of vectors.

mod ball;
mod coordinate_wise;
mod dense_free_grad;
mod kernel;
#[cfg(feature = "nalgebra")]
mod nalgebra;
mod scale_invariant;
mod start_at;

pub use ball::Ball;
pub use coordinate_wise::CoordinateWise;
pub use dense_free_grad::DenseFreeGrad;
pub use scale_invariant::ScaleInvariant;
pub use start_at::StartAtVector;

#[cfg(feature = "nalgebra")]
pub use self::nalgebra::NalgebraLearner;
