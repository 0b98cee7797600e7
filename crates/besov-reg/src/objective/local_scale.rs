//! The local size of the noise, from the residuals of a fit.

use besov_learners::statistics::{mean, median};
use besov_learners::{Curve, Sample, noise, sketch};

use super::neighbours;

/// Residuals beyond this many add little to a scale or a quantile.
const MOST_RESIDUALS: usize = 1 << 15;
/// A residual this many times larger than its neighbours bear out is an outlier.
const OUTLIER: f64 = 6.0;

/// The typical size of a single row's residual at each point, at weight 1.
#[derive(Clone, Debug)]
pub(crate) struct LocalScale {
    pub(crate) log: Curve,
}

impl LocalScale {
    /// From a sample whose targets are residuals.
    pub(crate) fn learn(residuals: &Sample) -> Self {
        let log = log_scale(&representative(residuals));
        Self { log }
    }

    pub(crate) fn at(&self, point: &[f64]) -> f64 {
        scale(self.log.at(point))
    }

    /// The scale at each point of a sample.
    pub(crate) fn on(&self, sample: &Sample) -> Vec<f64> {
        let logs = self.log.values(sample.points(), sample.dimension());
        logs.into_iter().map(scale).collect()
    }
}

/// The residuals of single rows, brought to weight 1. A pooled cell's does not show the noise of
/// one row, so it stands in only if there is no other.
pub(crate) fn of_single_rows(residuals: &Sample) -> Sample {
    let singles = residuals.filter(|i| residuals.count(i) == 1.0);
    let singles = singles.as_ref().unwrap_or(residuals);
    let scaled = |i: usize, residual: f64| residual * singles.weights()[i].sqrt();
    singles.clone().map_targets(scaled).map_weights(|_, _| 1.0)
}

/// Enough of the residuals to show their distribution.
pub(crate) fn representative(residuals: &Sample) -> Sample {
    of_single_rows(residuals).thinned(MOST_RESIDUALS)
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
    let logs = first.values(residuals.points(), residuals.dimension());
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
    let sizes = residuals.clone().map_targets(|_, residual| residual.abs());
    let ranges = neighbours::ranges(&sizes, neighbours::witnesses(&sizes));
    let capped = |(size, (_, high)): (&f64, (f64, f64))| size.min(OUTLIER * high);
    sizes.targets().iter().zip(ranges).map(capped).collect()
}

/// A rough fit of other targets at the sample's points.
fn regress(points: &Sample, y: Vec<f64>) -> Curve {
    let level = mean(&y);
    let sample = points.clone().map_targets(|i, _| y[i] - level);
    let variance = noise::variance(&sample).max(0.1);
    let shape = sketch(&sample.with_noise_variance(variance), 2);
    Curve::blend([(1.0, shape), (level, Curve::constant(1.0))]).compact()
}
