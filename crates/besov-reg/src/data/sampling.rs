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

/// So many rows are one thread's task.
const BLOCK: usize = 1 << 10;

/// So many rows of `width` values, each written given its index.
fn fill(count: usize, width: usize, write: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
    let mut values = vec![0.0; count * width];
    besov_parallel::blocks(&mut values, width * BLOCK, |start, block| {
        let rows = (start / width..).zip(block.chunks_exact_mut(width));
        rows.for_each(|(i, row)| write(i, row));
    });
    values
}

/// The points and the targets of rows that hold both, in the order of `keys`.
fn gather(rows: &[f64], dimension: usize, keys: &[(u64, usize)]) -> (Vec<f64>, Vec<f64>) {
    let (mut x, mut y) = (vec![0.0; keys.len() * dimension], vec![0.0; keys.len()]);
    let mut tasks = Vec::from_iter(x.chunks_mut(dimension * BLOCK).zip(y.chunks_mut(BLOCK)));
    besov_parallel::blocks(&mut tasks, 1, |task, own| {
        let ((x, y), keys) = (&mut own[0], &keys[task * BLOCK..]);
        // A bare loop keeps many fetches in flight, and leaves the points in the cache.
        let row = |key: &(u64, usize)| &rows[key.1 * (dimension + 1)..][..=dimension];
        y.iter_mut()
            .zip(keys)
            .for_each(|(y, key)| *y = row(key)[dimension]);
        for (point, key) in x.chunks_exact_mut(dimension).zip(keys) {
            match point {
                [only] => *only = row(key)[0],
                _ => point.copy_from_slice(&row(key)[..dimension]),
            }
        }
    });
    (x, y)
}

impl Encoding {
    /// The coordinates of a store's points, one after another.
    pub(crate) fn units(&self, store: &Store) -> Vec<f64> {
        fill(store.points(), self.dimension(), |i, unit| {
            self.to_unit(store.point(i).row.x, unit)
        })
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
        Ok(self.sample_beside(store, seed, None)?.0)
    }

    /// As [`sample`](Self::sample), with the value at each of its points of an input, if one is named.
    pub(crate) fn sample_beside(
        &self,
        store: &Store,
        seed: u64,
        input: Option<usize>,
    ) -> Result<(Sample, Vec<f64>), Error> {
        let (count, dimension) = (store.points(), self.dimension());
        // Each target lies beside its point, so that one visit to memory fetches both in the new order.
        let width = dimension + 1;
        let rows = fill(count, width, |i, own| {
            let row = store.point(i).row;
            self.to_unit(row.x, own);
            own[dimension] = row.y;
        });
        let unit = |index: usize| &rows[index * width..][..dimension];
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
                (
                    unit(key.1),
                    row.y,
                    row.weight,
                    row.group,
                    input.map(|input| row.x[input]),
                )
            };
            tied.sort_unstable_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal));
            for equal in tied.chunk_by_mut(|a, b| unit(a.1) == unit(b.1)) {
                equal.shuffle(&mut rng);
            }
        }
        let (x, y) = gather(&rows, dimension, &keys);
        drop(rows);
        let column = |value: fn(Point) -> f64| {
            besov_parallel::collect(count, |i| value(store.point(keys[i].1)))
        };
        let mut sample = self.describe(Sample::in_order(dimension, x, y)?, seed);
        if store.has_groups() {
            let group = |key: &(u64, usize)| store.point(key.1).row.group;
            sample = sample.with_groups(keys.iter().map(group).collect())?;
        }
        let values = |input: usize| {
            keys.iter()
                .map(|key| store.point(key.1).row.x[input])
                .collect()
        };
        let beside = input.map(values).unwrap_or_default();
        if !(store.has_pooled_rows() || store.has_weights()) {
            return Ok((sample, beside));
        }
        let (counts, weights) = (
            column(|point| point.count),
            column(|point| point.row.weight),
        );
        let per_row = weights.iter().sum::<f64>() / counts.iter().sum::<f64>();
        let relative = |weight: &f64| (weight / per_row).max(LEAST_WEIGHT);
        let sample = sample.with_weights(weights.iter().map(relative).collect())?;
        Ok((sample.with_counts(counts)?, beside))
    }
}
