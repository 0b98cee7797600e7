//! Learns a function of a few variables from noisy rows, with no tuning: sharp at jumps and
//! spikes, smooth elsewhere, and unharmed by heavy tails.
//!
//! Start at [`Regressor`]. [`Settings`] picks a [`Preset`], [`Summary`] reads back what a fit
//! chose, and a [`Pool`] takes an [`Expert`] or an aggregator of your own.
//!
//! The `rayon` feature fits and predicts on rayon's current thread pool, with the same results.

mod additive;
mod atomic;
mod averaged;
mod bulk;
mod certificate;
mod cholesky;
mod curve;
mod error;
mod file;
mod fit;
mod frame;
mod fringe;
mod intervals;
mod latest;
mod noise;
mod online;
mod order;
pub mod paper;
mod parallel;
mod pool;
mod regressor;
mod sample;
mod schema;
mod series;
mod settings;
mod smooth;
mod stats;
mod store;
mod summary;
mod tree;
mod wild;

pub use additive::AdditiveExperts;
pub use atomic::write_atomically;
pub use certificate::Certificate;
pub use curve::Curve;
pub use error::Error;
pub use file::MAX_MODEL_BYTES;
pub use pool::{Expert, Pool};
pub use regressor::Regressor;
pub use sample::Sample;
pub use schema::{Column, Kind, Schema};
pub use series::SeriesExpert;
pub use settings::{Preset, Settings};
pub use smooth::SmoothExperts;
pub use summary::Summary;
pub use tree::TreeExperts;

/// The most inputs of a model.
pub const MAX_INPUTS: usize = 32;

/// The largest size of an input or a target. Their squares stay finite.
pub const MAX_VALUE: f64 = 1e150;

/// Up to this many inputs are learnt jointly. Above it, the function is a sum of terms.
const MAX_TENSOR_INPUTS: usize = 3;

fn usable(value: f64) -> bool {
    value.abs() <= MAX_VALUE
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
