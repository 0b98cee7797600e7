//! The rows as one term sees them: pooled by the inputs that it reads, so that a sweep costs little per row.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sample::Sample;
use besov_kriging::Pooled;

/// The fewest cells along one input, and along each of two. Fewer rows than cells are not pooled.
const CELLS: [usize; 2] = [4096, 64];
/// On more rows than this there are twice as many.
const MANY_ROWS: usize = 1 << 17;
/// A smoother estimates the noise from the cells, so it needs at least this many.
const FEWEST_CELLS: usize = 256;
/// An input with at least this many values, most of which recur, gets a cell for each, so that a value is held out whole.
const FEWEST_TIES: usize = 40;
/// On a table, rows with the same value of an input often come from one unit, such as one recipe, and share noise that
/// a smoother would fit as detail. So it may resolve only `sqrt(rows)` pieces, and at least this many.
const FEWEST_PIECES: usize = 20;
const QUANTILES: usize = 64;
const BUCKETS: usize = 2048;

pub(super) struct Binned {
    /// The cell of each row.
    cells: Vec<u32>,
    /// A point for each cell. Its targets are zero.
    sample: Sample,
    /// The most pieces that a smoother may tell apart, if there is a limit.
    pub(super) pieces: Option<usize>,
}

impl Binned {
    /// A term that `is_rough` may have a jump, which can be placed no closer than a cell.
    pub(super) fn new(sample: &Sample, inputs: &[usize], is_rough: bool) -> Self {
        let (rows, dimension) = (sample.len(), inputs.len());
        let is_fine = rows > MANY_ROWS || is_rough && dimension == 1 && rows > 4 * CELLS[0];
        let side = CELLS[dimension - 1] * (1 + usize::from(is_fine));
        let count = side.pow(dimension as u32);
        let mut cells = vec![0; rows];
        let values = if let [input] = *inputs {
            recurring(sample, input, count)
        } else {
            Vec::new()
        };
        if !values.is_empty() {
            let cell = |x: f64| values.partition_point(|&value| value < x) as u32;
            cells = sample.column(inputs[0]).map(cell).collect();
        } else if rows <= count {
            let mut order: Vec<usize> = (0..rows).collect();
            if let [input] = *inputs {
                order.sort_by(|&a, &b| sample.point(a)[input].total_cmp(&sample.point(b)[input]));
            }
            (0..).zip(order).for_each(|(cell, row)| cells[row] = cell);
        } else {
            for &input in inputs {
                // Half by rank and half by value, so that no cell is crowded and none is wide.
                for (cell, (x, rank)) in cells
                    .iter_mut()
                    .zip(sample.column(input).zip(ranks(sample, input)))
                {
                    *cell = *cell * side as u32
                        + (((x + rank) / 2.0 * side as f64) as u32).min(side as u32 - 1);
                }
            }
            split_few_cells(&mut cells, count, sample.seed);
        }

        let mut sums = vec![Pooled::EMPTY; count.min(rows)];
        let (first, last) = (inputs[0], inputs[dimension - 1]);
        for (row, (&cell, &weight)) in cells.iter().zip(&sample.weights).enumerate() {
            let point = sample.point(row);
            sums[cell as usize].add([point[first], point[last]], 0.0, weight);
        }
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        let mut number = |cell: Pooled<2>| {
            if cell.weight() > 0.0 {
                // Rounding must not unsort tied points.
                let least = points
                    .last()
                    .filter(|_| dimension == 1)
                    .map_or(0.0, |&x: &f64| x);
                points.extend(cell.point()[..dimension].iter().map(|x| x.max(least)));
                weights.push(cell.weight());
            }
            weights.len().saturating_sub(1) as u32
        };
        let numbers: Vec<u32> = sums.into_iter().map(&mut number).collect();
        cells
            .iter_mut()
            .for_each(|cell| *cell = numbers[*cell as usize]);
        let pooled =
            Sample::plain(dimension, points, vec![0.0; weights.len()]).with_seed(sample.seed);
        Self {
            cells,
            sample: Sample { weights, ..pooled },
            pieces: (sample.is_table() && !values.is_empty())
                .then(|| rows.isqrt().max(FEWEST_PIECES)),
        }
    }

    /// The coordinates of the cells, one cell after another.
    pub(super) fn points(&self) -> &[f64] {
        &self.sample.x
    }

    /// The cells, each with its mean residual plus its own `offsets` for a target.
    pub(super) fn gather(&self, residuals: &Residuals, offsets: &[f64]) -> Sample {
        let mut sample = self.sample.clone();
        for ((&cell, value), weight) in self
            .cells
            .iter()
            .zip(&residuals.values)
            .zip(residuals.weights)
        {
            sample.y[cell as usize] += weight * value;
        }
        for ((y, weight), offset) in sample.y.iter_mut().zip(&sample.weights).zip(offsets) {
            *y = *y / weight + offset;
        }
        sample.noise_variance = residuals.variance();
        sample
    }

    /// Updates the residuals for a term whose values on the cells have changed.
    pub(super) fn replace(&self, residuals: &mut Residuals, old: &[f64], new: &[f64]) {
        let changes: Vec<f64> = old.iter().zip(new).map(|(old, new)| old - new).collect();
        residuals
            .values
            .iter_mut()
            .zip(&self.cells)
            .for_each(|(value, &cell)| *value += changes[cell as usize]);
    }
}

/// The values of an input in order, if there are from [`FEWEST_TIES`] to `most` and they recur. Otherwise none.
fn recurring(sample: &Sample, input: usize, most: usize) -> Vec<f64> {
    let most = most.min(sample.len() * 2 / 3);
    let mut values = HashSet::new();
    let is_few = sample
        .column(input)
        .all(|x| !values.insert(x.to_bits()) || values.len() <= most);
    if !is_few || values.len() < FEWEST_TIES {
        return Vec::new();
    }
    let mut values: Vec<f64> = values.into_iter().map(f64::from_bits).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// Splits the cells at random if few of the `count` are occupied, as with inputs of a few levels. Their order stays.
fn split_few_cells(cells: &mut [u32], count: usize, seed: u64) {
    let mut is_occupied = vec![false; count];
    cells
        .iter()
        .for_each(|&cell| is_occupied[cell as usize] = true);
    let occupied: Vec<u32> = (0..)
        .zip(is_occupied)
        .filter(|pair| pair.1)
        .map(|pair| pair.0)
        .collect();
    if occupied.len() < FEWEST_CELLS {
        let parts = FEWEST_CELLS.div_ceil(occupied.len()) as u32;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for cell in cells {
            *cell = occupied.partition_point(|other| other < cell) as u32 * parts
                + rng.random_range(0..parts);
        }
    }
}

/// Each row's target less the present sum of terms.
#[derive(Clone)]
pub(super) struct Residuals<'a> {
    pub(super) values: Vec<f64>,
    pub(super) weights: &'a [f64],
}

impl Residuals<'_> {
    /// The residuals winsorised at three standard deviations, so that no choice of a term rests on a few rows.
    pub(super) fn winsorised(&self) -> Self {
        let margin = 3.0 * self.variance().sqrt();
        let winsorise = |(value, weight): (&f64, &f64)| {
            value.clamp(-margin / weight.sqrt(), margin / weight.sqrt())
        };
        Self {
            values: self
                .values
                .iter()
                .zip(self.weights)
                .map(winsorise)
                .collect(),
            weights: self.weights,
        }
    }

    pub(super) fn variance(&self) -> f64 {
        let squares: f64 = self
            .values
            .iter()
            .zip(self.weights)
            .map(|(value, weight)| weight * value * value)
            .sum();
        (squares / self.values.len() as f64).max(crate::sample::NOISE_FLOOR)
    }
}

/// The approximate empirical distribution function of an input, at each row.
pub(super) fn ranks(sample: &Sample, input: usize) -> impl Iterator<Item = f64> {
    let mut sorted: Vec<f64> = sample
        .column(input)
        .step_by(sample.len().div_ceil(2048))
        .collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut edges: [f64; QUANTILES + 1] =
        std::array::from_fn(|k| sorted[k * (sorted.len() - 1) / QUANTILES]);
    (edges[0], edges[QUANTILES]) = (0.0, 1.0);
    let search = move |x: f64| edges[1..QUANTILES].partition_point(|&edge| edge < x);
    // Most of these even buckets hold no edge, and spare their rows the search.
    let firsts: [u8; BUCKETS + 2] =
        std::array::from_fn(|k| search(k as f64 / BUCKETS as f64) as u8);
    sample.column(input).map(move |x| {
        let bucket = (x * BUCKETS as f64) as u32 as usize;
        let k = match firsts[bucket..] {
            [first, next, ..] if first == next => usize::from(first),
            _ => search(x),
        };
        (k as f64 + (x - edges[k]) / (edges[k + 1] - edges[k]).max(f64::MIN_POSITIVE))
            / QUANTILES as f64
    })
}
