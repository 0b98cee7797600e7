//! Products of cosines on a box a little larger than the unit cube, so that the fit need not be flat at the faces of
//! the cube.
//!
//! This is the reduced-rank Gaussian process of Solin and Särkkä (2020), with Neumann boundaries.

use std::f64::consts::PI;

use multiversion::multiversion;
use nalgebra::DMatrix;

use crate::cholesky::{Symmetric, add_multiple};
use crate::knots::Knot;
use crate::points::Points;
use crate::ridge::{Normal, add_products};
use besov_curve::{Spline, Warp};

/// The resolution at which a sum of cosines is tabulated: pieces per radian of the highest frequency, and the fewest in
/// all. One input can afford more than each axis of a surface, and needs them to follow a warp.
const LINE_PIECES: (f64, usize) = (2.0, 128);
const SURFACE_PIECES: (f64, f64) = (0.7, 12.0);

#[derive(Clone, Debug)]
pub(crate) struct Cosines {
    /// How far the box reaches past each end of each axis.
    pub(crate) margins: Vec<f64>,
    /// For each function, its half periods across the box along each axis. Unused axes have none.
    pub(crate) waves: Vec<[usize; 3]>,
}

impl Cosines {
    /// The angular frequency of one half period along an axis.
    pub(crate) fn fundamental(&self, axis: usize) -> f64 {
        PI / (1.0 + 2.0 * self.margins[axis])
    }

    /// The most functions along any one axis.
    pub(crate) fn longest(&self) -> usize {
        self.counts().into_iter().fold(1, usize::max)
    }

    fn counts(&self) -> [usize; 3] {
        std::array::from_fn(|axis| {
            self.waves
                .iter()
                .map(|wave| wave[axis] + 1)
                .max()
                .unwrap_or(1)
        })
    }

    /// A product of two cosines is a sum of two, so the Gram matrix needs only the weights' transform.
    pub(crate) fn normal(&self, points: &Points) -> Normal {
        let counts = self.counts();
        let targets: Vec<f64> = points
            .y
            .iter()
            .zip(&points.weights)
            .map(|(y, weight)| y * weight)
            .collect();
        let (targets, strides) = transform(self, points, &targets, counts);
        let crosses = self
            .waves
            .iter()
            .map(|wave| targets[(0..3).map(|axis| wave[axis] * strides[axis]).sum::<usize>()])
            .collect();
        let (weights, strides) = transform(
            self,
            points,
            &points.weights,
            counts.map(|count| 2 * count - 1),
        );
        let mut gram = Symmetric::zeros(self.waves.len(), self.waves.len());
        for (i, first) in self.waves.iter().enumerate() {
            for (entry, second) in gram.row_mut(i).iter_mut().zip(&self.waves[i..]) {
                let offsets = |axis: usize| {
                    [
                        first[axis] + second[axis],
                        first[axis].abs_diff(second[axis]),
                    ]
                    .map(|k| k * strides[axis])
                };
                let (a, b, c) = (offsets(0), offsets(1), offsets(2));
                let plane = |c: usize| {
                    weights[a[0] + b[0] + c]
                        + weights[a[0] + b[1] + c]
                        + weights[a[1] + b[0] + c]
                        + weights[a[1] + b[1] + c]
                };
                *entry = (plane(c[0]) + plane(c[1])) / 8.0;
            }
        }
        Normal::new(gram, crosses, points)
    }

    /// A sum of the functions of one input, at places close enough for cubics to join.
    pub(crate) fn knots(&self, coefficients: &[f64]) -> Vec<Knot> {
        let (count, fundamental) = (self.counts()[0], self.fundamental(0));
        let pieces = ((LINE_PIECES.0 * fundamental * count as f64) as usize)
            .next_power_of_two()
            .max(LINE_PIECES.1);
        let knot = |i: usize| {
            let at = i as f64 / pieces as f64;
            let (sine, cosine) = (fundamental * (at + self.margins[0])).sin_cos();
            let (mut turn, mut reached, mut value, mut slope) = ((1.0, 0.0), 0, 0.0, 0.0);
            for (wave, coefficient) in self.waves.iter().zip(coefficients) {
                for _ in std::mem::replace(&mut reached, wave[0])..wave[0] {
                    turn = (
                        turn.0 * cosine - turn.1 * sine,
                        turn.1 * cosine + turn.0 * sine,
                    );
                }
                value += coefficient * turn.0;
                slope -= coefficient * turn.1 * fundamental * wave[0] as f64;
            }
            Knot {
                at,
                value,
                slope: Some(slope),
            }
        };
        (0..=pieces).map(knot).collect()
    }

    /// The spline through a sum of the functions of two or three inputs.
    pub(crate) fn spline(&self, coefficients: &[f64], warps: &[Warp]) -> Spline {
        let counts = self.counts();
        let mut values = vec![0.0; counts.iter().product()];
        for (wave, &coefficient) in self.waves.iter().zip(coefficients) {
            values[(wave[0] * counts[1] + wave[1]) * counts[2] + wave[2]] = coefficient;
        }
        let (mut sides, mut inner) = (vec![0; warps.len()], 1);
        for axis in (0..warps.len()).rev() {
            let fundamental = self.fundamental(axis);
            let cells = (SURFACE_PIECES.0 * fundamental * counts[axis] as f64)
                .ceil()
                .max(SURFACE_PIECES.1);
            let side = cells as usize + 3;
            let entry = |index: usize| {
                let (frequency, at) = (
                    fundamental * (index / side) as f64,
                    ((index % side) as f64 - 1.0) / cells,
                );
                // Dividing by the cubic B-spline's frequency response makes the spline interpolate.
                3.0 * (frequency * (at + self.margins[axis])).cos()
                    / (2.0 + (frequency / cells).cos())
            };
            let table: Vec<f64> = (0..counts[axis] * side).map(entry).collect();
            let mut next = vec![0.0; values.len() / counts[axis] * side];
            for (block, sums) in values
                .chunks_exact(counts[axis] * inner)
                .zip(next.chunks_exact_mut(side * inner))
            {
                for (row, entries) in block.chunks_exact(inner).zip(table.chunks_exact(side)) {
                    sums.chunks_exact_mut(inner)
                        .zip(entries)
                        .for_each(|(sum, &entry)| add_multiple(sum, entry, row));
                }
            }
            (values, sides[axis], inner) = (next, side, inner * side);
        }
        Spline::new(warps.to_vec(), sides, values)
    }
}

/// Fills `values` with the cosines of the multiples of an angle.
#[inline(always)]
fn multiples(angle: f64, values: &mut [f64]) {
    let cosine = angle.cos();
    let (mut last, mut next) = (cosine, 1.0);
    // Chebyshev's recurrence. Past the first few terms it takes long steps, which can run side by side.
    const STEP: usize = 4;
    for value in values.iter_mut().take(2 * STEP) {
        *value = next;
        (last, next) = (next, 2.0 * cosine * next - last);
    }
    for k in 2 * STEP..values.len() {
        values[k] = 2.0 * values[STEP] * values[k - STEP] - values[k - 2 * STEP];
    }
}

/// The sum over the points of `values` times each product of cosines, and the stride of each axis in that table.
#[multiversion(targets("x86_64+avx2"))]
fn transform(
    basis: &Cosines,
    points: &Points,
    values: &[f64],
    counts: [usize; 3],
) -> (DMatrix<f64>, [usize; 3]) {
    /// The cosines of this many points stay in the cache.
    const BATCH: usize = 128;
    let (width, height) = (counts[0], counts[1] * counts[2]);
    let mut sums = DMatrix::zeros(width, height);
    let (mut left, mut right) = (vec![0.0; BATCH * height], vec![0.0; BATCH * width]);
    let (mut second, mut third) = (vec![1.0; counts[1]], vec![1.0; counts[2]]);
    for (batch, values) in points
        .x
        .chunks(BATCH * points.dimension)
        .zip(values.chunks(BATCH))
    {
        for (i, (point, value)) in batch.chunks_exact(points.dimension).zip(values).enumerate() {
            let tables = [&mut right[i * width..][..width], &mut second, &mut third];
            for (axis, (x, table)) in point.iter().zip(tables).enumerate() {
                multiples(basis.fundamental(axis) * (x + basis.margins[axis]), table);
            }
            for (products, outer) in left[i * height..].chunks_exact_mut(counts[1]).zip(&third) {
                products
                    .iter_mut()
                    .zip(&second)
                    .for_each(|(product, inner)| *product = value * outer * inner);
            }
        }
        let rows = values.len();
        add_products(&mut sums, &right[..rows * width], &left[..rows * height]);
    }
    (sums, [1, width, width * counts[1]])
}
