//! Values on the cells of a cube, `2^depth` an axis, in row-major order.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// The most inputs.
pub const MAX_INPUTS: usize = 3;

/// A point of the unit cube. Coordinates past its dimension are not read.
pub(super) type Point = [f64; MAX_INPUTS];

/// Irrational steps, whose multiples modulo 1 fill the cube evenly.
pub(super) const WEYL_STEPS: Point = [
    0.618_033_988_749_895,
    0.754_877_666_246_693,
    0.414_213_562_373_095,
];

/// The dyadic cells of one level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Lattice {
    pub dimension: usize,
    pub depth: u32,
}

/// A sparse matrix along one axis.
pub(super) trait Taps {
    /// Visits each entry: the place made, the place read, and the weight.
    fn each(&self, visitor: impl FnMut(usize, usize, f64));
}

/// Shares the sum in each cell of the first lattice among the cells of the second that it overlaps.
/// The function takes a coordinate from the first to the second, and never falls.
pub(super) struct Overlaps<F>(pub Lattice, pub Lattice, pub F);

impl<F: Fn(f64) -> f64> Taps for Overlaps<F> {
    #[inline]
    fn each(&self, mut visitor: impl FnMut(usize, usize, f64)) {
        let (last, width) = (self.1.side() as i32 - 1, 1.0 / self.0.side() as f64);
        let edge =
            |place: i32| self.2(f64::from(place) * width).clamp(0.0, 1.0) * f64::from(last + 1);
        let mut low = edge(0);
        let mut place = last.min(low as i32);
        for from in 0..self.0.side() as i32 {
            let high = edge(from + 1);
            let (mut left, per_length) = (1.0, 1.0 / (high - low));
            while f64::from(place + 1) < high {
                let rest = f64::min((high - f64::from(place + 1)) * per_length, left);
                visitor(place as usize, from as usize, left - rest);
                (left, place) = (rest, place + 1);
            }
            visitor(place as usize, from as usize, left);
            low = high;
        }
    }
}

/// Interpolates the first lattice at the centres of the second, and extends the outer slopes to the faces.
/// The function takes a coordinate from the second to the first.
pub(super) struct Interpolation<F>(pub Lattice, pub Lattice, pub F);

impl<F: Fn(f64) -> f64> Taps for Interpolation<F> {
    #[inline]
    fn each(&self, mut visitor: impl FnMut(usize, usize, f64)) {
        let (last, width) = (self.0.side() as i32 - 1, 1.0 / self.1.side() as f64);
        for made in 0..self.1.side() as i32 {
            let place = self.2((f64::from(made) + 0.5) * width) * f64::from(last + 1) - 0.5;
            let below = (place as i32).min(last - 1).max(0);
            let share = place - f64::from(below);
            visitor(made as usize, below as usize, 1.0 - share);
            visitor(made as usize, last.min(below + 1) as usize, share);
        }
    }
}

fn add_runs(taps: &[(usize, usize, f64)], run: usize, line: &[f64], out: &mut [f64]) {
    for &(to, from, weight) in taps {
        if run == 1 {
            out[to] += weight * line[from];
            continue;
        }
        for (sum, value) in out[to..][..run].iter_mut().zip(&line[from..][..run]) {
            *sum += weight * value;
        }
    }
}

impl Lattice {
    /// The finest with at most so many cells.
    pub fn within(dimension: usize, cells: u64) -> Self {
        let depth = cells.max(1).ilog2() / dimension as u32;
        Self { dimension, depth }
    }

    pub fn at(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    pub fn side(self) -> usize {
        1 << self.depth
    }

    pub fn cells(self) -> usize {
        1 << (self.depth as usize * self.dimension)
    }

    /// Whether a loaded lattice has this dimension, and `values` one finite value for each cell.
    pub fn holds(self, dimension: usize, values: &[f64]) -> bool {
        self.dimension == dimension
            && self.depth as usize * dimension <= 31
            && values.len() == self.cells()
            && values.iter().all(|value| value.abs() <= 1e200)
    }

    #[inline]
    pub fn cell(self, point: &Point) -> usize {
        let place = |u: f64| ((u * self.side() as f64) as u32 as usize).min(self.side() - 1);
        let places = point[..self.dimension].iter().map(|&u| place(u));
        places.fold(0, |cell, place| cell << self.depth | place)
    }

    /// Multilinear interpolation between the centres of the cells, as a function of their values.
    #[inline]
    pub fn interpolator(self, point: &Point) -> impl Fn(&[f64]) -> f64 + use<> {
        let (mut corners, mut count) = ([(0, 1.0); 1 << MAX_INPUTS], 1);
        let last = self.side() - 1;
        for &u in &point[..self.dimension] {
            let place = (u * self.side() as f64 - 0.5).clamp(0.0, last as f64);
            let (below, share) = (place as usize, place - place as usize as f64);
            for corner in 0..count {
                let (cell, weight) = corners[corner];
                let row = cell << self.depth;
                corners[corner] = (row | below, weight * (1.0 - share));
                corners[corner + count] = (row | last.min(below + 1), weight * share);
            }
            count *= 2;
        }
        move |values| {
            // Departures from one corner keep a constant exact.
            let base = values[corners[0].0];
            let rest = corners[1..count].iter();
            base + rest
                .map(|&(cell, weight)| weight * (values[cell] - base))
                .sum::<f64>()
        }
    }

    /// The cell one level up that holds a cell.
    #[inline]
    fn parent(self, cell: usize) -> usize {
        let (depth, mask) = (self.depth, self.side() - 1);
        let place = |axis: u32| ((cell >> (axis * depth) & mask) / 2) << (axis * (depth - 1));
        match self.dimension {
            1 => cell / 2,
            2 => place(0) | place(1),
            _ => place(0) | place(1) | place(2),
        }
    }

    /// The sums of `values` over the cells one level up.
    pub fn halved(self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.cells() >> self.dimension];
        for (line, values) in values.chunks_exact(self.side()).enumerate() {
            let sums = &mut sums[self.parent(line << self.depth)..];
            for (sum, pair) in sums.iter_mut().zip(values.as_chunks::<2>().0) {
                *sum += pair[0] + pair[1];
            }
        }
        sums
    }

    /// For each cell, the value of its parent among `parents`.
    pub fn inherited(self, parents: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.cells());
        for start in (0..self.cells()).step_by(self.side()) {
            let parents = &parents[self.parent(start)..][..self.side() / 2];
            values.extend(parents.iter().flat_map(|&parent| [parent; 2]));
        }
        values
    }

    /// The sums of `values` over the cells of every level, from level 0 to this one.
    pub fn pyramid<'a>(self, values: impl Into<Cow<'a, [f64]>>) -> Vec<Cow<'a, [f64]>> {
        let mut levels = vec![values.into()];
        for depth in (1..=self.depth).rev() {
            levels.push(self.at(depth).halved(&levels[levels.len() - 1]).into());
        }
        levels.reverse();
        levels
    }

    /// Applies one matrix along each axis, which takes each of the `tables` to the lattice `to`.
    pub fn map<const N: usize>(
        self,
        to: Self,
        taps: &[impl Taps],
        tables: [&[f64]; N],
    ) -> [Vec<f64>; N] {
        let mut results = [const { Vec::new() }; N];
        for (later, taps) in taps.iter().rev().enumerate() {
            let tables = if later == 0 {
                tables
            } else {
                results.each_ref().map(Vec::as_slice)
            };
            let run = to.side().pow(later as u32);
            let lines = tables[0].len() / (self.side() * run);
            let mut outs = tables.map(|_| vec![0.0; lines * to.side() * run]);
            match (lines, run) {
                (1, 1) => taps.each(|to, from, weight| {
                    outs.iter_mut()
                        .zip(tables)
                        .for_each(|(out, table)| out[to] += weight * table[from]);
                }),
                _ => {
                    let mut list = Vec::new();
                    taps.each(|to, from, weight| list.push((to * run, from * run, weight)));
                    for (out, table) in outs.iter_mut().zip(tables) {
                        let lines = out
                            .chunks_exact_mut(to.side() * run)
                            .zip(table.chunks_exact(self.side() * run));
                        lines.for_each(|(out, line)| add_runs(&list, run, line, out));
                    }
                }
            }
            results = outs;
        }
        results
    }

    /// Adds to each of `sums` its two neighbours along every axis in `values`, times `weight`.
    pub fn add_neighbours(self, sums: &mut [f64], weight: f64, values: &[f64]) {
        for run in (0..self.dimension).map(|later| self.side().pow(later as u32)) {
            let length = self.side() * run;
            for (sums, line) in sums
                .chunks_exact_mut(length)
                .zip(values.chunks_exact(length))
            {
                for (sum, value) in sums[run..].iter_mut().zip(line) {
                    *sum += weight * value;
                }
                for (sum, value) in sums.iter_mut().zip(&line[run..]) {
                    *sum += weight * value;
                }
            }
        }
    }
}
