#![doc = include_str!("../README.md")]

mod fit;
mod pinball;

pub use fit::{Fit, Quantile};
pub use pinball::{of_targets, pinball};
