#![doc = include_str!("../README.md")]

pub mod basis;
mod besov;
mod binomial;
mod denoise;
mod error;
mod expansion;
mod filter;
mod kind;
mod legendre;
mod linear;
pub mod piecewise;
mod quadrature;
mod regularity;
mod signal;
#[cfg(feature = "serde")]
mod stored;
mod transform;
mod wavelet;

pub use basis::{Basis, Constants, Interval, Kind, Periodized};
pub use besov::{Besov, Sparsity};
pub use denoise::{Denoiser, Shrinkage, Threshold, estimate_noise};
pub use error::Error;
pub use expansion::Expansion;
pub use filter::Filter;
pub use piecewise::Piecewise;
pub use regularity::Regularity;
pub use signal::Signal;
pub use transform::{Band, Boundary, Dwt, Sample, Undecimated};
pub use wavelet::Wavelet;
