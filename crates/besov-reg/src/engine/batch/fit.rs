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

/// A calendar is kept even if it errs this many times more within the data, since it goes on beyond them.
const CALENDAR_MARGIN: f64 = 1.02;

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
    if !is_wide && best.has_a_cycle(settings) {
        let other = Candidate::new(store, with_calendar(true), pool, settings.seed)?;
        if other.error() < CALENDAR_MARGIN * best.error() {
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
        let had_outliers = rows.len() < store.points();
        let kept = (family != Family::Real).then(|| rows.clone());
        let plain = Self::plain(
            encoding,
            family,
            Trial::run(Scaling::standardise(rows), pool)?,
        )?;
        let is_binary = family == Family::Binary && plain.target.scale > 0.0;
        if let Some(mut rows) =
            kept.filter(|_| is_binary || noise_grows(&plain.validation, &plain.forecast))
        {
            let run =
                |rows: &Sample| Trial::run(family.working(rows, || plain.trial.pilot())?, pool);
            let mut linked = plain.linked(&rows, run(&rows)?)?;
            let [loss, linked_loss] =
                family.losses(&plain.validation, [&plain.forecast, &linked.forecast]);
            if linked_loss < loss && family == Family::Positive {
                if had_outliers {
                    // Under multiplicative noise, only the logarithms can say which rows are outliers.
                    let logs = plain
                        .encoding
                        .sample(store, seed)?
                        .map_targets(|_, y| y.ln());
                    rows = outliers::screen(logs).map_targets(|_, log| log.exp());
                    linked.trial = run(&rows)?;
                }
                return plain.linked(&rows, linked.trial.treated(pool)?);
            } else if linked_loss < loss {
                // Working targets are skewed by their nature, and their weights are known: they need no treatment.
                return Ok(linked);
            }
        }
        if is_binary {
            Ok(plain)
        } else {
            Self::plain(plain.encoding, family, plain.trial.treated(pool)?)
        }
    }

    /// From a trial on the target's own scale.
    fn plain(encoding: Encoding, family: Family, trial: Trial) -> Result<Self, Error> {
        let target = widened(trial.scaling, trial.sample());
        let validation = trial.validation(trial.sample())?;
        Ok(Self {
            encoding,
            family,
            link: Link::Identity,
            offset: 0.0,
            target,
            validation: validation.map_targets(|_, y| target.centre + target.scale * y),
            forecast: trial.forecast.clone(),
            trial,
        })
    }

    /// From a trial on the working targets of these rows.
    fn linked(&self, rows: &Sample, trial: Trial) -> Result<Self, Error> {
        let (family, link, validation) = (self.family, self.family.link(), trial.validation(rows)?);
        // The mean of a logarithm is less than the logarithm of the mean: Duan's smearing makes it up.
        let ratio = |i: usize, y: f64| (y / link.mean(trial.forecast[i])).min(MOST_RATIO);
        let offset = match family {
            Family::Positive => validation.clone().map_targets(ratio).mean().ln(),
            _ => 0.0,
        };
        let (scaling, standard) = Scaling::standardise(rows.clone());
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

    /// Whether the targets or the residuals follow the hour, the weekday or the season of a time.
    fn has_a_cycle(&self, settings: &Settings) -> bool {
        let mut times = self.encoding.axes.iter().enumerate();
        times.any(|(at, axis)| match axis.reading {
            Reading::Number { low, span } if settings.times.contains(&axis.input) => {
                let residuals = self.residuals(Unit::Fixed(self.target.scale));
                let seconds: Vec<f64> = residuals
                    .column(at)
                    .map(|unit| (low + unit * span).round())
                    .collect();
                let (centre, scale) =
                    (self.target.centre, self.target.scale.max(f64::MIN_POSITIVE));
                let targets = self
                    .validation
                    .clone()
                    .map_targets(|_, y| (y - centre) / scale);
                let shows = |cycle: Cycle| {
                    [&residuals, &targets]
                        .iter()
                        .any(|values| cycle.shows_in(&seconds, values.targets()))
                };
                Cycle::within(span).any(shows)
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
