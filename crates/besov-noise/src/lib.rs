#![doc = include_str!("../README.md")]

pub mod clipping;
pub mod local_scale;
mod neighbours;
pub mod outliers;
mod skew;
pub mod trimming;
