//! Wavelet bases, transforms, denoising and Besov norms.

pub mod basis;
mod error;
mod filter;
mod linear;
pub mod piecewise;
mod quadrature;
mod wavelet;

pub use basis::{Basis, Constants, Interval, Kind, Periodized};
pub use error::Error;
pub use filter::Filter;
pub use piecewise::Piecewise;
pub use wavelet::Wavelet;
