#![doc = include_str!("../README.md")]

mod chain;
pub mod cholesky;
mod cosines;
mod kalman;
mod knots;
mod lattice;
mod long_waves;
mod markov;
pub mod mixed;
mod periodogram;
mod points;
mod pooling;
mod prior;
mod ridge;
mod seasons;
mod spectral;
pub mod statistics;
#[cfg(test)]
mod tests;

pub use knots::ramp;
pub use long_waves::long_waves;
pub use points::{Observations, Points};
pub use pooling::Pooled;
pub use prior::Prior;

/// Below this share of the target's variance, sums of squares are lost to rounding.
pub const NOISE_FLOOR: f64 = 1e-11;
/// A prior variance is at most this many times that of the mean of the noise, or rounding would decide the fit.
const MOST_SIGNAL: f64 = 1e13;
