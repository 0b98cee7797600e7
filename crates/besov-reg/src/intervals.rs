//! The local size of the noise, and prediction intervals that follow it.

use serde::{Deserialize, Serialize};

use crate::curve::Sum;
use crate::stats::{mean, median};
use crate::{Curve, MAX_TENSOR_INPUTS, Sample, TreeExperts, bulk};

/// Residuals beyond this many add little to a quantile.
const MOST_RESIDUALS: usize = 1 << 15;
/// The quantiles kept.
const RANKS: usize = 2047;
/// A residual this many times larger than its neighbours bear out is an outlier.
const OUTLIER: f64 = 6.0;

/// The distribution of a fresh row's residual: a local scale times one standard shape.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Spread {
    log_scale: Sum,
    /// Of `m` increasing values, the `k`-th is the quantile `k / (m + 1)` of residual over scale.
    quantiles: Vec<f64>,
}

impl Spread {
    /// From a sample whose targets are the residuals of rows predicted before they were learnt.
    pub(crate) fn learn(residuals: &Sample) -> Self {
        let residuals = residuals.of_single_rows().thinned(MOST_RESIDUALS);
        let log_scale = log_scale(&residuals);
        let scales = log_scale.values(&residuals.x, residuals.dimension);
        let mut quantiles: Vec<f64> = residuals
            .y
            .iter()
            .zip(scales)
            .map(|(r, log)| r / scale(log))
            .collect();
        quantiles.sort_unstable_by(f64::total_cmp);
        if quantiles.len() > RANKS {
            quantiles = (1..=RANKS)
                .map(|k| quantile(&quantiles, k as f64 / (RANKS + 1) as f64))
                .collect();
        }
        Self {
            log_scale: log_scale.0,
            quantiles,
        }
    }

    /// The local scale at each point.
    pub(crate) fn scales(&self, sample: &Sample) -> Vec<f64> {
        let mut scales = vec![0.0; sample.len()];
        self.log_scale
            .write(&sample.x, sample.dimension, &mut scales);
        scales.into_iter().map(scale).collect()
    }

    /// The range of residuals at a point that holds a share `level` of them. It always holds zero.
    pub(crate) fn interval(&self, point: &[f64], level: f64) -> (f64, f64) {
        let scale = scale(self.log_scale.value(point));
        let [low, high] =
            [1.0 - level, 1.0 + level].map(|share| scale * quantile(&self.quantiles, share / 2.0));
        (low.min(0.0), high.max(0.0))
    }

    pub(crate) fn is_valid(&self, dimension: usize) -> bool {
        self.log_scale.is_valid(dimension)
            && !self.quantiles.is_empty()
            && self.quantiles.is_sorted()
            && self.quantiles.iter().all(|q| q.abs() < 1e100)
    }
}

fn scale(log: f64) -> f64 {
    log.clamp(-50.0, 50.0).exp()
}

/// Regresses the log of the residuals' sizes, whose own noise is the same everywhere.
fn log_scale(residuals: &Sample) -> Curve {
    let sizes = sizes(residuals);
    // An offset tames the logarithm's long lower tail, but also flattens the fit where the noise is least.
    let offset = 0.15 * median(&mut sizes.clone()) + 0.02 * mean(&sizes) + 1e-12;
    let first = regress(
        residuals,
        sizes.iter().map(|size| (size + offset).ln()).collect(),
    );
    let logs = first.values(&residuals.x, residuals.dimension);
    let level = mean(&logs);
    if logs.iter().map(|log| (log - level).powi(2)).sum::<f64>() < 0.01 * logs.len() as f64 {
        return first;
    }

    // So, if the noise is uneven, a Newton step follows with an offset in proportion to the local scale.
    let ratios: Vec<f64> = sizes
        .iter()
        .zip(&logs)
        .map(|(size, &log)| size / scale(log))
        .collect();
    let scores: Vec<f64> = ratios.iter().map(|ratio| (ratio + 0.5).ln()).collect();
    let slope = mean(
        &ratios
            .iter()
            .map(|ratio| ratio / (ratio + 0.5))
            .collect::<Vec<_>>(),
    )
    .max(0.5);
    let centre = mean(&scores);
    regress(
        residuals,
        logs.iter()
            .zip(scores)
            .map(|(log, score)| log + (score - centre) / slope)
            .collect(),
    )
}

/// The sizes of the residuals. An outlier says nothing of the scale around it, and is capped.
fn sizes(residuals: &Sample) -> Vec<f64> {
    let sizes = Sample {
        y: residuals.y.iter().map(|r| r.abs()).collect(),
        ..residuals.clone()
    };
    let bulks = bulk::bulks(&sizes, bulk::witnesses(&sizes));
    let capped = |(size, (_, high)): (&f64, (f64, f64))| size.min(OUTLIER * high);
    sizes.y.iter().zip(bulks).map(capped).collect()
}

/// A rough fit of other targets at the sample's points.
fn regress(points: &Sample, mut y: Vec<f64>) -> Curve {
    let level = mean(&y);
    y.iter_mut().for_each(|y| *y -= level);
    let mut sample = Sample {
        y,
        ..points.clone()
    };
    sample.noise_variance = crate::noise::variance(&sample).max(0.1);
    let shape = match sample.dimension {
        ..=MAX_TENSOR_INPUTS => TreeExperts::sketch(&sample, 2),
        _ => crate::additive::main_effects(&sample),
    };
    Curve::blend([(1.0, shape), (level, Curve::constant(1.0))]).compact()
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
