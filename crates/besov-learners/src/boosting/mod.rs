//! Gradient boosting with trees two splits deep, which also make a sum of terms in one and two inputs.
//!
//! It takes a little from many weak interactions, where the backfit keeps only the clear ones.

use crate::expert::shaped;
use std::collections::BTreeMap;
use std::ops::Range;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::{Cells, Line, Patch, Shape};

const BINS: usize = 32;
const MOST_ROWS: usize = 1 << 15;
const MOST_ROUNDS: usize = 400;
/// The rows that one tree is grown on.
const MOST_DRAWN: usize = 2048;
const FOLDS: usize = 4;
/// The share of each tree that is kept.
const RATE: f64 = 0.1;

/// The number of rounds that cross-validates best, and its mean squared error.
pub(crate) fn rounds(sample: &Sample) -> (usize, f64) {
    let sample = sample.thinned(MOST_ROWS);
    let played = FOLDS.min((2000 * FOLDS).div_ceil(sample.len()));
    let folds = besov_parallel::map(played, |fold| {
        let (late, early): (Vec<usize>, Vec<usize>) =
            (0..sample.len()).partition(|i| i % FOLDS == fold);
        let mut boosting = Boosting::new(&sample, early);
        let error = |_| {
            boosting.round();
            late.iter()
                .map(|&i| sample.weights[i] * boosting.residuals[i].powi(2))
                .sum::<f64>()
                / late.len() as f64
        };
        (0..MOST_ROUNDS).map(error).collect::<Vec<_>>()
    });
    let errors = (0..MOST_ROUNDS)
        .map(|round| folds.iter().map(|errors| errors[round]).sum::<f64>() / played as f64);
    (1..).zip(errors).fold((0, f64::INFINITY), |best, next| {
        if next.1 < best.1 { next } else { best }
    })
}

pub(crate) fn fit(sample: &Sample, rounds: usize) -> Curve {
    let sample = sample.thinned(MOST_ROWS);
    let mut boosting = Boosting::new(&sample, (0..sample.len()).collect());
    let mut tables = BTreeMap::new();
    for branch in (0..rounds).flat_map(|_| boosting.round()) {
        let Branch {
            root,
            high,
            split,
            values,
        } = branch;
        let inputs = [root.input.min(split.input), root.input.max(split.input)];
        let table: &mut Table = tables.entry(inputs).or_insert([[0.0; BINS]; BINS]);
        for own in (0..BINS).filter(|&bin| (bin >= root.bin) == high) {
            for other in 0..BINS {
                let (i, j) = if root.input < split.input {
                    (own, other)
                } else {
                    (other, own)
                };
                table[i][j] += values[usize::from(other >= split.bin)];
            }
        }
    }
    let term = |(inputs, table): ([usize; 2], Table)| {
        let edges = inputs.map(|input| &boosting.edges[input][..]);
        let shape = if inputs[0] == inputs[1] {
            Shape::Line(Line::new(
                edges[0].to_vec(),
                1,
                (0..edges[0].len() - 1).map(|bin| table[bin][bin]).collect(),
            ))
        } else {
            let (mut patches, mut leaves) = (Vec::new(), Vec::new());
            partition(
                &table,
                edges,
                edges.map(|edges| 0..edges.len() - 1),
                &mut patches,
                &mut leaves,
            );
            Shape::Cells(Cells::new(2, 0, patches, leaves))
        };
        (1.0, shaped(shape).reading(&inputs))
    };
    Curve::blend(
        tables
            .into_iter()
            .map(term)
            .chain([(sample.mean(), Curve::constant(1.0))]),
    )
}

/// A value for each pair of bins of two inputs.
type Table = [[f64; BINS]; BINS];

/// Cuts a box of bins until the table is constant on each part.
fn partition(
    table: &Table,
    edges: [&[f64]; 2],
    bins: [Range<usize>; 2],
    patches: &mut Vec<Patch>,
    leaves: &mut Vec<f64>,
) {
    let cut = |axis: usize| {
        let at = |own: usize, other: usize| {
            if axis == 0 {
                table[own][other]
            } else {
                table[other][own]
            }
        };
        let steps = bins[axis].clone().skip(1).filter(|&own| {
            bins[1 - axis]
                .clone()
                .any(|other| at(own, other) != at(own - 1, other))
        });
        let steps: Vec<usize> = steps.collect();
        steps.get(steps.len() / 2).map(|&bin| (axis, bin))
    };
    let Some((axis, bin)) = cut(0).or_else(|| cut(1)) else {
        patches.push(Patch::Leaf((leaves.len() / 5) as u32));
        for (edges, bins) in edges.iter().zip(&bins) {
            let (low, high) = (edges[bins.start], edges[bins.end]);
            leaves.extend([(low + high) / 2.0, 2.0 / (high - low)]);
        }
        return leaves.push(table[bins[0].start][bins[1].start]);
    };
    let (index, mut low, mut high) = (patches.len(), bins.clone(), bins);
    (low[axis].end, high[axis].start) = (bin, bin);
    patches.push(Patch::Leaf(0));
    partition(table, edges, low, patches, leaves);
    patches[index] = Patch::Split {
        axis: axis as u8,
        at: edges[axis][bin],
        high: patches.len() as u32,
    };
    partition(table, edges, high, patches, leaves);
}

/// Rows in this bin of the input, or a later one, are on the high side.
#[derive(Clone, Copy)]
struct Split {
    input: usize,
    bin: usize,
}

/// One side of a tree's root, split again.
struct Branch {
    root: Split,
    high: bool,
    split: Split,
    values: [f64; 2],
}

struct Boosting<'a> {
    weights: &'a [f64],
    /// For each input, the edges of its bins from 0 to 1, and the bin of each row.
    edges: Vec<Vec<f64>>,
    bins: Vec<Vec<u8>>,
    residuals: Vec<f64>,
    /// The rows learnt from.
    rows: Vec<usize>,
    inputs: Vec<usize>,
    /// The weight by which a leaf is shrunk towards zero.
    ridge: f64,
    rng: ChaCha8Rng,
}

impl<'a> Boosting<'a> {
    fn new(sample: &'a Sample, rows: Vec<usize>) -> Self {
        let inputs: Vec<usize> = (0..sample.dimension).collect();
        let edges: Vec<Vec<f64>> = inputs
            .iter()
            .map(|&input| edges(sample.column(input).collect()))
            .collect();
        let bins = |(input, edges): (usize, &Vec<f64>)| {
            sample
                .column(input)
                .map(|x| edges[1..edges.len() - 1].partition_point(|&edge| edge <= x) as u8)
                .collect()
        };
        let mean = sample.mean();
        Self {
            weights: &sample.weights,
            bins: edges.iter().enumerate().map(bins).collect(),
            edges,
            residuals: sample.y.iter().map(|y| y - mean).collect(),
            rows,
            inputs,
            ridge: 2.0 * sample.weights.iter().sum::<f64>() / sample.len() as f64,
            rng: ChaCha8Rng::seed_from_u64(sample.seed),
        }
    }

    /// Grows a tree on a random half of the rows, and takes a little of it off the residuals.
    fn round(&mut self) -> [Branch; 2] {
        let count = self.rows.len().div_ceil(2).min(MOST_DRAWN);
        let drawn = self.rows.partial_shuffle(&mut self.rng, count).0.to_vec();
        let root = self.best_split(&drawn).0;
        let is_high = |bins: &[Vec<u8>], split: Split, row: usize| {
            usize::from(bins[split.input][row]) >= split.bin
        };
        let branches = [false, true].map(|high| {
            let own: Vec<usize> = drawn
                .iter()
                .copied()
                .filter(|&row| is_high(&self.bins, root, row) == high)
                .collect();
            let (split, means) = self.best_split(&own);
            Branch {
                root,
                high,
                split,
                values: means.map(|mean| RATE * mean),
            }
        });
        for (row, residual) in self.residuals.iter_mut().enumerate() {
            let branch = &branches[usize::from(is_high(&self.bins, root, row))];
            *residual -= branch.values[usize::from(is_high(&self.bins, branch.split, row))];
        }
        branches
    }

    /// The best split of these rows along a random half of the inputs, and the mean residual on each side.
    fn best_split(&mut self, rows: &[usize]) -> (Split, [f64; 2]) {
        let count = self.inputs.len().div_ceil(2);
        let mut best = (0.0, Split { input: 0, bin: 0 }, [0.0; 2]);
        for &input in &*self.inputs.partial_shuffle(&mut self.rng, count).0 {
            let mut sums = [(0.0, 0.0); BINS];
            for &row in rows {
                let sum = &mut sums[usize::from(self.bins[input][row])];
                *sum = (
                    sum.0 + self.weights[row] * self.residuals[row],
                    sum.1 + self.weights[row],
                );
            }
            let total = sums
                .iter()
                .fold((0.0, 0.0), |total, sum| (total.0 + sum.0, total.1 + sum.1));
            let mut low = (0.0, 0.0);
            for (bin, sum) in (1..self.edges[input].len() - 1).zip(sums) {
                low = (low.0 + sum.0, low.1 + sum.1);
                let means = [
                    low.0 / (low.1 + self.ridge),
                    (total.0 - low.0) / (total.1 - low.1 + self.ridge),
                ];
                let gain = means[0] * low.0 + means[1] * (total.0 - low.0);
                // Two inputs often part few rows alike, and rounding must not choose between them.
                if gain > best.0 * (1.0 + 1e-6) {
                    best = (gain, Split { input, bin }, means);
                }
            }
        }
        (best.1, best.2)
    }
}

/// The edges of bins of about equal count, each halfway between two values.
fn edges(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let after = |k: usize| {
        let value = values[k * (values.len() - 1) / BINS];
        values
            .get(values.partition_point(|&other| other <= value))
            .map(|next| (value + next) / 2.0)
    };
    let inner = (1..BINS).filter_map(after).filter(|&edge| edge < 1.0);
    let mut edges: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
    edges.dedup_by(|next, last| *next - *last < 1e-50);
    edges
}
