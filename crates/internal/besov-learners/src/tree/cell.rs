//! A box of a dyadic tree, and the rows in it.

use super::monomials::Rescaling;
use crate::sample::Sample;

#[derive(Clone, Copy, Debug)]
pub(super) struct Row<const D: usize> {
    pub(super) x: [f64; D],
    pub(super) y: f64,
    pub(super) weight: f64,
}

impl<const D: usize> Row<D> {
    pub(super) fn all(sample: &Sample) -> Vec<Self> {
        besov_parallel::collect(sample.len(), |index| Self::of(sample, index))
    }

    pub(super) fn of(sample: &Sample, index: usize) -> Self {
        Self {
            x: std::array::from_fn(|axis| sample.x[index * D + axis]),
            y: sample.y[index],
            weight: sample.weights[index],
        }
    }
}

/// A cell of a shifted tree. Only its part inside the unit cube counts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<const D: usize> {
    pub(super) low: [f64; D],
    pub(super) high: [f64; D],
}

impl<const D: usize> Cell<D> {
    /// The root of tree `index` of an odd `count`.
    ///
    /// The shifts form a Korobov lattice of multiples of `1 / count`. Doubling only permutes it, so the
    /// trees' edges are evenly spread at every level. The offsets keep edges off round numbers.
    pub(super) fn root(index: usize, count: usize) -> Self {
        // The generators that spread the shifts most evenly.
        let step: usize = match (count, D) {
            (21, 2) => 8,
            (21, _) => 4,
            (13, 2) => 5,
            (13, _) | (7, 2) => 3,
            _ => 2,
        };
        let offsets = [0.041_421_356_2, 0.073_205_080_8, 0.023_606_797_7];
        let shift = |axis: usize| {
            (index * step.pow(axis as u32) % count) as f64 / count as f64 + offsets[axis]
        };
        let low = std::array::from_fn(|axis| -shift(axis).fract());
        Self {
            low,
            high: low.map(|low| low + 2.0),
        }
    }

    /// The smallest box around some rows, and never flat.
    pub(super) fn around(rows: &[Row<D>]) -> Self {
        let along = |axis: usize| rows.iter().map(move |row| row.x[axis]);
        let low = std::array::from_fn(|axis| along(axis).fold(1.0, f64::min) - 1e-12);
        Self {
            low,
            high: std::array::from_fn(|axis| along(axis).fold(0.0, f64::max) + 1e-12),
        }
    }

    pub(super) fn centre(&self, axis: usize) -> f64 {
        0.5 * (self.low[axis].max(0.0) + self.high[axis].min(1.0))
    }

    pub(super) fn radius(&self, axis: usize) -> f64 {
        0.5 * (self.high[axis].min(1.0) - self.low[axis].max(0.0))
    }

    /// The two halves along an axis. A half that is wholly outside the cube is passed over.
    pub(super) fn halves(mut self, axis: usize) -> [Self; 2] {
        loop {
            let middle = 0.5 * (self.low[axis] + self.high[axis]);
            let (mut first, mut second) = (self, self);
            (first.high[axis], second.low[axis]) = (middle, middle);
            match middle {
                ..=0.0 => self = second,
                1.0.. => self = first,
                _ => return [first, second],
            }
        }
    }

    /// The change of coordinates to one of this cell's halves, for powers up to `degree`.
    pub(super) fn rescaling<const N: usize>(
        &self,
        half: &Self,
        axis: usize,
        degree: usize,
    ) -> Rescaling<N> {
        let radius = self.radius(axis);
        Rescaling::new(
            axis,
            (half.centre(axis) - self.centre(axis)) / radius,
            half.radius(axis) / radius,
            degree,
        )
    }
}

/// Puts the rows below `at` first, and counts them. With one coordinate, rows are already sorted.
pub(super) fn partition<const D: usize>(rows: &mut [Row<D>], axis: usize, at: f64) -> usize {
    if D == 1 {
        return rows.partition_point(|row| row.x[0] < at);
    }
    let mut below = 0;
    for i in 0..rows.len() {
        let is_below = rows[i].x[axis] < at;
        rows.swap(below, i);
        below += usize::from(is_below);
    }
    below
}
