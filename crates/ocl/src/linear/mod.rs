//! A linear model that is ready to use.
//!
//! A row passes through these in order: `row` checks it, `columns` and `targets` judge whether it is
//! an outlier, `loss` turns it into a row of weighted least squares, `newton` sums it for `ridge` to
//! solve, and `correction` takes a gradient step on what is left.

mod columns;
mod correction;
mod loss;
mod model;
mod newton;
mod ridge;
mod row;
mod spread;
mod targets;
mod triangle;

pub use loss::LinearLoss;
pub use model::LinearModel;
pub use row::Feature;
