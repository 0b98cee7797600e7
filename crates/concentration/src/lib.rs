#![doc = include_str!("../README.md")]

pub mod boundary;
pub mod check;
mod digits;
mod error;
pub mod inequality;
mod interval;
pub mod lemma;
mod root;
pub mod sequence;
mod tail;
mod validated;

pub use error::Error;
pub use interval::Interval;
pub use tail::SubExponential;
