//! Algorithm 2 of Liautaud, Gaillard and Wintenberger, and its online-to-batch average.
//!
//! [`Preset::Paper`](crate::Preset::Paper) runs it in your own units. [`WaveletRegression`] is the
//! bare algorithm on the unit cube, over a basis, a learner and an aggregator of your choice. Both
//! take the paper's [`Bounds`] and [`Grids`].

pub use crate::engine::WaveletRegression;
pub use crate::settings::{Bounds, Grids, StartValues};
