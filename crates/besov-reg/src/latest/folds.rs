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
use crate::{Curve, Error, Expert, Sample, parallel, tune};

pub(super) struct Folds {
    /// The fold of each point.
    labels: Vec<u8>,
    /// The points of each fold that is played.
    played: Vec<Vec<usize>>,
}

/// One curve's predictions of some late rows.
type Forecast = Vec<f64>;
/// What is done to the early rows before the experts learn them.
type Prepare<'a> = &'a (dyn Fn(Sample) -> Sample + Sync);

impl Folds {
    /// For a sample of at least two points.
    pub(super) fn new(sample: &Sample) -> Self {
        let points = sample.len();
        let folds = points.min(if points < 1000 {
            tune("fsmall", 10.0)
        } else {
            tune("flarge", 5.0)
        } as usize);
        let mut labels: Vec<u8> = (0..folds as u8).cycle().take(points).collect();
        let mut rng = ChaCha8Rng::seed_from_u64(sample.seed);
        labels
            .chunks_mut(1 << 16)
            .for_each(|block| block.shuffle(&mut rng));
        let played = folds.min((tune("rounds", 16000.0) as usize * folds).div_ceil(points));
        let members = |fold: usize| {
            (0..points)
                .filter(|&i| usize::from(labels[i]) == fold)
                .collect()
        };
        Self {
            played: (0..played).map(members).collect(),
            labels,
        }
    }

    /// The points that are predicted, in increasing order.
    pub(super) fn late(&self) -> Vec<usize> {
        (0..self.labels.len())
            .filter(|&i| usize::from(self.labels[i]) < self.played.len())
            .collect()
    }

    /// For every curve of every expert, in order, its predictions of the [`late`](Self::late) points.
    pub(super) fn forecast(
        &self,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<Vec<Forecast>, Error> {
        let folds = parallel::map(self.played.len(), |fold| {
            self.play(fold, experts, sample, prepare)
        });
        let folds = folds.into_iter().collect::<Result<Vec<_>, _>>()?;
        let late = self.late();
        let gather = |curve: usize| {
            let mut next = vec![0; folds.len()];
            let value = |&i: &usize| {
                let fold = usize::from(self.labels[i]);
                next[fold] += 1;
                folds[fold][curve][next[fold] - 1]
            };
            late.iter().map(value).collect()
        };
        Ok((0..folds[0].len()).map(gather).collect())
    }

    fn play(
        &self,
        fold: usize,
        experts: &[Arc<dyn Expert>],
        sample: &Sample,
        prepare: Prepare,
    ) -> Result<Vec<Forecast>, Error> {
        let early: Vec<usize> = (0..sample.len())
            .filter(|&i| usize::from(self.labels[i]) != fold)
            .collect();
        let (early, late) = (
            prepare(sample.subset(&early)),
            sample.subset(&self.played[fold]),
        );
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
