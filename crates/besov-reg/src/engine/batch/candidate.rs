//! One encoding of the rows, with the scale of the target that validates best on it.

use besov_learners::Sample;

use super::quantile;
use super::task::Task;
use super::trial::Trial;
use crate::data::calendar::Cycle;
use crate::data::encoding::Reading;
use crate::data::{Encoding, Scaling};
use crate::error::Error;
use crate::model::Unit;
use crate::objective::link::{Family, Link, noise_grows};
use crate::objective::{local_scale, outliers};
use crate::settings::Settings;

/// A target is taken to be at most this many times its forecast, so that sums of such ratios stay finite.
const MOST_RATIO: f64 = 1e20;

/// A validated trial of the pool, with all that it takes to read it in the user's units.
pub(super) struct Candidate {
    pub(super) encoding: Encoding,
    pub(super) family: Family,
    /// The number of rows that are no copies, outliers included.
    pub(super) distinct: usize,
    pub(super) link: Link,
    pub(super) trial: Trial,
    /// What is added on the scale of the link, so that the prediction is a mean.
    pub(super) offset: f64,
    /// The scaling of the target itself, whose range the predictions keep to.
    pub(super) target: Scaling,
    /// The validation points with their own targets, and the forecast of each.
    validation: Sample,
    forecast: Vec<f64>,
}

impl Candidate {
    /// The better of a trial on the target's own scale and, if its values suggest one, on that of a link.
    pub(super) fn new(task: Task, encoding: Encoding) -> Result<Self, Error> {
        let mut rows = task.rows(&encoding)?;
        let (family, distinct) = (Family::of(&rows), rows.len());
        if let Some(level) = task.settings.quantile_level() {
            return Self::of_quantile(task, encoding, rows, level);
        }
        if task.pool.clipping && family != Family::Binary {
            rows = outliers::screen(rows);
        }
        let pool = task.pool(&encoding);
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
                plain.trial.treated(&pool)?,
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
        let (link, quantile) = quantile::fit(task, &encoding, &rows, level)?;
        let trial = quantile::summed(quantile).ok_or(Error::NoRows)?;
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
    pub(super) fn ordered(mut self, settings: &Settings) -> Self {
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
        self.linked(&rows, linked.trial.treated(&task.pool(&self.encoding))?)
            .map(Some)
    }

    /// This one, unless it errs more than `margin` times as much as the other.
    pub(super) fn or(self, other: Self, margin: f64) -> Self {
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
    pub(super) fn residuals(&self, unit: Unit) -> Sample {
        self.validation.clone().map_targets(|i, y| match unit {
            Unit::Fixed(0.0) => 0.0,
            Unit::Fixed(unit) => (y - self.forecast[i]) / unit,
            Unit::Prediction => (y / self.forecast[i]).min(MOST_RATIO) - 1.0,
        })
    }

    /// The root mean squared error on single rows that were held out.
    pub(super) fn error(&self) -> f64 {
        let residuals =
            local_scale::of_single_rows(&self.residuals(Unit::Fixed(self.target.scale)));
        let squares: f64 = residuals.targets().iter().map(|error| error * error).sum();
        self.target.scale * (squares / residuals.len() as f64).sqrt()
    }

    /// Whether the targets or the residuals follow the hour, the weekday or the season of a time.
    pub(super) fn has_a_cycle(&self, settings: &Settings) -> bool {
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
}

/// The scaling with room for predictions a little beyond the standardised targets.
fn widened(mut scaling: Scaling, standard: &Sample) -> Scaling {
    scaling.widen(besov_shape::widths(standard.targets().iter().copied()));
    scaling
}
