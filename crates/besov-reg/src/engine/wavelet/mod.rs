//! The `wavelet` preset, and its estimator with a certificate. The rounds are in `besov_paper::estimator`.

mod regression;
mod spectrum;
pub(crate) mod stage;

pub use self::regression::WaveletEstimator;
pub use self::spectrum::Spectrum;
