#![doc = include_str!("../README.md")]

mod axis;
mod calibration;
mod kept;
pub mod scores;
mod sums;
mod table;

pub use kept::Kept;
pub use sums::{Parts, Sums};
