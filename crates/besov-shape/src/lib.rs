#![doc = include_str!("../README.md")]

mod cyclic;
mod marginal;
mod monotone;
mod seamless;

pub use cyclic::{Circle, around, join};
pub use monotone::{Direction, monotone};
pub use seamless::seamless;
