//! As [`condense`](super::condense) does along a line, this pools the rows of each cell of a fine grid in which a
//! surface is linear within the noise. Cells near an edge or a spike keep their rows.

use besov_kriging::Pooled;

use super::cell::Row;
use super::condense::{departs, departure_threshold, is_overdispersed};
use crate::sample::Sample;

/// A cell holds on average `sqrt(rows) / CELLS_PER_ROOT` rows, so cells shrink faster than the resolution of a fit
/// does.
const CELLS_PER_ROOT: usize = 32;
/// Fewer rows to a cell save less than they cost.
const FEWEST_ROWS: usize = 8;
/// A cell with this many times the average could hide detail that its rows would resolve.
const CROWDED: usize = 4;
/// A weak edge is significant only in larger blocks, of this many cells a side.
const BLOCK: usize = 3;

/// The sample's rows, with those of each linear cell replaced by their mean.
pub(super) fn rows<const D: usize>(sample: &Sample) -> Vec<Row<D>> {
    let size = sample.len().isqrt() / CELLS_PER_ROOT;
    if size < FEWEST_ROWS {
        return Row::all(sample);
    }
    let side = ((sample.len() / size) as f64).powf(1.0 / D as f64) as usize / BLOCK;
    let (fine, coarse) = besov_parallel::join(
        || Grid::<D>::of(sample, side * BLOCK),
        || Grid::<D>::of(sample, side),
    );
    let is_pooled = |cell: usize| {
        let mut neighbours = (0..D)
            .flat_map(|axis| fine.neighbours(cell, axis))
            .flatten();
        (1..=CROWDED * size).contains(&fine.cells[cell].0)
            && fine.is_linear[cell]
            && neighbours.all(|other| fine.is_linear[other])
            && coarse.is_linear[coarse.index(fine.mean(cell).x)]
    };
    let is_pooled: Vec<bool> = (0..fine.cells.len()).map(is_pooled).collect();
    let means = (0..is_pooled.len())
        .filter(|&cell| is_pooled[cell])
        .map(|cell| fine.mean(cell));
    let others = (0..sample.len())
        .map(|i| Row::of(sample, i))
        .filter(|row| !is_pooled[fine.index(row.x)]);
    others.chain(means).collect()
}

struct Grid<const D: usize> {
    side: usize,
    /// The number of rows in each, and their sums. The first axis varies fastest.
    cells: Vec<(usize, Pooled<D>)>,
    is_linear: Vec<bool>,
}

impl<const D: usize> Grid<D> {
    fn of(sample: &Sample, side: usize) -> Self {
        let cells = vec![(0, Pooled::EMPTY); side.pow(D as u32)];
        let mut grid = Self {
            side,
            cells,
            is_linear: Vec::new(),
        };
        for Row { x, y, weight } in (0..sample.len()).map(|i| Row::of(sample, i)) {
            let index = grid.index(x);
            grid.cells[index].0 += 1;
            grid.cells[index].1.add(x, y, weight);
        }
        let threshold = departure_threshold(sample);
        grid.is_linear = (0..grid.cells.len())
            .map(|cell| grid.is_locally_linear(cell, sample.noise_variance, threshold))
            .collect();
        grid
    }

    #[inline]
    fn index(&self, x: [f64; D]) -> usize {
        let along = |x: &f64| ((x * self.side as f64) as u32 as usize).min(self.side - 1);
        x.iter()
            .rev()
            .fold(0, |index, x| index * self.side + along(x))
    }

    /// The cells before and after one along an axis, unless it lies at the border.
    fn neighbours(&self, cell: usize, axis: usize) -> [Option<usize>; 2] {
        let stride = self.side.pow(axis as u32);
        let place = cell / stride % self.side;
        [
            (place > 0).then(|| cell - stride),
            (place + 1 < self.side).then(|| cell + stride),
        ]
    }

    fn mean(&self, cell: usize) -> Row<D> {
        let sums = &self.cells[cell].1;
        Row {
            x: sums.point(),
            y: sums.target(),
            weight: sums.weight(),
        }
    }

    /// Whether a cell's rows scatter only as noise does, and their mean lies on a line between its neighbours'.
    fn is_locally_linear(&self, cell: usize, noise: f64, threshold: f64) -> bool {
        let has_rows = |cell: &usize| self.cells[*cell].0 > 0;
        let bends = |axis: usize| match self.neighbours(cell, axis) {
            [Some(before), Some(after)] => {
                let three = [before, cell, after];
                !three.iter().all(has_rows)
                    || departs(three.map(|cell| self.mean(cell)), axis, threshold)
            }
            _ => false,
        };
        let (rows, sums) = &self.cells[cell];
        *rows > 0 && !is_overdispersed(sums.scatter(), *rows, noise) && !(0..D).any(bends)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn only_the_rows_near_an_edge_stay_single() {
        let (count, mut rng) = (250_000, ChaCha8Rng::seed_from_u64(0));
        let x: Vec<f64> = (0..2 * count).map(|_| rng.random()).collect();
        let distance = |x: &[f64]| x[0] + 0.3 * x[1] - 0.6;
        let target = |x: &[f64]| x[1] + f64::from(distance(x) > 0.0) + rng.random_range(-0.5..0.5);
        let sample = Sample::new(2, x.clone(), x.chunks(2).map(target).collect()).unwrap();
        let found = rows::<2>(&sample);
        let is_near = |x: &[f64]| distance(x).abs() < 0.004;
        let singles = found
            .iter()
            .filter(|row| row.weight == 1.0 && is_near(&row.x));
        assert_eq!(singles.count(), x.chunks(2).filter(|x| is_near(x)).count());
        let total: f64 = found.iter().map(|row| row.weight * row.y).sum();
        assert!(
            found.len() < count / 5 && (total / sample.y.iter().sum::<f64>() - 1.0).abs() < 1e-9
        );
    }
}
