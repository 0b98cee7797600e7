//! From a fit of the centre to a fit of a quantile.

use besov_learners::Sample;
use besov_learners::statistics::mean;

use crate::pinball::{Distribution, pinball};

/// Sizes of residuals are cut off at this quantile before the scale is fitted, so that a few do not decide it.
const SIZE_LEVEL: f64 = 0.98;
/// No row's scale counts as less than this share of the mean, or its weight would swamp the others'.
const LEAST_SCALE: f64 = 0.15;
/// The loss is smoothed over the levels within this share of the way to the nearer end, 0 or 1.
const REACH: f64 = 0.6;
/// The smoothing reaches at most this many times as far as those levels do on their nearer side. The other may be among outliers.
const MOST_SKEW: f64 = 2.0;
/// A step is judged on a loss that is smoothed this many times as much, since the judge should be less biased.
const ROUNDED: f64 = 0.5;
/// The most Newton steps. Each costs a whole fit.
const MOST_STEPS: usize = 8;
/// Another follows only if the last gained this many standard errors.
const CLEAR: f64 = 2.0;
/// A step is taken in part, in this many equal shares.
const SHARES: u32 = 10;

/// A weighted least-squares fit of some rows.
#[derive(Debug)]
pub struct Fit<T> {
    /// Whatever the caller needs to predict with it.
    pub model: T,
    /// Its prediction of each row, made without that row wherever possible.
    pub values: Vec<f64>,
}

/// A quantile, as a weighted sum of least-squares fits. See the crate's first page for an example.
#[derive(Debug)]
pub struct Quantile<T> {
    rows: Sample,
    level: f64,
    /// The rows on which it is judged.
    held: Vec<usize>,
    /// The centre, the scale, and then each step.
    fits: Vec<Fit<T>>,
    weights: Vec<f64>,
    /// The scale of each row's noise, above 0.
    scales: Vec<f64>,
}

impl<T> Quantile<T> {
    /// The `centre` plus a multiple of the scale of the noise, which `learn` fits. This is right if the noise
    /// has one shape everywhere, and then every row counts toward it, however extreme the level.
    ///
    /// `held` lists the rows that the fits predict without learning them.
    ///
    /// # Errors
    /// Those of `learn`.
    ///
    /// # Panics
    /// Unless each fit has a value for each row, and `held` holds one or more of their indices.
    pub fn new<E>(
        rows: Sample,
        level: f64,
        centre: Fit<T>,
        held: Vec<usize>,
        learn: impl Fn(Sample) -> Result<Fit<T>, E>,
    ) -> Result<Self, E> {
        let size = |i: usize| (rows.targets()[i] - centre.values[i]).abs();
        let most = Distribution::of(held.iter().map(|&i| (size(i), rows.weights()[i])))
            .quantile(SIZE_LEVEL);
        let sizes = rows.clone().map_targets(|i, _| size(i).min(most));
        let least = (LEAST_SCALE * sizes.mean()).max(f64::MIN_POSITIVE);
        let scale = learn(sizes)?;
        let scales = scale.values.iter().map(|scale| scale.max(least)).collect();
        let mut quantile = Self {
            rows,
            level,
            held,
            fits: vec![centre, scale],
            weights: Vec::new(),
            scales,
        };
        quantile.weights = quantile.calibrated(vec![1.0, 0.0]);
        Ok(quantile)
    }

    /// Takes Newton steps on the smoothed pinball loss, each as far as the held rows bear it out.
    /// Each learns the function afresh, and so can forget a poor centre.
    ///
    /// # Errors
    /// Those of `learn`.
    pub fn refined<E>(mut self, learn: impl Fn(Sample) -> Result<Fit<T>, E>) -> Result<Self, E> {
        for _ in 0..MOST_STEPS {
            let Some((working, width)) = self.working() else {
                break;
            };
            self.fits.push(learn(working)?);
            let toward = |share: f64| {
                let weights = self
                    .weights
                    .iter()
                    .map(|weight| (1.0 - share) * weight)
                    .chain([share]);
                let weights = self.calibrated(weights.collect());
                (self.losses(&weights, ROUNDED * width), weights)
            };
            let total = |trial: &(Vec<f64>, Vec<f64>)| trial.0.iter().sum::<f64>();
            let still = toward(0.0);
            let trials = (1..=SHARES).map(|k| toward(f64::from(k) / f64::from(SHARES)));
            let best = trials.fold(still.clone(), |best, next| {
                if total(&next) < total(&best) {
                    next
                } else {
                    best
                }
            });
            self.weights = best.1;
            if standard_errors(&still.0, &best.0) < CLEAR {
                break;
            }
        }
        Ok(self)
    }

    /// The prediction of each row.
    pub fn values(&self) -> Vec<f64> {
        (0..self.rows.len())
            .map(|i| self.value(&self.weights, i))
            .collect()
    }

    /// The targets and weights whose least-squares fit would be the next Newton step, unless the rows near the quantile all lie on it.
    pub fn working_targets(&self) -> Option<Sample> {
        self.working().map(|working| working.0)
    }

    /// If hardly any row lies beyond the quantile, the standard error of its distance from the centre, at the mean scale.
    /// There is then no Newton step.
    pub fn far_deviation(&self) -> Option<f64> {
        Some(self.ratios(&self.values()).far_quantile(self.level)?.1 * mean(&self.scales))
    }

    /// Each fit's model with its weight in the sum, the centre first.
    pub fn into_parts(self) -> impl Iterator<Item = (f64, T)> {
        self.weights
            .into_iter()
            .zip(self.fits.into_iter().map(|fit| fit.model))
    }

    fn value(&self, weights: &[f64], row: usize) -> f64 {
        self.fits
            .iter()
            .zip(weights)
            .map(|(fit, weight)| weight * fit.values[row])
            .sum()
    }

    /// The weights with that of the scale set so that the right share of the held rows lies below.
    fn calibrated(&self, mut weights: Vec<f64>) -> Vec<f64> {
        let ratio = |&i: &usize| {
            let residual = self.rows.targets()[i] - self.value(&weights, i);
            (
                residual / self.scales[i],
                self.rows.weights()[i] * self.scales[i],
            )
        };
        if self.fits[1].values.iter().any(|&scale| scale > 0.0) {
            weights[1] += Distribution::of(self.held.iter().map(ratio)).steady_quantile(self.level);
        }
        weights
    }

    /// The targets and weights whose least-squares fit is a Newton step, and the half-width in scales over which
    /// the loss is smoothed for it. There are none if the rows near the quantile all lie on it.
    fn working(&self) -> Option<(Sample, f64)> {
        let values = self.values();
        let ratio = |i: usize| (self.rows.targets()[i] - values[i]) / self.scales[i];
        let ratios = Some(self.ratios(&values))
            .filter(|ratios| ratios.far_quantile(self.level).is_none())?;
        let reach = REACH * self.level.min(1.0 - self.level);
        let [below, above] = [-reach, reach]
            .map(|step| (ratios.quantile(self.level + step) - ratios.quantile(self.level)).abs());
        let width = below.midpoint(above).min(MOST_SKEW * below.min(above));
        // The loss's curvature is the density at the quantile.
        let density = (ratios.share_below(width) - ratios.share_below(-width)) / (2.0 * width);
        let slope = |i: usize| self.level - 0.5 + (ratio(i) / (2.0 * width)).clamp(-0.5, 0.5);
        let working = self
            .rows
            .clone()
            .map_targets(|i, _| values[i] + slope(i) * self.scales[i] / density);
        let least = self.scales.iter().copied().fold(f64::INFINITY, f64::min);
        let precisions: Vec<f64> = self
            .scales
            .iter()
            .map(|scale| (least / scale).powi(2))
            .collect();
        let typical = mean(&precisions);
        let is_sound = width > 0.0 && working.targets().iter().all(|y| y.is_finite());
        is_sound.then(|| {
            (
                working.map_weights(|i, weight| weight * precisions[i] / typical),
                width,
            )
        })
    }

    /// The held rows' residuals from some values, in scales.
    fn ratios(&self, values: &[f64]) -> Distribution {
        let ratio = |&i: &usize| {
            (
                (self.rows.targets()[i] - values[i]) / self.scales[i],
                self.rows.weights()[i],
            )
        };
        Distribution::of(self.held.iter().map(ratio))
    }

    /// The loss of each held row, with its corner rounded over so many scales on each side.
    fn losses(&self, weights: &[f64], width: f64) -> Vec<f64> {
        let loss = |&i: &usize| {
            let (residual, width) = (
                self.rows.targets()[i] - self.value(weights, i),
                width * self.scales[i],
            );
            let inside = (width - residual.abs()).max(0.0);
            let rounding = if inside > 0.0 {
                inside / width * inside / 4.0
            } else {
                0.0
            };
            self.rows.weights()[i] * (pinball(self.level, residual) + rounding)
        };
        self.held.iter().map(loss).collect()
    }
}

/// By how many standard errors the new losses are less than the old.
fn standard_errors(old: &[f64], new: &[f64]) -> f64 {
    let gains = || old.iter().zip(new).map(|(old, new)| old - new);
    gains().sum::<f64>() / gains().fold(f64::MIN_POSITIVE, f64::hypot)
}
