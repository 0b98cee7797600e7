#![doc = include_str!("../README.md")]

mod cells;
mod curve;
mod feature;
mod forest;
mod grid;
mod isotonic;
mod kernel;
mod line;
mod monotone;
pub mod polynomial;
mod shape;
mod slope;
mod spline;
mod warp;

pub use cells::{Cells, Patch};
pub use curve::{Curve, Term};
pub use feature::Feature;
pub use forest::{Forest, Node};
pub use grid::Grid;
pub use isotonic::isotonic;
pub use kernel::Kernel;
pub use line::Line;
pub use monotone::{Monotone, Ramp};
pub use shape::{InvalidShape, Shape};
pub use spline::Spline;
pub use warp::Warp;

/// The most coordinates of [`Cells`], a [`Grid`] or a [`Spline`], whose sizes grow exponentially with them.
pub const MAX_TENSOR_AXES: usize = 3;

/// Whether numbers are small enough that no sum or product of a few of them overflows.
fn are_moderate(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() < 1e100)
}
