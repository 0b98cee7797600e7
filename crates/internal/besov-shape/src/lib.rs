#![doc = include_str!("../README.md")]

mod cyclic;
mod extrapolation;
mod marginal;
mod monotone;
mod seamless;

pub use cyclic::{Circle, around, join};
pub use extrapolation::{Extrapolation, widths};
pub use monotone::{Direction, monotone};
pub use seamless::seamless;
