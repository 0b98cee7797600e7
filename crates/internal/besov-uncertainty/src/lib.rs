#![doc = include_str!("../README.md")]

mod band;
mod doubt;
mod ignorance;
mod spread;
mod support;

pub use band::{Band, Lattice, Shared, Weighted};
pub use doubt::Doubt;
pub use ignorance::{Edge, Ignorance};
pub use spread::{Sizes, Spread};
pub use support::Support;
