#![doc = include_str!("../README.md")]

mod check;
mod memory;
mod parts;
mod retention;
mod row;
mod store;

pub use check::Invalid;
pub use parts::Parts;
pub use retention::Retention;
pub use row::{MAX_VALUE, Point, Row, usable};
pub use store::{Options, Store, mixed};
