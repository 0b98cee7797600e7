//! The pool's experts predict the rows that are held out.
//!
//! This stands for the end of an online run, in which only the last rounds count.

use std::sync::Arc;

use besov_learners::statistics::{mean, range};
use besov_learners::{Expert, Folds, Sample};

use crate::engine::pool::{Pool, bad_expert};
use crate::error::Error;

/// So many rows are enough to tell who is far behind.
const ENOUGH: usize = 16_000;

/// One curve's predictions of some validation rows.
type Forecast = Vec<f64>;
/// What is done to the training rows before the experts learn them.
type Prepare<'a> = &'a (dyn Fn(Sample) -> Sample + Sync);

/// The experts that stay in the running, tuned, and a forecast for each of their curves in order.
#[derive(Default)]
pub(super) struct Field {
    pub(super) experts: Vec<Arc<dyn Expert>>,
    pub(super) forecasts: Vec<Forecast>,
}

/// The rows of a cross-validation.
pub(super) struct Course<'a> {
    folds: &'a Folds,
    /// The rows as they are, on which forecasts are judged.
    sample: &'a Sample,
    /// Their lowest and highest target.
    range: (f64, f64),
    /// The same rows as the experts are to learn them, and how to make that of a part of `sample`.
    prepared: &'a Sample,
    prepare: Prepare<'a>,
}

impl<'a> Course<'a> {
    pub(super) fn new(
        folds: &'a Folds,
        sample: &'a Sample,
        prepared: &'a Sample,
        prepare: Prepare<'a>,
    ) -> Self {
        let range = range(sample.targets().iter().copied());
        Self {
            folds,
            sample,
            range,
            prepared,
            prepare,
        }
    }

    pub(super) fn run(&self, pool: &Pool) -> Result<Field, Error> {
        let willing = pool.willing(self.prepared)?;
        // The first may show that the others need not try.
        let first = willing[0].validate(self.prepared, self.folds);
        let others = &willing[1..if first.as_ref().is_some_and(|first| first.is_conclusive) {
            1
        } else {
            willing.len()
        }];
        let later = besov_parallel::map(others.len(), |i| {
            others[i].validate(self.prepared, self.folds)
        });
        let (mut field, mut untried) = (Field::default(), Vec::new());
        for (expert, validation) in willing.iter().zip([first].into_iter().chain(later)) {
            match validation {
                Some(mut validation) => {
                    self.check(
                        &*validation.expert,
                        &mut validation.forecasts,
                        self.folds.held_out().count(),
                    )?;
                    field.experts.push(validation.expert.into());
                    field.forecasts.extend(validation.forecasts);
                }
                None => untried.push(expert),
            }
        }
        let tune = |i: usize| {
            untried[i]
                .tuned(self.prepared)
                .map_or_else(|| Arc::clone(untried[i]), Arc::from)
        };
        if !untried.is_empty() {
            self.play(besov_parallel::map(untried.len(), tune), &mut field)?;
        }
        Ok(field)
    }

    /// Lets tuned experts learn each fold. Those far behind after the first play no more.
    fn play(&self, experts: Vec<Arc<dyn Expert>>, field: &mut Field) -> Result<(), Error> {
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
        field
            .forecasts
            .extend(besov_parallel::map(folds[0].len(), gather));
        field.experts.extend(experts);
        Ok(())
    }

    /// Each expert's forecasts of one fold, and the fold's rows.
    fn fold(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
    ) -> Result<(Vec<Vec<Forecast>>, Sample), Error> {
        let (training, held) = self.folds.split(self.sample, fold).ok_or(Error::NoRows)?;
        let training = (self.prepare)(training);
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
    let loss = |i: usize| validation.weights()[i] * (forecast[i] - validation.targets()[i]).powi(2);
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
