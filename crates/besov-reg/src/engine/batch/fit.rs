//! From stored rows to a model: the encoding and the scale that validate best, and the pool's blend on them.

use std::sync::OnceLock;

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::{Curve, Sample, noise};
use besov_uncertainty::{Band, Ignorance, Shared, Support};

use super::quantile;
use super::trial::Trial;
use crate::data::calendar::Cycle;
use crate::data::encoding::Reading;
use crate::data::{Encoding, Scaling, Store, decades};
use crate::engine::pool::{Member, Pool};
use crate::error::{Error, intact};
use crate::model::extrapolation::{self, Extrapolation};
use crate::model::{Function, Intervals, Model, Summary, Unit};
use crate::objective::dependence::Dependence;
use crate::objective::link::{Family, Link, noise_grows};
use crate::objective::{copies, local_scale, outliers};
use crate::settings::Settings;

/// A target is taken to be at most this many times its forecast, so that sums of such ratios stay finite.
const MOST_RATIO: f64 = 1e20;

/// A calendar is kept even if it errs this many times more within the data, since it goes on beyond them.
const CALENDAR_MARGIN: f64 = 1.02;

/// An input spread over decades is read by its logarithm even if that errs this many times more, since
/// held-out rows seldom fall in the wide gaps where it matters.
const LOGARITHM_MARGIN: f64 = 1.05;

/// Fits a store that is not empty.
pub(super) fn fit(store: &Store, pool: &Pool, settings: &Settings) -> Result<Model, Error> {
    let candidate = |encoding: Encoding| {
        let pool = &pool.around(&encoding.circles());
        Candidate::new(
            Task {
                store,
                pool,
                settings,
                link: None,
            },
            encoding,
        )
    };
    let encode = |with_calendar| Encoding::of(store, settings, with_calendar);
    let stretch =
        |encoding: &Encoding, ratio| decades::logarithms(encoding, store, settings, ratio);
    let mut plain = encode(false);
    // Among many inputs, a few more cost little, and a trial costs much. Among few, a change must show its worth.
    if plain.dimension() > MAX_TENSOR_AXES {
        if !settings.times.is_empty() {
            plain = encode(true);
        }
        return Ok(candidate(stretch(&plain, decades::VAST).unwrap_or(plain))?
            .ordered(settings)
            .finish(store));
    }
    let best_of = |plain: Encoding| -> Result<Candidate, Error> {
        let (stretched, best) = (stretch(&plain, decades::WIDE), candidate(plain)?);
        Ok(match stretched {
            Some(encoding) => candidate(encoding)?.or(best, LOGARITHM_MARGIN),
            None => best,
        })
    };
    let mut best = best_of(plain)?;
    if best.has_a_cycle(settings) {
        best = best_of(encode(true))?.or(best, CALENDAR_MARGIN);
    }
    Ok(best.ordered(settings).finish(store))
}

/// The confidence band of a function that was fitted to these rows. A model keeps no experts, so they are tuned again.
pub(super) fn band(
    store: &Store,
    pool: &Pool,
    settings: &Settings,
    function: &Function,
) -> Result<Band, Error> {
    let task = Task {
        store,
        pool,
        settings,
        link: Some(function.link),
    };
    let Candidate {
        trial,
        link,
        offset,
        encoding,
        ..
    } = Candidate::new(task, function.encoding.clone())?;
    intact(link == function.link, "link")?;
    // An earlier release may have standardised the target otherwise.
    let (theirs, ours) = (function.scaling, trial.scaling);
    if !(theirs.scale > 0.0 && ours.scale > 0.0) {
        return Ok(Band::default());
    }
    let fit = Curve::blend([
        (theirs.scale / ours.scale, function.curve.clone()),
        (
            ours.standardised(theirs.centre - offset),
            Curve::constant(1.0),
        ),
    ]);
    let dependence = &task.dependence(&encoding);
    let shared = trial.is_dependent().then(|| Shared {
        rows: trial.sample(),
        dependence,
    });
    let members = Vec::from_iter(trial.members().into_iter().map(|member| member.0));
    let residuals = trial
        .validation(trial.sample())?
        .map_targets(|i, y| y - ours.standardised(trial.forecast[i]));
    Ok(Band {
        unit: ours.scale / theirs.scale,
        ..Band::learn(&members, &fit, shared).within(&residuals)
    })
}

/// What is to be fitted, and how.
#[derive(Clone, Copy)]
struct Task<'a> {
    store: &'a Store,
    pool: &'a Pool,
    settings: &'a Settings,
    /// The scale to fit on, unless validation is to choose it.
    link: Option<Link>,
}

impl Task<'_> {
    /// The rows, each once.
    fn rows(&self, encoding: &Encoding) -> Result<Sample, Error> {
        Ok(copies::removed(
            encoding.sample(self.store, self.settings.seed)?,
        ))
    }

    fn trial(&self, encoding: &Encoding, standard: (Scaling, Sample)) -> Result<Trial, Error> {
        Trial::run(standard, &self.dependence(encoding), self.pool)
    }

    fn dependence(&self, encoding: &Encoding) -> Dependence {
        let mut dependence = Dependence::new();
        for (at, axis) in encoding.axes.iter().enumerate() {
            if let Reading::Number { .. } | Reading::Cyclic { .. } = axis.reading {
                if axis.input == 0 && self.settings.has_correlated_noise() {
                    dependence = dependence.series(at);
                }
                if let Some(shortest) = self.settings.min_scale_of(axis.input) {
                    dependence = dependence.shortest_wave(at, shortest * axis.reading.rate(0.0));
                }
            }
        }
        dependence
    }
}

/// A validated trial of the pool, with all that it takes to read it in the user's units.
struct Candidate {
    encoding: Encoding,
    family: Family,
    /// The number of rows that are no copies, outliers included.
    distinct: usize,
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
    fn new(task: Task, encoding: Encoding) -> Result<Self, Error> {
        let mut rows = task.rows(&encoding)?;
        let (family, distinct) = (Family::of(&rows), rows.len());
        if let Some(level) = task.settings.quantile_level() {
            return Self::of_quantile(task, encoding, rows, level);
        }
        if task.pool.clipping && family != Family::Binary {
            rows = outliers::screen(rows);
        }
        let kept = (family != Family::Real).then(|| rows.clone());
        let trial = task.trial(&encoding, Scaling::standardise(rows))?;
        let plain = Self::plain(encoding, family, distinct, trial)?;
        let is_binary = family == Family::Binary && plain.target.scale > 0.0;
        if let Some(rows) = kept
            && task.link.map_or_else(
                || is_binary || noise_grows(&plain.validation, &plain.forecast),
                |link| link != Link::Identity,
            )
            && let Some(linked) = plain.on_link(task, rows)?
        {
            return Ok(linked);
        }
        match is_binary {
            true => Ok(plain),
            false => Self::plain(
                plain.encoding,
                family,
                distinct,
                plain.trial.treated(task.pool)?,
            ),
        }
    }

    /// Of a quantile in place of the mean.
    fn of_quantile(
        task: Task,
        encoding: Encoding,
        rows: Sample,
        level: f64,
    ) -> Result<Self, Error> {
        let run = |rows: Sample| task.trial(&encoding, Scaling::standardise(rows));
        let (link, trial) = quantile::fit(&rows, level, task.pool, run)?;
        let (scaling, standard) = Scaling::standardise(rows.clone());
        let mut target = widened(scaling, &standard);
        if link == Link::Log {
            target.range.0 = 0.0;
        }
        let (low, high) = target.range;
        Ok(Self {
            encoding,
            family: Family::of(&rows),
            distinct: rows.len(),
            link,
            offset: 0.0,
            target,
            validation: trial.validation(&rows)?,
            forecast: trial
                .forecast
                .iter()
                .map(|&value| link.mean(value).clamp(low, high))
                .collect(),
            trial,
        })
    }

    /// With the curve made monotone where it is to be, and the forecasts moved as far as it was.
    fn ordered(mut self, settings: &Settings) -> Self {
        let directions = self.encoding.directions(settings);
        if directions.is_empty() {
            return self;
        }
        let mut refit = self.trial.refit();
        let ordered = besov_shape::monotone(
            &refit.curve,
            self.trial.points(),
            self.trial.noise_variance,
            &directions,
        );
        let [old, new] = [&refit.curve, &ordered]
            .map(|curve| curve.values(self.validation.points(), self.validation.dimension()));
        let (unit, (low, high)) = (self.trial.scaling.scale, self.target.range);
        for (i, value) in self.trial.forecast.iter_mut().enumerate() {
            *value += unit * (new[i] - old[i]);
            self.forecast[i] = self.link.mean(*value + self.offset).clamp(low, high);
        }
        refit.curve = ordered;
        Self {
            trial: self.trial.settled(refit),
            ..self
        }
    }

    /// A trial of these rows on the scale of the link, if it beats this one.
    fn on_link(&self, task: Task, mut rows: Sample) -> Result<Option<Self>, Error> {
        let run = |rows: &Sample| {
            task.trial(
                &self.encoding,
                self.family.working(rows, || self.trial.pilot())?,
            )
        };
        let mut linked = self.linked(&rows, run(&rows)?)?;
        let is_better = self
            .family
            .prefers(&self.validation, &self.forecast, &linked.forecast)
            || task.link.is_some();
        if !is_better || self.family != Family::Positive {
            // Working targets are skewed by their nature, and their weights are known: they need no treatment.
            return Ok(is_better.then_some(linked));
        }
        if rows.len() < self.distinct {
            // Under multiplicative noise, only the logarithms can say which rows are outliers.
            let logs = task.rows(&self.encoding)?.map_targets(|_, y| y.ln());
            rows = outliers::screen(logs).map_targets(|_, log| log.exp());
            linked.trial = run(&rows)?;
        }
        self.linked(&rows, linked.trial.treated(task.pool)?)
            .map(Some)
    }

    /// This one, unless it errs more than `margin` times as much as the other.
    fn or(self, other: Self, margin: f64) -> Self {
        if self.error() < margin * other.error() {
            self
        } else {
            other
        }
    }

    /// From a trial on the target's own scale.
    fn plain(
        encoding: Encoding,
        family: Family,
        distinct: usize,
        trial: Trial,
    ) -> Result<Self, Error> {
        let target = widened(trial.scaling, trial.sample());
        let validation = trial.validation(trial.sample())?;
        Ok(Self {
            encoding,
            family,
            distinct,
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
            distinct: self.distinct,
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
        let support = Support::of(store.single_rows().map(|row| row.y));
        let describe = || {
            let noise = match self.link {
                Link::Identity if !self.trial.is_dependent() => {
                    self.target.scale * noise::total_variance(sample).sqrt()
                }
                _ => error,
            };
            (
                Intervals::of(self.residuals(unit), unit, support),
                Extrapolation::of(sample, &self.encoding.circles()),
                noise,
            )
        };
        let (refit, (mut intervals, extrapolation, noise)) =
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
            wild_rows: (self.distinct - sample.len()) as u64,
            terms: self.encoding.terms(&refit.curve),
            weights: refit.weights.into_iter().map(named).collect(),
        };
        let scaling = Scaling {
            centre: self.trial.scaling.centre + self.offset,
            scale: self.trial.scaling.scale,
            range: (
                self.target.range.0,
                self.target.range.1.min(support.ceiling),
            ),
        };
        let curve = refit.curve.compact();
        let curve_error = match self.link {
            Link::Identity => error / scaling.scale,
            _ => sample.noise_variance().sqrt(),
        };
        let values = |points: &[f64]| curve.values(points, sample.dimension());
        intervals.ignorance = Ignorance::learn(sample, values, curve_error);
        Model {
            function: Function {
                encoding: self.encoding,
                curve,
                extrapolation,
                scaling,
                link: self.link,
            },
            family: self.family,
            intervals,
            summary,
            effects: OnceLock::new(),
            band: OnceLock::new(),
        }
    }
}

/// The scaling with room for predictions a little beyond the standardised targets.
fn widened(mut scaling: Scaling, standard: &Sample) -> Scaling {
    scaling.widen(extrapolation::widths(standard.targets().iter().copied()));
    scaling
}
