//! The purpose of each model, which sets its budget of trees, splits and refits.
//!
//! The numbers trade error against time. Halving or doubling one moves the error by a few percent.

/// The steady model gets its full budget for each term while it has no more than this many.
const FEW_TERMS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The best estimate of a function that stands still.
    Steady,
    /// Estimates of a function that moves, from the last few hundred rows and the last few dozen.
    Slow,
    Fast,
    /// The local scale of the residuals.
    Scale,
}

impl Role {
    pub fn follows_drift(self) -> bool {
        matches!(self, Self::Slow | Self::Fast)
    }

    /// The trees of a term of this many inputs, in a sum of `terms`. A tree of more inputs costs more.
    pub fn trees(self, inputs: usize, terms: usize) -> usize {
        match (self, inputs, terms) {
            (Self::Steady, 1, ..=FEW_TERMS) => 6,
            (Self::Steady, 2, 1) => 4,
            (Self::Steady, _, 1) => 3,
            (Self::Steady, ..) | (Self::Slow, _, 1) => 2,
            _ => 1,
        }
    }

    /// The path weight at which a leaf is halved. A low one creates cells before they are needed, which matters most
    /// over the first rows.
    pub fn split_weight(self, rows: f64, terms: usize) -> f64 {
        match self {
            Self::Steady if terms <= FEW_TERMS => 0.15 * (rows / 2000.0).min(1.0),
            Self::Scale => 0.5,
            _ => 0.2,
        }
    }

    /// The rows that a leaf may hold, whatever its weight. For the steady model this grows like
    /// their root, so that narrow features are found in the end and the file stays small.
    pub fn capacity(self, rows: f64, terms: usize) -> f64 {
        if self == Self::Steady && terms <= FEW_TERMS {
            16.0 * rows.sqrt()
        } else {
            2.0 * rows + 64.0
        }
    }

    /// The share of new rows at which a cell is refitted. Stale fits raise the excess error by about half of that
    /// share.
    pub fn refit_share(self) -> f64 {
        match self {
            Self::Steady | Self::Slow => 0.1,
            Self::Fast => 0.2,
            Self::Scale => 0.4,
        }
    }

    /// The factor on the noise variance. The sizes of residuals are skewed, and would be overfitted.
    pub fn noise_factor(self) -> f64 {
        if self == Self::Scale { 2.0 } else { 1.0 }
    }
}
