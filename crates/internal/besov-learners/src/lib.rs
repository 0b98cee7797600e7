#![doc = include_str!("../README.md")]

mod additive;
mod binning;
mod boosting;
mod construct;
mod error;
mod expert;
mod folds;
mod gaussian_process;
mod levels;
mod linear;
pub mod noise;
pub mod order;
mod relinearise;
mod sample;
mod screening;
mod series;
mod sketch;
mod tree;

pub use additive::AdditiveExperts;
pub use besov_curve::Curve;
pub use besov_kriging::statistics;
pub use boosting::{BoostedExpert, ForestExpert};
pub use error::Error;
pub use expert::{Expert, Validation};
pub use folds::Folds;
pub use gaussian_process::SmoothExperts;
pub use linear::{KernelExpert, RidgeExpert};
pub use sample::Sample;
pub use series::SeriesExpert;
pub use sketch::sketch;
pub use tree::TreeExperts;
