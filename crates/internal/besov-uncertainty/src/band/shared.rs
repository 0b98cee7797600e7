//! Where rows share noise, halves of them are not independent. A wild cluster bootstrap stands in for them.

use besov_learners::{Curve, Sample};
use besov_noise::dependence::Dependence;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A block of a series is this many times as long as its residuals stay correlated.
const MEMORIES: f64 = 8.0;
/// There are at least this many blocks.
const FEWEST_BLOCKS: usize = 8;
/// Blocks cut some of the correlation, and the fit has taken up some of the noise. This factor makes up for both.
const BLOCK_FACTOR: f64 = 1.15;
/// Correlation is followed for at most this many rows.
const LONGEST_LAG: usize = 1 << 10;

/// Rows whose shared noise was taken out before the experts learnt them.
#[derive(Clone, Copy, Debug)]
pub struct Shared<'a> {
    /// The rows as they were.
    pub rows: &'a Sample,
    /// What took the noise out.
    pub dependence: &'a Dependence,
}

/// The residuals of such rows, in clusters that are about independent of each other.
pub(super) struct Clusters<'a> {
    shared: Shared<'a>,
    centres: Vec<f64>,
    /// The rows by group, or else along the series.
    order: Vec<usize>,
    /// The rows of a block, unless the clusters are groups.
    block: Option<usize>,
}

impl<'a> Clusters<'a> {
    /// There are none if the rows share noise only at single points, whose means the experts learn.
    pub(super) fn of(shared: Shared<'a>, points: usize, fit: &Curve) -> Option<Self> {
        let rows = shared.rows;
        let has_groups = points == rows.len() && (0..rows.len()).any(|i| rows.group(i).is_some());
        let along = shared
            .dependence
            .along()
            .filter(|&axis| axis < rows.dimension());
        if !has_groups && along.is_none() {
            return None;
        }
        let centres = fit.values(rows.points(), rows.dimension());
        let (mut order, mut block) = (Vec::from_iter(0..rows.len()), None);
        match along.filter(|_| !has_groups) {
            None => order.sort_by_key(|&i| rows.group(i)),
            Some(axis) => {
                order.sort_by(|&a, &b| rows.point(a)[axis].total_cmp(&rows.point(b)[axis]));
                let residuals: Vec<f64> = order
                    .iter()
                    .map(|&i| rows.targets()[i] - centres[i])
                    .collect();
                let length = (MEMORIES * memory(&residuals)) as usize;
                block = Some(length.min(rows.len() / FEWEST_BLOCKS).max(1));
            }
        }
        Some(Self {
            shared,
            centres,
            order,
            block,
        })
    }

    /// What the experts would learn had each cluster's residuals this sign times one of its own, drawn for this split.
    pub(super) fn flipped(&self, split: usize, sign: f64) -> Sample {
        let rows = self.shared.rows;
        let mut rng = ChaCha8Rng::seed_from_u64(rows.seed());
        rng.set_stream(split as u64);
        let sign = sign * self.block.map_or(1.0, |_| BLOCK_FACTOR);
        let start = rng.random_range(0..self.block.unwrap_or(1));
        let (mut signs, mut current) = (vec![0.0; rows.len()], 0.0);
        for (rank, &row) in self.order.iter().enumerate() {
            let is_first = rank == 0
                || match self.block {
                    Some(block) => rank % block == start,
                    None => {
                        rows.group(row).is_none()
                            || rows.group(row) != rows.group(self.order[rank - 1])
                    }
                };
            if is_first {
                current = if rng.random() { sign } else { -sign };
            }
            signs[row] = current;
        }
        let flip = |i: usize, y: f64| self.centres[i] + signs[i] * (y - self.centres[i]);
        let flipped = rows.clone().without_responses().map_targets(flip);
        self.shared
            .dependence
            .independent(&flipped)
            .map_or(flipped, |points| points.0)
    }
}

/// The integrated autocorrelation time of a series, summed up to the first lag that is not positive.
fn memory(series: &[f64]) -> f64 {
    let covariance = |lag: usize| {
        series
            .iter()
            .zip(&series[lag..])
            .map(|(a, b)| a * b)
            .sum::<f64>()
    };
    let lags = (1..series.len().min(LONGEST_LAG)).map(covariance);
    1.0 + 2.0 * lags.take_while(|&sum| sum > 0.0).sum::<f64>()
        / covariance(0).max(f64::MIN_POSITIVE)
}
