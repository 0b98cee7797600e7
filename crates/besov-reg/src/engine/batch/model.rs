//! Step 7. The fit becomes a model. Its error, its intervals and its signs of failure all come from the held-out rows.

use std::sync::OnceLock;

use besov_learners::statistics::range;
use besov_learners::{Sample, noise};
use besov_shape::Extrapolation;
use besov_uncertainty::{Ignorance, Spread, Support};

use super::encode::Encoded;
use super::refit::Fit;
use super::task::Task;
use crate::data::Scaling;
use crate::engine::pool::Member;
use crate::error::Error;
use crate::model::{Diagnostics, Function, Intervals, Model, Summary, Unit};
use crate::objective::link::{Family, Link};
use crate::objective::{Loss, Objective, local_scale, weights};

/// A target is taken to be at most this many times its forecast, so that sums of such ratios stay finite.
const MOST_RATIO: f64 = 1e20;
/// A curve follows the rows if it leaves less than this share of the mean error that they had when held out.
const FOLLOWED: f64 = 0.7;
/// That is judged on so many rows, and not if the held-out error is below this share of their deviation.
const JUDGED_ROWS: std::ops::RangeInclusive<usize> = 50..=1000;
const NO_NOISE: f64 = 1e-3;

/// The least and the greatest prediction: a little beyond the targets, and within what they can be.
pub(super) fn limits(task: Task, encoded: &Encoded, objective: &Objective) -> (f64, f64) {
    let targets = || encoded.rows.targets().iter().copied();
    let mut scaling = Scaling {
        centre: 0.0,
        scale: 1.0,
        range: range(targets()),
    };
    scaling.widen(besov_shape::widths(targets()));
    let (low, high) = (scaling.range.0, scaling.range.1.min(support(task).ceiling));
    match objective.loss.link() {
        Link::Identity => (low, high),
        Link::Log => (0.0, high),
        Link::Logit => (0.0, 1.0),
    }
}

fn support(task: Task) -> Support {
    let support = Support::of(task.store.single_rows().map(|row| row.y));
    match task.settings.exposure_input() {
        Some(_) => support.without_ceiling(),
        None => support,
    }
}

pub(super) fn model(
    task: Task,
    encoded: &Encoded,
    objective: &Objective,
    fit: Fit,
    limits: (f64, f64),
) -> Result<Model, Error> {
    let (store, link, rows) = (task.store, objective.loss.link(), &fit.working.rows);
    let held = HeldOut::new(encoded, objective, &fit, limits)?;
    let error = held.error();
    let noise = match link {
        Link::Identity if fit.working.separated.is_none() && encoded.exposures.is_empty() => {
            fit.working.scaling.scale * noise::total_variance(rows).sqrt()
        }
        _ => error,
    };
    // A margin on the scale of a link is, near the mean, that share of it.
    let margin_unit = fit.working.scaling.scale
        * if link == Link::Log {
            encoded.rows.mean()
        } else {
            1.0
        };
    let named = |(member, weight): &(Member, f64)| (member.to_string(), *weight);
    let summary = Summary {
        rows: store.rows(),
        rows_outside_box: 0,
        points: store.points() as u64,
        input_box: store.input_box(),
        depth: fit.curve.depth(),
        noise: noise.min(error),
        error,
        clipping: fit.margin.map(|margin| margin_unit * margin),
        wild_rows: encoded.outliers as u64,
        terms: encoded.encoding.terms(&fit.curve),
        weights: fit.weights.iter().map(named).collect(),
    };
    let diagnostics = Diagnostics {
        repeated_rows: (store.points() - encoded.outliers - fit.working.points().len()) as u64,
        follows_rows: objective.quantile.is_none()
            && objective.directions.is_empty()
            && follows_rows(&fit, encoded),
        outlier_share: encoded.outlier_share,
        is_no_better_than_constant: held.is_no_better_than_constant(),
    };
    let curve = fit.curve.compact();
    let curve_error = match link {
        Link::Identity => error / fit.working.scaling.scale,
        _ => rows.noise_variance().sqrt(),
    };
    let values = |points: &[f64]| curve.values(points, rows.dimension());
    let (intervals, (ignorance, extrapolation)) = besov_parallel::join(
        || held.intervals(support(task)),
        || {
            (
                Ignorance::learn(rows, values, curve_error),
                Extrapolation::of(rows, &encoded.encoding.circles()),
            )
        },
    );
    Ok(Model {
        function: Function {
            encoding: encoded.encoding.clone(),
            curve,
            extrapolation,
            scaling: Scaling {
                range: limits,
                ..fit.working.scaling
            },
            link,
        },
        family: encoded.family,
        intervals: Intervals {
            ignorance,
            ..intervals
        },
        summary,
        diagnostics,
        effects: OnceLock::new(),
        band: OnceLock::new(),
    })
}

/// The held-out rows, and their forecasts in the targets' own units.
struct HeldOut<'a> {
    encoded: &'a Encoded,
    objective: &'a Objective,
    rows: Sample,
    forecast: Vec<f64>,
    /// The width of the targets, in which squares stay finite.
    unit: f64,
}

impl<'a> HeldOut<'a> {
    fn new(
        encoded: &'a Encoded,
        objective: &'a Objective,
        fit: &Fit,
        limits: (f64, f64),
    ) -> Result<Self, Error> {
        let mean = |&value: &f64| objective.loss.link().mean(value).clamp(limits.0, limits.1);
        Ok(Self {
            encoded,
            objective,
            rows: encoded.split.validation(&encoded.rows)?,
            forecast: fit.forecast.iter().map(mean).collect(),
            unit: Loss::Square.unit(&encoded.rows),
        })
    }

    fn exposure(&self, index: usize) -> f64 {
        let row = self.encoded.split.held[index];
        self.encoded.exposures.get(row).copied().unwrap_or(1.0)
    }

    /// The root mean squared error of single rows, under the user's weights.
    fn error(&self) -> f64 {
        let residuals = self
            .rows
            .clone()
            .map_targets(|i, y| (y - self.forecast[i]) / self.unit);
        if !self.encoded.exposures.is_empty() {
            let most = range(self.encoded.exposures.iter().copied()).1;
            let squares = residuals.map_targets(|i, rate| (rate * self.exposure(i) / most).powi(2));
            return self.unit
                * most
                * squares
                    .map_weights(|i, weight| weight * most / self.exposure(i))
                    .mean()
                    .sqrt();
        }
        let singles = local_scale::of_single_rows(&residuals);
        self.unit
            * singles
                .map_targets(|_, residual| residual * residual)
                .mean()
                .sqrt()
    }

    fn intervals(&self, support: Support) -> Intervals {
        let unit = match (self.objective.loss.link(), self.encoded.family) {
            _ if !self.encoded.exposures.is_empty() => {
                let exposure = besov_learners::statistics::mean(&self.encoded.exposures);
                Unit::Exposure(self.error() / exposure.sqrt())
            }
            (Link::Log, Family::Positive) => Unit::Prediction,
            _ => Unit::Fixed(self.unit),
        };
        let residuals = match self.encoded.exposures.is_empty() {
            true => weights::raised(&self.rows, self.objective.precision),
            false => self.rows.clone().map_weights(|_, _| 1.0),
        };
        let residuals = residuals.map_targets(|i, y| self.exposure(i) * (y - self.forecast[i]));
        let residuals = support.dithered(residuals, f64::from(!matches!(unit, Unit::Prediction)));
        let residuals = residuals.map_targets(|i, residual| {
            let size = unit
                .size(self.forecast[i], self.exposure(i), support)
                .max(f64::MIN_POSITIVE);
            (residual / size).clamp(-MOST_RATIO, MOST_RATIO)
        });
        let sizes = Vec::from_iter(residuals.targets().iter().map(|residual| residual.abs()));
        let weighted = self
            .rows
            .clone()
            .map_weights(|i, weight| weight / self.exposure(i));
        let (drawn, kish) = weights::resampled(&residuals, &weighted, self.objective.precision);
        let spread = Spread::of_clusters(
            &residuals,
            &drawn,
            self.encoded.split.design_effect(&sizes) * kish,
        );
        Intervals {
            spread,
            unit,
            support,
            ignorance: Ignorance::default(),
        }
    }

    /// Whether the inputs gain less than a standard error over the mean or the quantile of all rows.
    fn is_no_better_than_constant(&self) -> bool {
        let (rows, level) = (&self.rows, self.objective.quantile);
        let constant = level.map_or(rows.mean(), |level| besov_quantile::of_targets(rows, level));
        let own = self.objective.loss;
        let (unit, inside) = (own.unit(rows), own.inside(rows));
        let gain = |i: usize| {
            let y = rows.targets()[i] / unit;
            let loss = |value: f64| match level {
                Some(level) => besov_quantile::pinball(level, y - value / unit),
                None => own.deviance(y, inside(value) / unit),
            };
            rows.weights()[i] * (loss(constant) - loss(self.forecast[i]))
        };
        self.unit > f64::MIN_POSITIVE
            && self
                .encoded
                .split
                .standard_errors(&Vec::from_iter((0..rows.len()).map(gain)))
                < 1.0
    }
}

/// Whether the curve of a surface passes far nearer to the rows than their forecasts did, as if they had no noise of their own.
fn follows_rows(fit: &Fit, encoded: &Encoded) -> bool {
    let (rows, held) = (&fit.working.rows, &encoded.split.held);
    if fit.working.separated.is_some() || !rows.is_surface() || held.len() < *JUDGED_ROWS.start() {
        return false;
    }
    let (mut own, mut fresh, mut count) = (0.0, 0.0, 0.0);
    for (&i, &forecast) in held
        .iter()
        .zip(&fit.forecast)
        .step_by(held.len().div_ceil(*JUDGED_ROWS.end()))
    {
        own += rows.error(i, fit.curve.at(rows.point(i))).abs();
        fresh += rows
            .error(i, fit.working.scaling.standardised(forecast))
            .abs();
        count += 1.0;
    }
    own < FOLLOWED * fresh && fresh > NO_NOISE * count
}
