//! Step 3. The experts predict the rows that are held out. Those far behind after the first fold get no more.
//!
//! This stands for the end of an online run, in which only the last rounds count.

use std::sync::Arc;

use besov_learners::statistics::{mean, range};
use besov_learners::{Expert, Folds, Sample, sketch};

use crate::engine::pool::{Pool, bad_expert};
use crate::error::Error;
use crate::objective::Working;
use crate::objective::clipping::Treatment;

/// So many rows are enough to tell who is far behind.
const ENOUGH: usize = 16_000;

/// One curve's predictions of some validation points.
type Forecast = Vec<f64>;

/// The experts that finished the race on one sample, tuned, and an out-of-fold forecast for each of their curves in order.
#[derive(Default)]
pub(super) struct Team {
    pub(super) experts: Vec<Arc<dyn Expert>>,
    pub(super) forecasts: Vec<Forecast>,
    /// The points clipped or weighted by their local noise, if they did not learn them as they are.
    pub(super) treated: Option<Sample>,
    /// The mean size past which a residual was clipped.
    pub(super) margin: Option<f64>,
}

/// The pool learns the points as they are. If their noise is heavy-tailed or uneven, it also learns them treated for that.
pub(super) fn race(pool: &Pool, working: &Working) -> Result<Vec<Team>, Error> {
    let (points, folds) = (working.points(), working.folds());
    if working.scaling.scale == 0.0 {
        return Ok(Vec::new());
    }
    let plain = Race::new(folds, points, None).run(pool, points)?;
    // On a table it is the first expert's first curve, which in the standard pool is the plain sum of terms.
    let first_fit = |part: &Sample| match plain.experts.first().filter(|_| !points.is_surface()) {
        Some(first) => first.learn_blend(
            part,
            &Vec::from_iter((0..first.names().len()).map(|k| f64::from(k == 0))),
        ),
        None => sketch(part, usize::MAX),
    };
    let treatment = working
        .may_clip
        .then(|| Treatment::choose(points, &first_fit));
    let Some((treatment, treated)) = treatment.flatten() else {
        return Ok(vec![plain]);
    };
    let second = Team {
        margin: treatment.margin(),
        ..Race::new(folds, points, Some(treatment)).run(pool, &treated)?
    };
    Ok(vec![
        plain,
        Team {
            treated: Some(treated),
            ..second
        },
    ])
}

/// A cross-validation.
struct Race<'a> {
    folds: &'a Folds,
    /// The points as they are, on which forecasts are judged.
    sample: &'a Sample,
    /// Their lowest and highest target.
    range: (f64, f64),
    /// What is done to a fold's training points.
    treatment: Option<Treatment<'a>>,
}

impl<'a> Race<'a> {
    fn new(folds: &'a Folds, sample: &'a Sample, treatment: Option<Treatment<'a>>) -> Self {
        let range = range(sample.targets().iter().copied());
        Self {
            folds,
            sample,
            range,
            treatment,
        }
    }

    /// `prepared` is all the points as the experts are to learn them.
    fn run(&self, pool: &Pool, prepared: &Sample) -> Result<Team, Error> {
        let willing = pool.willing(prepared)?;
        // The first may show that the others need not try.
        let first = willing[0].validate(prepared, self.folds);
        let others = &willing[1..if first.as_ref().is_some_and(|first| first.is_conclusive) {
            1
        } else {
            willing.len()
        }];
        let later = besov_parallel::map(others.len(), |i| others[i].validate(prepared, self.folds));
        let (mut team, mut untried) = (Team::default(), Vec::new());
        for (expert, validation) in willing.iter().zip([first].into_iter().chain(later)) {
            match validation {
                Some(mut validation) => {
                    self.check(
                        &*validation.expert,
                        &mut validation.forecasts,
                        self.folds.held_out().count(),
                    )?;
                    team.experts.push(validation.expert.into());
                    team.forecasts.extend(validation.forecasts);
                }
                None => untried.push(expert),
            }
        }
        let tune = |i: usize| {
            untried[i]
                .tuned(prepared)
                .map_or_else(|| Arc::clone(untried[i]), Arc::from)
        };
        if !untried.is_empty() {
            self.play(besov_parallel::map(untried.len(), tune), &mut team)?;
        }
        Ok(team)
    }

    /// Lets tuned experts learn each fold. Those far behind after the first play no more.
    fn play(&self, experts: Vec<Arc<dyn Expert>>, team: &mut Team) -> Result<(), Error> {
        let (first, held) = self.fold(0, &experts)?;
        let all = first
            .iter()
            .flatten()
            .map(|forecast| losses(forecast, &held));
        let leader = all
            .min_by(|a, b| mean(a).total_cmp(&mean(b)))
            .unwrap_or_default();
        let keeps_up = |forecast: &Forecast| !is_far_behind(&losses(forecast, &held), &leader);
        let running = experts
            .into_iter()
            .zip(first)
            .filter(|(_, forecasts)| forecasts.iter().any(keeps_up));
        let (experts, first): (Vec<_>, Vec<_>) = running.unzip();

        let mut folds = vec![first.concat()];
        for later in besov_parallel::map(self.folds.played() - 1, |fold| {
            self.fold(fold + 1, &experts)
        }) {
            folds.push(later?.0.concat());
        }
        let gather = |curve: usize| self.folds.gather(folds.iter().map(|fold| &fold[curve][..]));
        team.forecasts
            .extend(besov_parallel::map(folds[0].len(), gather));
        team.experts.extend(experts);
        Ok(())
    }

    /// Each expert's forecasts of one fold, and the fold's rows.
    fn fold(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
    ) -> Result<(Vec<Vec<Forecast>>, Sample), Error> {
        let (training, held) = self.folds.split(self.sample, fold).ok_or(Error::NoRows)?;
        let training = match &self.treatment {
            Some(treatment) => treatment.apply(training),
            None => training,
        };
        let forecasts = besov_parallel::map(experts.len(), |index| {
            let curves = experts[index].learn(&training);
            let mut forecasts: Vec<_> = curves
                .iter()
                .map(|curve| curve.values(held.points(), held.dimension()))
                .collect();
            self.check(&*experts[index], &mut forecasts, held.len())
                .map(|()| forecasts)
        });
        Ok((forecasts.into_iter().collect::<Result<_, _>>()?, held))
    }

    /// Holds an expert to its contract. Its forecasts are kept within the targets, as predictions
    /// are, so that one far-off row does not condemn it.
    fn check(
        &self,
        expert: &dyn Expert,
        forecasts: &mut [Forecast],
        rows: usize,
    ) -> Result<(), Error> {
        if forecasts.len() != expert.names().len()
            || forecasts.iter().any(|forecast| forecast.len() != rows)
        {
            return Err(bad_expert(expert, "did not return one curve for each name"));
        }
        if !forecasts.iter().flatten().all(|value| value.is_finite()) {
            return Err(bad_expert(expert, "made a prediction that is not finite"));
        }
        let (low, high) = self.range;
        forecasts
            .iter_mut()
            .flatten()
            .for_each(|value| *value = value.clamp(low, high));
        Ok(())
    }
}

/// The loss on each of some of the rows: enough to tell who is far behind.
fn losses(forecast: &[f64], validation: &Sample) -> Vec<f64> {
    let loss = |i: usize| validation.error(i, forecast[i]).powi(2);
    (0..validation.len())
        .step_by(validation.len().div_ceil(ENOUGH))
        .map(loss)
        .collect()
}

/// Whether the losses exceed the leader's by a fifth, and by three standard errors of twenty rows or more.
fn is_far_behind(losses: &[f64], leader: &[f64]) -> bool {
    let gaps: Vec<f64> = losses
        .iter()
        .zip(leader)
        .map(|(loss, least)| loss - least)
        .collect();
    let gap = mean(&gaps);
    let standard_error = gaps
        .iter()
        .map(|each| (each - gap).powi(2))
        .sum::<f64>()
        .sqrt()
        / gaps.len() as f64;
    gaps.len() >= 20 && gap > 0.2 * mean(leader) && gap > 3.0 * standard_error
}
