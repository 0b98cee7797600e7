//! The `paper` preset, and Algorithm 2 itself, which is in `ensemble`.

pub(crate) mod ensemble;
pub(crate) mod expert;
mod plan;
mod regression;
pub(crate) mod series;
pub(crate) mod stage;

pub use self::regression::WaveletRegression;
