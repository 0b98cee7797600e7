//! Learns a function of a few variables from noisy rows, with no tuning: sharp at jumps and
//! spikes, smooth elsewhere, and unharmed by heavy tails.
//!
//! Start at [`Regressor`]. [`Settings`] picks a [`Preset`], [`Summary`] reads back what a fit
//! chose, and a [`Pool`] takes an [`Expert`] or an aggregator of your own.
//!
//! The `rayon` feature fits and predicts on as many threads as rayon's current pool has, with the same results.
//! The `ndarray` feature makes its arrays an [`InputMatrix`], as nalgebra's matrices are.

mod data;
mod engine;
mod error;
mod format;
mod limits;
mod model;
mod objective;
pub mod paper;
mod regressor;
mod settings;
mod state;
pub mod wavelet;

pub use besov_curve::Curve;
pub use besov_format::write_atomically;
pub use besov_learners::{
    AdditiveExperts, BoostedExpert, Expert, Folds, ForestExpert, KernelExpert, RidgeExpert, Sample,
    SeriesExpert, SmoothExperts, TreeExperts, Validation,
};
pub use besov_online::Guarantee;
pub use data::{Column, InputMatrix, Kind, Retention, Rows, Schema};
pub use engine::{Certificate, Pool};
pub use error::Error;
pub use limits::{MAX_INPUTS, MAX_MODEL_BYTES, MAX_VALUE};
pub use model::{Effects, Summary};
pub use objective::link::{Family, Link};
pub use regressor::Regressor;
pub use settings::{Preset, Settings};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
