//! The local size of the noise, from the residuals of a fit.

use besov_learners::statistics::{mean, median};
use besov_learners::{Curve, Sample, noise, sketch};

use crate::neighbours;

/// Residuals beyond this many add little to a scale or a quantile.
const MOST_RESIDUALS: usize = 1 << 15;
/// A residual this many times larger than the top of its neighbours' range is an outlier.
const OUTLIER: f64 = 6.0;
/// What is added to a size before its logarithm is taken: shares of the median size and of the mean,
/// which serves when most residuals are zero, and a floor for when all are.
const OFFSET: (f64, f64, f64) = (0.15, 0.02, 1e-12);
/// The noise is even if its log scale has less variance than this: about 10% either way.
const EVEN: f64 = 0.01;
/// The offset of the second fit, in local scales.
const LOCAL_OFFSET: f64 = 0.5;
/// The Newton step divides by at least this, so that many zero residuals cannot make it overshoot.
const LEAST_SLOPE: f64 = 0.5;
/// The log of a noisy size varies by more than this. Less is a run of equal sizes, which should not be followed.
const LEAST_VARIANCE: f64 = 0.1;
/// Log scales are kept within this of zero, so that their powers stay finite.
const LOG_LIMIT: f64 = 50.0;

/// The typical size of a single row's residual at each point, at weight 1.
#[derive(Clone, Debug)]
pub struct LocalScale {
    /// Its logarithm.
    pub log: Curve,
}

impl LocalScale {
    /// From a sample whose targets are residuals.
    pub fn learn(residuals: &Sample) -> Self {
        let log = log_scale(&representative(residuals));
        Self { log }
    }

    /// The scale at a point.
    pub fn at(&self, point: &[f64]) -> f64 {
        scale(self.log.at(point))
    }

    /// The scale at each point of a sample.
    pub fn on(&self, sample: &Sample) -> Vec<f64> {
        let logs = self.log.values(sample.points(), sample.dimension());
        logs.into_iter().map(scale).collect()
    }
}

/// The residuals of single rows, brought to weight 1. A pooled cell's does not show the noise of
/// one row, so it stands in only if there is no other.
pub fn of_single_rows(residuals: &Sample) -> Sample {
    let singles = residuals.filter(|i| residuals.count(i) == 1.0);
    let singles = singles.as_ref().unwrap_or(residuals);
    let scaled = |i: usize, residual: f64| residual * singles.weights()[i].sqrt();
    singles.clone().map_targets(scaled).map_weights(|_, _| 1.0)
}

/// Enough of the residuals to show their distribution.
pub fn representative(residuals: &Sample) -> Sample {
    of_single_rows(residuals).thinned(MOST_RESIDUALS)
}

fn scale(log: f64) -> f64 {
    log.clamp(-LOG_LIMIT, LOG_LIMIT).exp()
}

/// Regresses the log of the residuals' sizes, whose own noise is the same everywhere (Harvey's method).
fn log_scale(residuals: &Sample) -> Curve {
    let sizes = sizes(residuals);
    // An offset tames the logarithm's long lower tail, but also flattens the fit where the noise is least.
    let offset = OFFSET.0 * median(&mut sizes.clone()) + OFFSET.1 * mean(&sizes) + OFFSET.2;
    let first = regress(
        residuals,
        sizes.iter().map(|size| (size + offset).ln()).collect(),
    );
    let logs = first.values(residuals.points(), residuals.dimension());
    let level = mean(&logs);
    if logs.iter().map(|log| (log - level).powi(2)).sum::<f64>() < EVEN * logs.len() as f64 {
        return first;
    }

    // So, if the noise is uneven, a Newton step follows with an offset in proportion to the local scale.
    let ratios: Vec<f64> = sizes
        .iter()
        .zip(&logs)
        .map(|(size, &log)| size / scale(log))
        .collect();
    let scores: Vec<f64> = ratios
        .iter()
        .map(|ratio| (ratio + LOCAL_OFFSET).ln())
        .collect();
    let slope = mean(
        &ratios
            .iter()
            .map(|ratio| ratio / (ratio + LOCAL_OFFSET))
            .collect::<Vec<_>>(),
    )
    .max(LEAST_SLOPE);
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
    let ranges = neighbours::ranges(&sizes, neighbours::quorum(&sizes));
    let capped = |(size, (_, high)): (&f64, (f64, f64))| size.min(OUTLIER * high);
    sizes.targets().iter().zip(ranges).map(capped).collect()
}

/// A rough fit of other targets at the sample's points.
fn regress(points: &Sample, y: Vec<f64>) -> Curve {
    let level = mean(&y);
    let sample = points.clone().map_targets(|i, _| y[i] - level);
    let variance = noise::variance(&sample).max(LEAST_VARIANCE);
    let shape = sketch(&sample.with_noise_variance(variance), 2);
    Curve::blend([(1.0, shape), (level, Curve::constant(1.0))]).compact()
}
