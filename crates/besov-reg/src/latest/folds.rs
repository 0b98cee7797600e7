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
use crate::{Curve, Error, Expert, Sample, parallel};

/// No more folds are played once this many rows have been predicted.
const ENOUGH: usize = 16_000;

pub(super) struct Folds {
    /// The fold of each point.
    labels: Vec<u8>,
    /// The number of folds that are played, from the first.
    played: usize,
    /// The points of those folds, in increasing order.
    pub(super) late: Vec<usize>,
}

/// One curve's predictions of some late rows.
type Forecast = Vec<f64>;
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
        }
    }

    /// For every curve of every expert, in order, its predictions of the [`late`](Self::late) points.
    pub(super) fn forecast(
        &self,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<Vec<Forecast>, Error> {
        let folds = parallel::map(self.played, |fold| {
            self.play(fold, experts, sample, prepare)
        });
        let folds = folds.into_iter().collect::<Result<Vec<_>, _>>()?;
        let gather = |curve: usize| {
            let mut next = vec![0; folds.len()];
            let value = |&i: &usize| {
                let fold = usize::from(self.labels[i]);
                next[fold] += 1;
                folds[fold][curve][next[fold] - 1]
            };
            self.late.iter().map(value).collect()
        };
        Ok(parallel::map(folds[0].len(), gather))
    }

    fn play(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<Vec<Forecast>, Error> {
        let in_fold = |i: &usize| usize::from(self.labels[*i]) == fold;
        let early: Vec<usize> = (0..sample.len()).filter(|i| !in_fold(i)).collect();
        let late: Vec<usize> = self.late.iter().copied().filter(in_fold).collect();
        let (early, late) = (prepare(sample.subset(&early)), sample.subset(&late));
        let forecasts = parallel::map(experts.len(), |index| {
            let expert = &*experts[index];
            let curves = expert.learn(&early);
            if curves.len() != expert.names().len() {
                return Err(bad_expert(expert, "did not return one curve for each name"));
            }
            let forecast = |curve: Curve| {
                let values = curve.values(&late.x, late.dimension);
                if !values.iter().all(|value| value.is_finite()) {
                    return Err(bad_expert(expert, "made a prediction that is not finite"));
                }
                Ok(values)
            };
            curves
                .into_iter()
                .map(forecast)
                .collect::<Result<Vec<_>, _>>()
        });
        Ok(forecasts
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect())
    }
}
