#![doc = include_str!("../README.md")]

mod drift;
mod error;
mod forgetting;
mod guarantee;
mod guard;
mod learner;
mod least_squares;
mod memory;
mod model;
mod noise;
mod pool;
mod random;
mod saved;
mod scaling;
mod series;
mod settings;
mod summary;
mod tree;
mod trees;

pub use error::Error;
pub use guarantee::Guarantee;
pub use learner::Learner;
pub use settings::Settings;
pub use summary::Summary;

/// The most inputs that a row may have.
pub const MAX_INPUTS: usize = 32;
/// The largest size of an input, a target or a weight. Its square is still a number.
pub const MAX_VALUE: f64 = 1e150;
