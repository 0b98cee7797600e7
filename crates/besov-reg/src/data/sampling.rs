//! From stored rows to the sample that the experts learn.

use std::cmp::Ordering;

use besov_learners::Sample;
use besov_learners::order::z_order;
use besov_store::{Point, Store};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::encoding::Encoding;
use crate::error::Error;

/// A weight below this share of the mean would be lost to rounding, and its inverse could overflow.
const LEAST_WEIGHT: f64 = 1e-12;

/// The weight of each single row, over their mean.
pub(crate) fn relative_weights(store: &Store) -> Vec<f64> {
    let weights = || store.single_rows().map(|row| row.weight);
    let mean = weights().sum::<f64>() / weights().len() as f64;
    weights()
        .map(|weight| (weight / mean).max(LEAST_WEIGHT))
        .collect()
}

impl Encoding {
    /// The coordinates of a store's points, one after another.
    pub(crate) fn units(&self, store: &Store) -> Vec<f64> {
        self.fill(store.points(), |i, unit| {
            self.to_unit(store.point(i).row.x, unit)
        })
    }

    fn fill(&self, count: usize, write: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
        let dimension = self.dimension();
        let mut x = vec![0.0; count * dimension];
        besov_parallel::blocks(&mut x, dimension << 14, |start, block| {
            let points = block.chunks_exact_mut(dimension);
            (start / dimension..)
                .zip(points)
                .for_each(|(i, point)| write(i, point));
        });
        x
    }

    /// The sample of points with these coordinates, targets and weights.
    pub(crate) fn sample_of(
        &self,
        units: Vec<f64>,
        targets: Vec<f64>,
        weights: Vec<f64>,
        seed: u64,
    ) -> Result<Sample, Error> {
        Ok(self.describe(
            Sample::weighted(self.dimension(), units, targets, weights)?,
            seed,
        ))
    }

    fn describe(&self, sample: Sample, seed: u64) -> Sample {
        sample
            .with_inputs(self.axes.iter().map(|axis| axis.input))
            .with_levels(self.levels())
            .with_seed(seed)
    }

    /// The sample of a store that is not empty, with its targets as they are and weights that average 1 a row.
    pub(crate) fn sample(&self, store: &Store, seed: u64) -> Result<Sample, Error> {
        let (count, dimension) = (store.points(), self.dimension());
        let units = self.units(store);
        let unit = |index: usize| &units[index * dimension..][..dimension];
        let mut keys = z_order(count, unit, &vec![(0.0, 1.0); dimension]);
        // Ties are sorted, so that the order of arrival has no effect, and then shuffled,
        // so that neighbours in the sample have independent noise.
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for tied in keys
            .chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|tied| tied.len() > 1)
        {
            let rank = |key: &(u64, usize)| {
                let row = store.point(key.1).row;
                (unit(key.1), row.y, row.weight, row.group)
            };
            tied.sort_unstable_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal));
            for equal in tied.chunk_by_mut(|a, b| unit(a.1) == unit(b.1)) {
                equal.shuffle(&mut rng);
            }
        }
        let x = self.fill(count, |i, point| point.copy_from_slice(unit(keys[i].1)));
        drop(units);
        let column = |value: fn(Point) -> f64| {
            besov_parallel::collect(count, |i| value(store.point(keys[i].1)))
        };
        let mut sample = self.describe(
            Sample::in_order(dimension, x, column(|point| point.row.y))?,
            seed,
        );
        if !store.groups.is_empty() {
            let group = |key: &(u64, usize)| store.point(key.1).row.group;
            sample = sample.with_groups(keys.iter().map(group).collect())?;
        }
        if store.pooled.is_empty() && store.weights.is_empty() {
            return Ok(sample);
        }
        let (counts, weights) = (
            column(|point| point.count),
            column(|point| point.row.weight),
        );
        let per_row = weights.iter().sum::<f64>() / counts.iter().sum::<f64>();
        let relative = |weight: &f64| (weight / per_row).max(LEAST_WEIGHT);
        Ok(sample
            .with_weights(weights.iter().map(relative).collect())?
            .with_counts(counts)?)
    }
}
