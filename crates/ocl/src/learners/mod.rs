//! One-dimensional learners.
//!
//! Each keeps its sums in units of the current hint, so no scale of gradient overflows them.

mod free_grad;
mod scale;

pub use free_grad::FreeGrad;
