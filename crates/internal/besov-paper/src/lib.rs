#![doc = include_str!("../README.md")]

mod ensemble;
mod error;
pub mod estimator;
mod expert;
mod series;

pub use ensemble::Ensemble;
pub use error::Error;
pub use expert::{Clipping, Family, SeriesExpert, growth};
pub use series::Series;
