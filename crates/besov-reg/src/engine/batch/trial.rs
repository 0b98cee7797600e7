//! One play of the pool on one sample: the experts are validated and weighed, and can then learn every row.

use std::sync::Arc;

use besov_learners::{Curve, Expert, Folds, Sample, sketch};
use besov_uncertainty::Weighted;

use super::blend;
use super::validation::{Course, Field};
use crate::data::Scaling;
use crate::engine::pool::{Member, Pool, Treated};
use crate::error::Error;
use crate::objective::clipping::Treatment;
use crate::objective::dependence::Dependence;
use crate::objective::trimming;

/// A curve follows the rows if it leaves less than this share of the mean error that they had when held out.
const FOLLOWED: f64 = 0.7;
/// That is judged on so many rows, and not if the held-out error is below this share of their deviation.
const JUDGED_ROWS: std::ops::RangeInclusive<usize> = 50..=1000;
const NO_NOISE: f64 = 1e-3;

pub(super) struct Trial {
    pub(super) scaling: Scaling,
    /// Where rows share noise: the rows, standardised, and the point that stands for each in the teams' samples.
    rows: Option<(Sample, Vec<usize>)>,
    folds: Folds,
    /// The blend's forecast of each validation row, in the units of the sample as it was given.
    pub(super) forecast: Vec<f64>,
    /// The first has the points as they are, standardised.
    teams: Vec<Team>,
    /// For each curve of each team, its forecast and its weight.
    forecasts: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// The mean size past which a residual was clipped, in standardised units.
    margin: Option<f64>,
    /// In standardised units: the sample's own estimate, or the blend's mean loss if that is less, as on a table.
    pub(super) noise_variance: f64,
    /// The outcome of [`refit`](Self::refit), if it has been made and changed.
    settled: Option<Refit>,
}

/// The pool's experts on one sample.
struct Team {
    sample: Sample,
    experts: Vec<Arc<dyn Expert>>,
    treatment: Treated,
}

/// What the experts that carry weight made of every row.
#[derive(Clone)]
pub(super) struct Refit {
    pub(super) curve: Curve,
    /// Heaviest first.
    pub(super) weights: Vec<(Member, f64)>,
    /// The margin in standardised units, if any of them learnt from clipped residuals.
    pub(super) margin: Option<f64>,
}

impl Trial {
    /// The pool learns standardised rows as they are, but for the noise that they share.
    pub(super) fn run(
        (scaling, rows): (Scaling, Sample),
        dependence: &Dependence,
        pool: &Pool,
    ) -> Result<Self, Error> {
        let (sample, rows) = match (scaling.scale > 0.0)
            .then(|| dependence.independent(&rows))
            .flatten()
        {
            Some((points, owners)) => (points, Some((rows, owners))),
            None => (rows, None),
        };
        let folds = Folds::new(&sample);
        let field = match scaling.scale > 0.0 {
            true => Course::new(&folds, &sample, &sample, &|training| training).run(pool)?,
            false => Field::default(),
        };
        let noise_variance = sample.noise_variance();
        let team = Team {
            sample,
            experts: field.experts,
            treatment: Treated::No,
        };
        let trial = Self {
            scaling,
            rows,
            folds,
            forecast: Vec::new(),
            teams: vec![team],
            forecasts: field.forecasts,
            weights: Vec::new(),
            margin: None,
            noise_variance,
            settled: None,
        };
        trial.weighed(pool)
    }

    /// If the noise is heavy-tailed or uneven, the pool also learns clipped and reweighted rows, as a second team.
    pub(super) fn treated(mut self, pool: &Pool) -> Result<Self, Error> {
        let Team {
            sample, experts, ..
        } = &self.teams[0];
        let Some(first) = experts.first().filter(|_| pool.clipping) else {
            return Ok(self);
        };
        // On a table it is the first expert's first curve, which in the standard pool is the plain sum of terms.
        let first_fit = |part: &Sample| match sample.is_surface() {
            true => sketch(part, usize::MAX),
            false => first.learn_blend(
                part,
                &Vec::from_iter((0..first.names().len()).map(|k| f64::from(k == 0))),
            ),
        };
        let Some((treatment, treated)) = Treatment::choose(sample, &first_fit) else {
            return Ok(self);
        };
        let field = Course::new(&self.folds, sample, &treated, &|training| {
            treatment.apply(training)
        })
        .run(pool)?;
        self.margin = treatment.margin();
        self.forecasts.extend(field.forecasts);
        let treatment = self.margin.map_or(Treated::Weighted, |_| Treated::Clipped);
        self.teams.push(Team {
            sample: treated,
            experts: field.experts,
            treatment,
        });
        self.weighed(pool)
    }

    fn weighed(mut self, pool: &Pool) -> Result<Self, Error> {
        let is_held = |point: usize| self.folds.of(point).is_some();
        let mut validation = self.points().filter(is_held).ok_or(Error::NoRows)?;
        if self.margin.is_some() {
            validation = trimming::trimmed(&self.forecasts, &validation);
        }
        if !self.forecasts.is_empty() {
            self.weights = blend::weights(&self.forecasts, &validation, pool)?;
        }
        let standard = |i: usize| -> f64 {
            let parts = self.forecasts.iter().zip(&self.weights);
            parts.map(|(forecast, weight)| weight * forecast[i]).sum()
        };
        let losses = (0..validation.len()).map(|i| validation.error(i, standard(i)).powi(2));
        self.noise_variance = self
            .noise_variance
            .min(losses.sum::<f64>() / validation.len() as f64);
        let blended = |i: usize| self.scaling.prediction(standard(i));
        self.forecast = match &self.rows {
            None => (0..validation.len()).map(blended).collect(),
            Some((_, owners)) => {
                let held: Vec<usize> = self.folds.held_out().collect();
                owners
                    .iter()
                    .filter_map(|point| held.binary_search(point).ok())
                    .map(blended)
                    .collect()
            }
        };
        Ok(self)
    }

    /// The rows in standardised units.
    pub(super) fn sample(&self) -> &Sample {
        self.rows.as_ref().map_or(self.points(), |rows| &rows.0)
    }

    /// What the experts learn: points whose noise is independent.
    pub(super) fn points(&self) -> &Sample {
        &self.teams[0].sample
    }

    /// Whether the rows share noise, so that the points are not the rows.
    pub(super) fn is_dependent(&self) -> bool {
        self.rows.is_some()
    }

    /// Whether a curve of a surface passes far nearer to the rows than their forecasts did, as if they had no noise of their own.
    pub(super) fn is_followed_by(&self, curve: &Curve) -> bool {
        let (points, held) = (self.points(), Vec::from_iter(self.folds.held_out()));
        if self.is_dependent()
            || self.settled.is_some()
            || !points.is_surface()
            || held.len() < *JUDGED_ROWS.start()
        {
            return false;
        }
        let (mut own, mut fresh, mut count) = (0.0, 0.0, 0.0);
        for (&i, &forecast) in held
            .iter()
            .zip(&self.forecast)
            .step_by(held.len().div_ceil(*JUDGED_ROWS.end()))
        {
            own += points.error(i, curve.at(points.point(i))).abs();
            fresh += points.error(i, self.scaling.standardised(forecast)).abs();
            count += 1.0;
        }
        own < FOLLOWED * fresh && fresh > NO_NOISE * count
    }

    pub(super) fn is_held_out(&self, row: usize) -> bool {
        self.folds
            .of(self.rows.as_ref().map_or(row, |rows| rows.1[row]))
            .is_some()
    }

    /// The validation rows of a sample of the same rows.
    pub(super) fn validation(&self, sample: &Sample) -> Result<Sample, Error> {
        sample.filter(|i| self.is_held_out(i)).ok_or(Error::NoRows)
    }

    /// A prediction of every row, in the units of the sample as it was given: its forecast if it was held out.
    pub(super) fn pilot(&self) -> Vec<f64> {
        let sample = self.sample();
        if self.forecast.len() == sample.len() {
            return self.forecast.clone();
        }
        let mut values = self
            .refit()
            .curve
            .values(sample.points(), sample.dimension());
        values
            .iter_mut()
            .for_each(|value| *value = self.scaling.prediction(*value));
        (0..sample.len())
            .filter(|&i| self.is_held_out(i))
            .zip(&self.forecast)
            .for_each(|(i, &value)| values[i] = value);
        values
    }

    /// The experts that carry weight, each with how its sample was treated.
    pub(super) fn members(&self) -> Vec<(Weighted<'_>, Treated)> {
        let (mut members, mut rest) = (Vec::new(), &self.weights[..]);
        for team in &self.teams {
            for expert in &team.experts {
                let weights;
                (weights, rest) = rest.split_at(expert.names().len());
                if weights.iter().any(|&weight| weight > 0.0) {
                    members.push((
                        Weighted {
                            expert: &**expert,
                            sample: &team.sample,
                            weights,
                        },
                        team.treatment,
                    ));
                }
            }
        }
        members
    }

    /// The trial with this as its final fit.
    pub(super) fn settled(self, refit: Refit) -> Self {
        Self {
            settled: Some(refit),
            ..self
        }
    }

    pub(super) fn refit(&self) -> Refit {
        if let Some(refit) = &self.settled {
            return refit.clone();
        }
        let (jobs, mut named) = (self.members(), Vec::new());
        for &(
            Weighted {
                expert, weights, ..
            },
            treatment,
        ) in &jobs
        {
            let members = expert
                .names()
                .into_iter()
                .map(|name| Member { name, treatment });
            named.extend(
                members
                    .zip(weights.iter().copied())
                    .filter(|pair| pair.1 > 0.0),
            );
        }
        if named.is_empty() {
            named.push((Member::constant(), 1.0));
        }
        named.sort_by(|a, b| b.1.total_cmp(&a.1));
        let learn = |job: usize| (1.0, jobs[job].0.learn());
        let clips = |(member, _): &(Member, f64)| member.treatment == Treated::Clipped;
        Refit {
            curve: besov_shape::seamless(
                &Curve::blend(besov_parallel::map(jobs.len(), learn)),
                self.points(),
                self.noise_variance,
            ),
            margin: self.margin.filter(|_| named.iter().any(clips)),
            weights: named,
        }
    }
}
