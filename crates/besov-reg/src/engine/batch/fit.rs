//! From stored rows to a model: the encoding and the scale that validate best, and the pool's blend on them.

use std::sync::OnceLock;

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::{Sample, noise};

use super::trial::Trial;
use crate::data::calendar::Cycle;
use crate::data::encoding::Reading;
use crate::data::{Encoding, Scaling, Store};
use crate::engine::pool::{Member, Pool};
use crate::error::Error;
use crate::model::extrapolation::{self, Extrapolation};
use crate::model::{Function, Model, Spread, Summary, Unit};
use crate::objective::link::{Family, Link, noise_grows};
use crate::objective::{local_scale, outliers};
use crate::settings::Settings;

/// A target is taken to be at most this many times its forecast, so that sums of such ratios stay finite.
const MOST_RATIO: f64 = 1e20;

/// Fits a store that is not empty.
pub(super) fn fit(store: &Store, pool: &Pool, settings: &Settings) -> Result<Model, Error> {
    let with_calendar = |calendar| Encoding::of(store, settings, calendar);
    let mut encoding = with_calendar(false);
    // Among many inputs, a few more cost little. Among few, they must show that they are needed.
    let is_wide = encoding.dimension() > MAX_TENSOR_AXES;
    if is_wide && !settings.times.is_empty() {
        encoding = with_calendar(true);
    }
    let mut best = Candidate::new(store, encoding, pool, settings.seed)?;
    if !is_wide && best.misses_a_cycle(settings) {
        let other = Candidate::new(store, with_calendar(true), pool, settings.seed)?;
        if other.error() < best.error() {
            best = other;
        }
    }
    Ok(best.finish(store))
}

/// A validated trial of the pool, with all that it takes to read it in the user's units.
struct Candidate {
    encoding: Encoding,
    family: Family,
    link: Link,
    trial: Trial,
    /// What is added on the scale of the link, so that the prediction is a mean.
    offset: f64,
    /// The scaling of the target itself, whose range the predictions keep to.
    target: Scaling,
    /// The validation points with their own targets, and the forecast of each.
    validation: Sample,
    forecast: Vec<f64>,
}

impl Candidate {
    /// The better of a trial on the target's own scale and, if its values suggest one, on that of a link.
    fn new(store: &Store, encoding: Encoding, pool: &Pool, seed: u64) -> Result<Self, Error> {
        let mut rows = encoding.sample(store, seed)?;
        let family = Family::of(&rows);
        if pool.clipping && family != Family::Binary {
            rows = outliers::screen(rows);
        }
        if family == Family::Real {
            return Self::plain(encoding, family, rows, pool);
        }
        let plain = Self::plain(encoding, family, rows.clone(), pool)?;
        let is_binary = family == Family::Binary && plain.target.scale > 0.0;
        if !(is_binary || noise_grows(&plain.validation, &plain.forecast)) {
            return Ok(plain);
        }
        let had_outliers = rows.len() < store.points();
        let linked = plain.linked(rows, pool)?;
        let [loss, linked_loss] =
            family.losses(&plain.validation, [&plain.forecast, &linked.forecast]);
        if linked_loss >= loss {
            Ok(plain)
        } else if family == Family::Positive && had_outliers {
            // Under multiplicative noise, only the logarithms can say which rows are outliers.
            let logs = plain
                .encoding
                .sample(store, seed)?
                .map_targets(|_, y| y.ln());
            plain.linked(outliers::screen(logs).map_targets(|_, log| log.exp()), pool)
        } else {
            Ok(linked)
        }
    }

    fn plain(encoding: Encoding, family: Family, rows: Sample, pool: &Pool) -> Result<Self, Error> {
        let mut trial = Trial::run(rows, pool, family == Family::Binary)?;
        let validation = trial.folds.validation(trial.sample())?;
        let target = widened(trial.scaling, trial.sample());
        Ok(Self {
            encoding,
            family,
            link: Link::Identity,
            offset: 0.0,
            target,
            validation: validation.map_targets(|_, y| target.centre + target.scale * y),
            forecast: std::mem::take(&mut trial.forecast),
            trial,
        })
    }

    /// A trial on the scale of the family's link, with this plain one for its pilot.
    fn linked(&self, rows: Sample, pool: &Pool) -> Result<Self, Error> {
        let (family, link) = (self.family, self.family.link());
        let pilot = |rows: &Sample| {
            self.trial.folds.overlay(&self.forecast, || {
                let values = self
                    .trial
                    .refit()
                    .curve
                    .values(rows.points(), rows.dimension());
                values
                    .into_iter()
                    .map(|value| self.target.prediction(value))
                    .collect()
            })
        };
        let trial = Trial::run(
            family.working(rows.clone(), pilot),
            pool,
            family != Family::Positive,
        )?;
        let validation = trial.folds.validation(&rows)?;
        // The mean of a logarithm is less than the logarithm of the mean: Duan's smearing makes it up.
        let ratios = validation
            .clone()
            .map_targets(|i, y| (y / link.mean(trial.forecast[i])).min(MOST_RATIO));
        let offset = if family == Family::Positive {
            ratios.mean().ln()
        } else {
            0.0
        };
        let (scaling, standard) = Scaling::standardise(rows);
        let mut target = widened(scaling, &standard);
        target.range = (
            0.0,
            if link == Link::Logit {
                1.0
            } else {
                target.range.1
            },
        );
        let mean = |value: &f64| link.mean(value + offset).min(target.range.1);
        Ok(Self {
            encoding: self.encoding.clone(),
            family,
            link,
            offset,
            target,
            validation,
            forecast: trial.forecast.iter().map(mean).collect(),
            trial,
        })
    }

    /// The validation points, with their residuals in this unit for targets.
    fn residuals(&self, unit: Unit) -> Sample {
        self.validation.clone().map_targets(|i, y| match unit {
            Unit::Fixed(0.0) => 0.0,
            Unit::Fixed(unit) => (y - self.forecast[i]) / unit,
            Unit::Prediction => (y / self.forecast[i]).min(MOST_RATIO) - 1.0,
        })
    }

    /// The root mean squared error on single rows that were held out.
    fn error(&self) -> f64 {
        let residuals =
            local_scale::of_single_rows(&self.residuals(Unit::Fixed(self.target.scale)));
        let squares: f64 = residuals.targets().iter().map(|error| error * error).sum();
        self.target.scale * (squares / residuals.len() as f64).sqrt()
    }

    /// Whether the residuals follow the hour, the weekday or the season of a time.
    fn misses_a_cycle(&self, settings: &Settings) -> bool {
        let mut times = self.encoding.axes.iter().enumerate();
        times.any(|(at, axis)| match axis.reading {
            Reading::Number { low, span } if settings.times.contains(&axis.input) => {
                let residuals = self.residuals(Unit::Fixed(self.target.scale));
                let seconds: Vec<f64> = residuals
                    .column(at)
                    .map(|unit| (low + unit * span).round())
                    .collect();
                Cycle::within(span).any(|cycle| cycle.shows_in(&seconds, residuals.targets()))
            }
            _ => false,
        })
    }

    /// Lets the experts learn every row.
    fn finish(self, store: &Store) -> Model {
        let (sample, error) = (self.trial.sample(), self.error());
        let unit = match (self.link, self.family) {
            (Link::Log, Family::Positive) => Unit::Prediction,
            _ => Unit::Fixed(self.target.scale),
        };
        let describe = || {
            let noise = match self.link {
                Link::Identity => self.target.scale * noise::total_variance(sample).sqrt(),
                _ => error,
            };
            (
                Spread::of(&self.residuals(unit), unit),
                Extrapolation::of(sample),
                noise,
            )
        };
        let (refit, (spread, extrapolation, noise)) =
            besov_parallel::join(|| self.trial.refit(), describe);
        let named = |(member, weight): (Member, f64)| (member.to_string(), weight);
        // A margin on the scale of a link is, near the mean, that share of it.
        let margin_unit = self.trial.scaling.scale
            * if self.link == Link::Log {
                self.target.centre
            } else {
                1.0
            };
        let summary = Summary {
            rows: store.rows(),
            rows_outside_box: 0,
            points: store.points() as u64,
            input_box: store.input_box(),
            depth: refit.curve.depth(),
            noise: noise.min(error),
            error,
            clipping: refit.margin.map(|margin| margin_unit * margin),
            wild_rows: (store.points() - sample.len()) as u64,
            terms: self.encoding.terms(&refit.curve),
            weights: refit.weights.into_iter().map(named).collect(),
        };
        let scaling = Scaling {
            centre: self.trial.scaling.centre + self.offset,
            scale: self.trial.scaling.scale,
            range: self.target.range,
        };
        Model {
            function: Function {
                encoding: self.encoding,
                curve: refit.curve.compact(),
                extrapolation,
                scaling,
                link: self.link,
            },
            family: self.family,
            spread,
            summary,
            effects: OnceLock::new(),
        }
    }
}

/// The scaling with room for predictions a little beyond the standardised targets.
fn widened(mut scaling: Scaling, standard: &Sample) -> Scaling {
    scaling.widen(extrapolation::widths(standard.targets().iter().copied()));
    scaling
}
