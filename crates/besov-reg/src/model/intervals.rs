//! Prediction intervals that follow the local noise.

use besov_learners::Sample;

use crate::limits::usable;
use crate::objective::local_scale::{LocalScale, representative};

/// The quantiles kept.
const RANKS: usize = 2047;

/// What residuals are measured in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unit {
    /// So many of the target's own units.
    Fixed(f64),
    /// The prediction, as suits multiplicative noise.
    Prediction,
}

/// The distribution of a fresh row's residual: a local scale times one standard shape.
#[derive(Clone, Debug)]
pub(crate) struct Spread {
    pub(crate) scale: LocalScale,
    /// Of `m` increasing values, the `k`-th is the quantile `k / (m + 1)` of residual over scale.
    pub(crate) quantiles: Vec<f64>,
    pub(crate) unit: Unit,
}

impl Spread {
    /// From a sample whose targets are the residuals of rows predicted before they were learnt.
    pub(crate) fn of(residuals: &Sample, unit: Unit) -> Self {
        let residuals = representative(residuals);
        let scale = LocalScale::learn(&residuals);
        let pairs = residuals.targets().iter().zip(scale.on(&residuals));
        let mut quantiles: Vec<f64> = pairs.map(|(residual, scale)| residual / scale).collect();
        quantiles.sort_unstable_by(f64::total_cmp);
        if quantiles.len() > RANKS {
            quantiles = (1..=RANKS)
                .map(|k| quantile(&quantiles, k as f64 / (RANKS + 1) as f64))
                .collect();
        }
        Self {
            scale,
            quantiles,
            unit,
        }
    }

    /// The range around a prediction that holds a share `level` of targets, where the local scale is `scale`.
    pub(super) fn interval(&self, prediction: f64, scale: f64, level: f64) -> (f64, f64) {
        let unit = match self.unit {
            Unit::Fixed(unit) => unit,
            Unit::Prediction => prediction,
        };
        let end = |share: f64| prediction + unit * (scale * quantile(&self.quantiles, share / 2.0));
        (end(1.0 - level), end(1.0 + level))
    }

    pub(crate) fn is_valid(&self, dimension: usize) -> bool {
        self.scale.log.is_finite_in(dimension)
            && !matches!(self.unit, Unit::Fixed(unit) if !(unit >= 0.0 && usable(unit / 2.0)))
            && !self.quantiles.is_empty()
            && self.quantiles.is_sorted()
            && self.quantiles.iter().all(|q| q.abs() < 1e100)
    }
}

/// Interpolates between order statistics. Beyond the outermost, the tail is taken to be exponential.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let count = sorted.len();
    let rank = share * (count + 1) as f64;
    let beyond = |outermost: f64, ranks_left: f64| {
        outermost * (1.0 - ranks_left.max(1e-300).ln() / ((count + 1) as f64).ln())
    };
    if rank < 1.0 {
        return beyond(sorted[0].min(0.0), rank);
    }
    if rank >= count as f64 {
        return beyond(sorted[count - 1].max(0.0), (count + 1) as f64 - rank);
    }
    let (low, high) = (sorted[rank as usize - 1], sorted[rank as usize]);
    (low + rank.fract() * (high - low)).min(high)
}
