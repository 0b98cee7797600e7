#![doc = include_str!("../README.md")]

#[cfg(feature = "checks")]
pub mod checks;
mod clipped;
mod error;
mod learner;
mod learners;
mod persist;
mod vector;
mod wrappers;

pub use clipped::{
    AdaptiveClipping, Block, ClippedLearner, Entry, Margin, doubling_margins, theory, unit_margins,
};
pub use error::Error;
pub use learner::{ComparatorAdaptive, Factors, Learner, MAX_PREDICTION, ParameterFree};
pub use learners::{
    AdaGrad, CentredMirrorDescent, Cocob, FreeGrad, GradientDescent, KrichevskyTrofimov, OnsBetting,
};
#[cfg(feature = "nalgebra")]
pub use vector::NalgebraLearner;
pub use vector::{Ball, CoordinateWise, DenseFreeGrad, VectorLearner};
pub use wrappers::{Averaged, AveragedVector, Clip, HintFree, Interval, StartAt, Weighting};
