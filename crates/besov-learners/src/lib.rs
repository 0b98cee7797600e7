#![doc = include_str!("../README.md")]

mod additive;
mod boosting;
mod cholesky;
mod construct;
mod error;
mod expert;
mod gaussian_process;
pub mod noise;
pub mod order;
mod sample;
mod series;
mod sketch;
pub mod statistics;
mod tree;

pub use additive::AdditiveExperts;
pub use besov_curve::Curve;
pub use error::Error;
pub use expert::Expert;
pub use gaussian_process::SmoothExperts;
pub use sample::Sample;
pub use series::SeriesExpert;
pub use sketch::sketch;
pub use tree::TreeExperts;
