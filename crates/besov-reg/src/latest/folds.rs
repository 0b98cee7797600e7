//! Which rows are predicted before they are learnt.
//!
//! Late rounds count and early ones do not, so only the end of the online run is played: the
//! experts learn the first rows of a random order, and predict the rest. Few rows make too few
//! rounds, so the order is then rotated and the end played again.

use std::sync::Arc;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::pool::bad_expert;
use crate::stats::{mean, range};
use crate::{Error, Expert, Sample, parallel};

/// No more folds are played once this many rows have been predicted.
const ENOUGH: usize = 16_000;

pub(super) struct Folds {
    /// The fold of each point.
    labels: Vec<u8>,
    /// The number of folds that are played, from the first.
    played: usize,
    /// The points of those folds, in increasing order.
    pub(super) late: Vec<usize>,
    /// The lowest and the highest target.
    range: (f64, f64),
}

/// One curve's predictions of some late rows.
type Forecast = Vec<f64>;
type Experts = Vec<Arc<dyn Expert>>;
/// What is done to the early rows before the experts learn them.
type Prepare<'a> = &'a (dyn Fn(Sample) -> Sample + Sync);

impl Folds {
    /// For a sample of at least two points.
    pub(super) fn new(sample: &Sample) -> Self {
        let points = sample.len();
        // On very few rows, each one withheld is missed.
        let folds = points.min(if points < 300 { 10 } else { 5 });
        let mut labels: Vec<u8> = (0..folds as u8).cycle().take(points).collect();
        parallel::blocks(&mut labels, 1 << 16, |start, block| {
            let mut rng = ChaCha8Rng::seed_from_u64(sample.seed);
            rng.set_stream(start as u64);
            block.shuffle(&mut rng);
        });
        let played = folds.min((ENOUGH * folds).div_ceil(points));
        let late = (0..points)
            .filter(|&i| usize::from(labels[i]) < played)
            .collect();
        Self {
            labels,
            played,
            late,
            range: range(sample.y.iter().copied()),
        }
    }

    /// The experts that stay in the running, and for each of their curves in order, its predictions
    /// of the [`late`](Self::late) points. Those far behind after the first fold play no more.
    pub(super) fn forecast(
        &self,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<(Experts, Vec<Forecast>), Error> {
        let (first, late) = self.play(0, experts, sample, prepare)?;
        let leader = first
            .iter()
            .flatten()
            .map(|forecast| losses(forecast, &late))
            .min_by(|a, b| mean(a).total_cmp(&mean(b)));
        let keeps_up = |forecast: &Forecast| {
            leader
                .as_ref()
                .is_none_or(|leader| !is_far_behind(&losses(forecast, &late), leader))
        };
        let (experts, first): (Vec<_>, Vec<_>) = experts
            .iter()
            .cloned()
            .zip(first)
            .filter(|(_, forecasts)| forecasts.iter().any(keeps_up))
            .unzip();

        let mut folds = vec![first.concat()];
        for later in parallel::map(self.played - 1, |fold| {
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
            self.late.iter().map(value).collect()
        };
        Ok((experts, parallel::map(folds[0].len(), gather)))
    }

    /// Each expert's forecasts of one fold, and the fold's rows.
    fn play(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<(Vec<Vec<Forecast>>, Sample), Error> {
        let in_fold = |i: &usize| usize::from(self.labels[*i]) == fold;
        let (early, late) = parallel::join(
            || {
                prepare(
                    sample.subset(
                        &(0..sample.len())
                            .filter(|i| !in_fold(i))
                            .collect::<Vec<_>>(),
                    ),
                )
            },
            || {
                sample.subset(
                    &self
                        .late
                        .iter()
                        .copied()
                        .filter(in_fold)
                        .collect::<Vec<_>>(),
                )
            },
        );
        let forecasts = parallel::map(experts.len(), |index| {
            let expert = &*experts[index];
            let curves = expert.learn(&early);
            if curves.len() != expert.names().len() {
                return Err(bad_expert(expert, "did not return one curve for each name"));
            }
            let mut forecasts: Vec<_> = curves
                .iter()
                .map(|curve| curve.values(&late.x, late.dimension))
                .collect();
            if !forecasts.iter().flatten().all(|value| value.is_finite()) {
                return Err(bad_expert(expert, "made a prediction that is not finite"));
            }
            // As a prediction is. One row far from the others would otherwise condemn an expert.
            forecasts
                .iter_mut()
                .flatten()
                .for_each(|value| *value = value.clamp(self.range.0, self.range.1));
            Ok(forecasts)
        });
        Ok((forecasts.into_iter().collect::<Result<_, _>>()?, late))
    }
}

/// The loss on each of some of the rows: enough to tell who is far behind.
fn losses(forecast: &[f64], late: &Sample) -> Vec<f64> {
    let loss = |i: usize| late.weights[i] * (forecast[i] - late.y[i]).powi(2);
    (0..late.len())
        .step_by(late.len().div_ceil(ENOUGH))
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
