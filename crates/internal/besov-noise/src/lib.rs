#![doc = include_str!("../README.md")]

pub mod clipping;
pub mod copies;
pub mod dependence;
mod explained;
mod layout;
pub mod local_scale;
mod neighbours;
pub mod outliers;
mod readings;
mod shared;
mod skew;
mod tail;
pub mod trimming;
