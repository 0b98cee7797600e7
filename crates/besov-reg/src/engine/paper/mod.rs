//! The `paper` preset, and Algorithm 2 with the paper's constants. Its rounds are in `besov-paper`.

mod plan;
mod regression;
pub(crate) mod stage;

pub use self::regression::WaveletRegression;
