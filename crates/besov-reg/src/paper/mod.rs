//! Algorithm 2 of Liautaud, Gaillard and Wintenberger, and its online-to-batch average.
//!
//! [`Preset::Paper`](crate::Preset::Paper) runs it in your own units. [`WaveletRegression`] is the
//! bare algorithm on the unit cube, over a basis, a learner and an aggregator of your choice. Both
//! take the paper's [`Bounds`] and [`Grids`].

mod bounds;
mod ensemble;
mod expert;
mod grids;
mod plan;
mod regression;
mod series;
mod stage;

pub use self::bounds::Bounds;
pub use self::grids::{Grids, StartValues};
pub use self::regression::WaveletRegression;
pub(crate) use self::stage::{Average, Bases, Stage, check, shared_basis};
