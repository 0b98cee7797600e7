//! Cross-validation: the experts learn all folds but one, and predict that one.
//!
//! It stands for the end of an online run, in which only the last rounds count.

use std::sync::Arc;

use besov_learners::statistics::{mean, range};
use besov_learners::{Expert, Sample};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::engine::pool::bad_expert;
use crate::error::Error;

/// No more folds are played once this many rows have been predicted.
const ENOUGH: usize = 16_000;

pub(super) struct Folds {
    /// The fold of each point.
    labels: Vec<u8>,
    /// The number of folds that are played, from the first.
    played: usize,
    /// The points of those folds, in increasing order.
    validation: Vec<usize>,
    /// The lowest and the highest target.
    range: (f64, f64),
}

/// One curve's predictions of some validation rows.
type Forecast = Vec<f64>;
type Experts = Vec<Arc<dyn Expert>>;
/// What is done to the training rows before the experts learn them.
type Prepare<'a> = &'a (dyn Fn(Sample) -> Sample + Sync);

impl Folds {
    pub(super) fn new(sample: &Sample) -> Self {
        let points = sample.len();
        // On very few rows, each one withheld is missed.
        let folds = points.min(if points < 300 { 10 } else { 5 });
        let mut labels: Vec<u8> = (0..folds as u8).cycle().take(points).collect();
        besov_parallel::blocks(&mut labels, 1 << 16, |start, block| {
            let mut rng = ChaCha8Rng::seed_from_u64(sample.seed());
            rng.set_stream(start as u64);
            block.shuffle(&mut rng);
        });
        let played = folds.min((ENOUGH * folds).div_ceil(points));
        let validation = (0..points)
            .filter(|&i| usize::from(labels[i]) < played)
            .collect();
        Self {
            labels,
            played,
            validation,
            range: range(sample.targets().iter().copied()),
        }
    }

    /// The points of the folds that are played.
    pub(super) fn validation(&self, sample: &Sample) -> Result<Sample, Error> {
        let is_played = |i: usize| usize::from(self.labels[i]) < self.played;
        sample.filter(is_played).ok_or(Error::NoRows)
    }

    /// For each point, its value in `forecast` if it is a validation point, and otherwise in `others`.
    pub(super) fn overlay(&self, forecast: &[f64], others: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
        if forecast.len() == self.labels.len() {
            return forecast.to_vec();
        }
        let mut values = others();
        self.validation
            .iter()
            .zip(forecast)
            .for_each(|(&i, &value)| values[i] = value);
        values
    }

    /// The experts that stay in the running, and for each of their curves in order, its predictions
    /// of the [`validation`](Self::validation) points. Those far behind after the first fold play no more.
    pub(super) fn forecast(
        &self,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<(Experts, Vec<Forecast>), Error> {
        let (first, validation) = self.play(0, experts, sample, prepare)?;
        let leader = first
            .iter()
            .flatten()
            .map(|forecast| losses(forecast, &validation))
            .min_by(|a, b| mean(a).total_cmp(&mean(b)));
        let keeps_up = |forecast: &Forecast| {
            leader
                .as_ref()
                .is_none_or(|leader| !is_far_behind(&losses(forecast, &validation), leader))
        };
        let (experts, first): (Vec<_>, Vec<_>) = experts
            .iter()
            .cloned()
            .zip(first)
            .filter(|(_, forecasts)| forecasts.iter().any(keeps_up))
            .unzip();

        let mut folds = vec![first.concat()];
        for later in besov_parallel::map(self.played - 1, |fold| {
            self.play(fold + 1, &experts, sample, prepare)
        }) {
            folds.push(later?.0.concat());
        }
        let gather = |curve: usize| {
            let mut next = vec![0; folds.len()];
            let value = |&i: &usize| {
                let fold = usize::from(self.labels[i]);
                next[fold] += 1;
                folds[fold][curve][next[fold] - 1]
            };
            self.validation.iter().map(value).collect()
        };
        Ok((experts, besov_parallel::map(folds[0].len(), gather)))
    }

    /// Each expert's forecasts of one fold, and the fold's rows.
    fn play(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<(Vec<Vec<Forecast>>, Sample), Error> {
        let in_fold = |i: usize| usize::from(self.labels[i]) == fold;
        let (training, validation) = besov_parallel::join(
            || sample.filter(|i| !in_fold(i)).map(prepare),
            || sample.filter(in_fold),
        );
        let (training, validation) = training.zip(validation).ok_or(Error::NoRows)?;
        let forecasts = besov_parallel::map(experts.len(), |index| {
            let expert = &*experts[index];
            let curves = expert.learn(&training);
            if curves.len() != expert.names().len() {
                return Err(bad_expert(expert, "did not return one curve for each name"));
            }
            let mut forecasts: Vec<_> = curves
                .iter()
                .map(|curve| curve.values(validation.points(), validation.dimension()))
                .collect();
            if !forecasts.iter().flatten().all(|value| value.is_finite()) {
                return Err(bad_expert(expert, "made a prediction that is not finite"));
            }
            // Predictions are kept within the targets, so forecasts are too: one far-off row must not condemn an expert.
            forecasts
                .iter_mut()
                .flatten()
                .for_each(|value| *value = value.clamp(self.range.0, self.range.1));
            Ok(forecasts)
        });
        Ok((forecasts.into_iter().collect::<Result<_, _>>()?, validation))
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
