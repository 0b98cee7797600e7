//! The losses, and their quadratic approximations.

use super::row::{LARGEST, SMALLEST, bounded};
use crate::error::{Result, non_negative, probability, require};

/// What a [`LinearModel`](crate::LinearModel) minimises, and so what its predictions stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum LinearLoss {
    /// `(p - y)^2`: the prediction `p` is the mean of the target `y`.
    Square,
    /// `ln(1 + exp(p)) - y p`, for targets from 0 to 1: the prediction is the log-odds.
    Logistic,
    /// `exp(p) - y p`, for counts or rates: the prediction is the logarithm of the mean.
    Poisson,
    /// `max(q (y - p), (q - 1) (y - p))`: the prediction is the quantile `q`, strictly between 0 and 1.
    Pinball(f64),
}

/// A quadratic with the slope of the loss at a prediction, as in iteratively reweighted least squares.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quadratic {
    pub slope: f64,
    pub curvature: f64,
}

impl LinearLoss {
    /// The loss of `prediction`.
    pub fn value(self, prediction: f64, target: f64) -> f64 {
        let residual = target - prediction;
        match self {
            Self::Square => residual * residual,
            Self::Logistic => crate::learners::softplus(prediction) - target * prediction,
            Self::Poisson => prediction.exp() - target * prediction,
            Self::Pinball(level) => (level * residual).max((level - 1.0) * residual),
        }
    }

    /// A prediction in the target's units: log-odds become a probability, and a logarithm a mean.
    #[inline]
    pub fn response(self, prediction: f64) -> f64 {
        match self {
            Self::Square | Self::Pinball(_) => prediction,
            Self::Logistic => 1.0 / (1.0 + (-prediction).exp()),
            Self::Poisson => prediction.exp(),
        }
    }

    pub(super) fn checked(self) -> Result<Self> {
        if let Self::Pinball(level) = self {
            probability("quantile", level)?;
        }
        Ok(self)
    }

    #[inline]
    pub(super) fn check_target(self, target: f64) -> Result<f64> {
        match self {
            Self::Logistic => require(
                (0.0..=1.0).contains(&target),
                "target",
                "from 0 to 1",
                target,
            ),
            Self::Poisson => bounded("target", non_negative("target", target)?),
            Self::Square | Self::Pinball(_) => bounded("target", target),
        }
    }

    /// The prediction to start from, given one target.
    pub(super) fn start(self, target: f64) -> f64 {
        match self {
            Self::Square | Self::Pinball(_) => target,
            Self::Logistic => 0.0,
            // Jeffreys' prior, which keeps a count of zero finite.
            Self::Poisson => (target + 0.5).ln(),
        }
    }

    /// Approximates the loss near `prediction`. Only the pinball loss needs its `mean_loss`.
    ///
    /// Where a loss is nearly straight, Newton's step overshoots. There the curvature is raised so
    /// that the step ends near the target. The slope stays, and with it the point of convergence.
    #[inline]
    pub(super) fn quadratic(self, prediction: f64, target: f64, mean_loss: f64) -> Quadratic {
        let mean = self.response(prediction);
        let error = mean - target;
        let (slope, curvature) = match self {
            Self::Square => (error, 1.0),
            Self::Logistic => (
                error,
                (mean * (1.0 - mean)).max(error.abs() / (1.0 + prediction.abs())),
            ),
            Self::Poisson if error < 0.0 => {
                (error, mean.max(-error / (1.0 + target.ln() - prediction)))
            }
            Self::Poisson => (error, mean),
            Self::Pinball(level) => {
                // The scale of logistic noise that has this mean loss. It rounds the loss's corner,
                // and multiplies the loss so that the curvature has no units.
                let entropy = -level * level.ln() - (1.0 - level) * (-level).ln_1p();
                let scale = (mean_loss / entropy).clamp(SMALLEST, LARGEST);
                if error == 0.0 {
                    (0.0, level * (1.0 - level))
                } else {
                    let side = if error > 0.0 { 1.0 - level } else { -level };
                    (side * scale, side.abs() * scale / (scale + error.abs()))
                }
            }
        };
        Quadratic {
            slope,
            curvature: curvature.max(SMALLEST),
        }
    }
}
