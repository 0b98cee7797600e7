//! The paper's wavelet estimator, in a form that is accurate and has a proven rate.
//!
//! [`Preset::Wavelet`](crate::Preset::Wavelet) adds intervals, merging and the model file to it.
//! [`WaveletEstimator`] is the bare estimator, over bases, a learner and an aggregator of your choice.

pub use crate::engine::wavelet::{Spectrum, WaveletEstimator};
