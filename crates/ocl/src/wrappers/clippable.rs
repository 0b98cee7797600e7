//! What the clipping wrappers need of the learner inside them.

use crate::error::Result;
use crate::{Learner, VectorLearner};

/// Any [`Learner`], or a [`DenseFreeGrad`](crate::DenseFreeGrad). It is not exported.
pub trait Clippable {
    /// The largest magnitude that it accepts in a coordinate of a gradient.
    fn limit(&self) -> f64;

    /// As [`Learner::raise_hint`].
    fn raise_limit(&mut self, limit: f64) -> Result<()>;
}

/// A vector learner with one hint for every coordinate.
pub trait ClippableVector: Clippable + VectorLearner {
    /// The current prediction.
    fn played(&self) -> &[f64];
}

impl<L: Learner> Clippable for L {
    fn limit(&self) -> f64 {
        self.hint()
    }

    fn raise_limit(&mut self, limit: f64) -> Result<()> {
        self.raise_hint(limit)
    }
}
