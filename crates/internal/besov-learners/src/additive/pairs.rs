//! A quick test of every pair of inputs for an interaction that the residuals still hold.

use std::f64::consts::PI;

use super::binned::{Residuals, ranks};
use crate::sample::Sample;

/// Each input is cut into this many bins of equal count.
const BINS: usize = 12;
/// The most half periods of a cosine across them.
const WAVES: usize = 6;

pub(super) struct Screen {
    /// The inputs that are numbers.
    inputs: Vec<usize>,
    bins: Vec<Vec<u8>>,
}

impl Screen {
    pub(super) fn new(sample: &Sample) -> Self {
        let bins = |input| {
            ranks(sample, input)
                .map(|rank| (rank * BINS as f64).min(BINS as f64 - 1.0) as u8)
                .collect()
        };
        Self {
            inputs: (0..sample.dimension)
                .filter(|&input| sample.levels(input).is_none())
                .collect(),
            bins: (0..sample.dimension).map(bins).collect(),
        }
    }

    /// Every pair with a rough log Bayes factor for its interaction, the likeliest first.
    pub(super) fn ranked(&self, residuals: &Residuals) -> Vec<(f64, [usize; 2])> {
        let (count, inputs) = (self.inputs.len(), &self.inputs);
        let pairs: Vec<[usize; 2]> = (0..count)
            .flat_map(|a| (a + 1..count).map(move |b| [inputs[a], inputs[b]]))
            .collect();
        let variance = residuals.variance();
        let mut ranked = besov_parallel::map(pairs.len(), |i| {
            (self.score(pairs[i], residuals, variance), pairs[i])
        });
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }

    /// Tests the products of cosines up to each frequency in turn, so that a simple interaction is not diluted.
    fn score(&self, [a, b]: [usize; 2], residuals: &Residuals, variance: f64) -> f64 {
        let mut table = [[[0.0; 2]; BINS]; BINS];
        for ((&i, &j), (value, weight)) in self.bins[a]
            .iter()
            .zip(&self.bins[b])
            .zip(residuals.values.iter().zip(residuals.weights))
        {
            let cell = &mut table[usize::from(i)][usize::from(j)];
            *cell = [cell[0] + weight * value, cell[1] + weight];
        }
        let waves: [[f64; BINS]; WAVES] = std::array::from_fn(|k| {
            std::array::from_fn(|bin| {
                (PI * (k + 1) as f64 * (bin as f64 + 0.5) / BINS as f64).cos()
            })
        });
        let project = |sums: &[[f64; 2]; BINS], wave: &[f64; BINS]| {
            sums.iter().zip(wave).fold([0.0; 2], |total, (sum, c)| {
                [total[0] + c * sum[0], total[1] + c * c * sum[1]]
            })
        };
        let squares = waves.map(|second| {
            let rows = table.map(|row| project(&row, &second));
            waves
                .map(|first| project(&rows, &first))
                .map(|[cross, spread]| cross * cross / (spread * variance + f64::MIN_POSITIVE))
        });
        let gain = |size: usize| {
            let terms = (size * size) as f64;
            let mean = (squares[..size]
                .iter()
                .flat_map(|row| &row[..size])
                .sum::<f64>()
                / terms)
                .max(1.0);
            0.5 * terms * (mean - 1.0 - mean.ln()) - 0.5 * (size as f64).ln()
        };
        (1..=WAVES).map(gain).fold(0.0, f64::max)
    }
}
