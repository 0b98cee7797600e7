#![doc = include_str!("../README.md")]

mod boxed;
#[cfg(feature = "checks")]
pub mod checks;
mod clipped;
mod coefficient;
mod error;
mod learner;
mod learners;
mod linear;
mod persist;
mod restarted;
mod sparse;
mod vector;
mod wrappers;

pub use clipped::{
    AdaptiveClipping, Block, ClippedLearner, Entry, Margin, doubling_margins, theory, unit_margins,
};
pub use coefficient::{CoefficientLearner, Evidence, SpikeAndSlab};
pub use error::{Error, MAX_PREDICTION};
pub use learner::{ComparatorAdaptive, Factors, Learner, ParameterFree, VectorLearner};
pub use learners::{
    AdaGrad, CentredMirrorDescent, Cocob, FreeGrad, GradientDescent, KrichevskyTrofimov,
    OnsBetting, Scinol,
};
pub use linear::{Feature, LinearLoss, LinearModel};
pub use restarted::Restarted;
#[cfg(feature = "nalgebra")]
pub use vector::NalgebraLearner;
pub use vector::{Ball, CoordinateWise, DenseFreeGrad, ScaleInvariant};
pub use wrappers::{
    AutoClip, Averaged, AveragedVector, Clip, HintFree, Interval, StartAt, Weighting,
};
