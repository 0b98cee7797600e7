#![doc = include_str!("../README.md")]

mod boxed;
#[cfg(feature = "checks")]
pub mod checks;
mod clipped;
mod coefficient;
mod constraint;
mod error;
mod euclid;
mod learner;
mod learners;
mod linear;
mod optimizer;
mod persist;
mod restarted;
mod sparse;
mod threshold;
mod tracker;
mod vector;
mod wrappers;

pub use clipped::{
    AdaptiveClipping, Block, ClippedLearner, Entry, Margin, doubling_margins, theory, unit_margins,
};
pub use coefficient::{CoefficientLearner, Evidence, SpikeAndSlab};
pub use constraint::{Bounds, Constrained, L1Ball, L2Ball, Projection, Simplex};
pub use error::{Error, MAX_PREDICTION};
pub use learner::{ComparatorAdaptive, Factors, Learner, ParameterFree, VectorLearner};
pub use learners::{
    AdaGrad, CentredMirrorDescent, Cocob, FreeGrad, GradientDescent, KrichevskyTrofimov,
    OnsBetting, Scinol,
};
pub use linear::{Feature, LinearLoss, LinearModel};
pub use optimizer::{Float, Optimizer};
pub use restarted::Restarted;
pub use tracker::Tracker;
#[cfg(feature = "nalgebra")]
pub use vector::NalgebraLearner;
pub use vector::{Ball, CoordinateWise, DenseFreeGrad, ScaleInvariant, StartAtVector};
pub use wrappers::{
    AutoClip, Averaged, AveragedVector, Clip, HintFree, Interval, StartAt, Weighting,
};
