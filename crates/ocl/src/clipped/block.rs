//! The settings of a group of coordinates.

use crate::error::{Result, distance, non_negative, positive, require};
use crate::persist::persist;

/// Coordinates of a [`ClippedLearner`](crate::ClippedLearner) that share their settings, such as
/// one level of a basis. A block of one coordinate gives that coordinate its own.
///
/// The settings are checked when the learner is built.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block {
    pub(crate) count: u64,
    pub(crate) diameter: f64,
    pub(crate) start: f64,
    pub(crate) wealth: f64,
    pub(crate) scale: f64,
    pub(crate) bound: Option<f64>,
}

impl Block {
    /// `count` coordinates, each kept in `[-diameter, diameter]` (`C_n`, positive).
    pub fn new(count: u64, diameter: f64) -> Self {
        let wealth = diameter / count.max(1) as f64;
        Self {
            count,
            diameter,
            start: 0.0,
            wealth,
            scale: 1.0,
            bound: None,
        }
    }

    /// Where the coordinates start (`c_1`), within the diameter. The default is zero.
    #[must_use]
    pub fn start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// The positive initial wealth of each coordinate's learner. Every coordinate may lose its
    /// wealth times its hint, so the default shares the diameter among them: `diameter / count`.
    #[must_use]
    pub fn wealth(self, wealth: f64) -> Self {
        Self { wealth, ..self }
    }

    /// The positive factor of this block's clipping threshold, `scale * (bound + margin)`. For a
    /// linear model it is the largest magnitude of the block's features. The default is one.
    #[must_use]
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// A bound on the mean gradient (`G_n`, before scaling) in place of the learner's own.
    /// Zero says that the gradients are pure noise, and holds the block at its start.
    #[must_use]
    pub fn bound(self, bound: f64) -> Self {
        Self {
            bound: Some(bound),
            ..self
        }
    }

    /// The level at which the block's gradients are clipped.
    pub(crate) fn threshold(&self, default_bound: f64, margin: f64) -> f64 {
        match self.bound {
            Some(0.0) => 0.0,
            own => (self.scale * (own.unwrap_or(default_bound) + margin)).min(f64::MAX),
        }
    }

    /// The point of the box nearest to `proposal`.
    #[inline]
    pub(crate) fn project(&self, proposal: f64) -> f64 {
        proposal.max(-self.diameter).min(self.diameter)
    }

    /// Validates the settings, whether given or loaded.
    pub(crate) fn restore(self) -> Result<Self> {
        distance("diameter", self.diameter)?;
        require(
            self.start.abs() <= self.diameter,
            "start",
            "within the diameter",
            self.start,
        )?;
        distance("wealth", self.wealth)?;
        positive("scale", self.scale)?;
        non_negative("gradient bound", self.bound.unwrap_or(0.0))?;
        Ok(self)
    }
}

persist!(Block { count: u64, diameter: f64, start: f64, wealth: f64, scale: f64, bound: Option<f64> });
