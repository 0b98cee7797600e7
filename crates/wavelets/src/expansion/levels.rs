//! Getting the coefficients of a level: from a function, or from a neighbouring level.

use crate::basis::axis::{Window, root_of_two_to};
use crate::basis::{Axis, Basis, Kind, Tensor};
use crate::error::{Error, check_parameter};
use crate::linear::add_scaled;

/// Integrates `function` against the scaling functions of `level`, into the zeroed `sums`.
pub(super) fn integrate<A: Axis>(
    basis: &Tensor<A>,
    level: u32,
    function: impl FnMut(&[f64]) -> f64,
    sums: &mut [f64],
) -> Result<(), Error> {
    let axis = basis.axis();
    let point = Vec::with_capacity(basis.dimension());
    Quadrature {
        axis,
        level,
        rule: &axis.cell_rule(),
        function,
        point,
    }
    .add(basis.dimension(), sums)
}

struct Quadrature<'a, A, F> {
    axis: &'a A,
    level: u32,
    rule: &'a [(f64, Vec<f64>)],
    function: F,
    /// The coordinates fixed so far.
    point: Vec<f64>,
}

impl<A: Axis, F: FnMut(&[f64]) -> f64> Quadrature<'_, A, F> {
    /// Integrates over the last `axes` coordinates, one at a time.
    fn add(&mut self, axes: usize, sums: &mut [f64]) -> Result<(), Error> {
        if axes == 0 {
            sums[0] = (self.function)(&self.point);
            return check_parameter(
                "the function's value",
                sums[0],
                sums[0].is_finite(),
                "finite",
            );
        }
        let (cells, size) = (1u64 << self.level, self.axis.size(self.level));
        let scale = root_of_two_to(self.level).recip();
        let mut inner = vec![0.0; sums.len() / size as usize];
        let mut window = Window::EMPTY;
        for cell in 0..cells {
            for (node, weights) in self.rule {
                inner.fill(0.0);
                self.point.push((cell as f64 + node) / cells as f64);
                self.add(axes - 1, &mut inner)?;
                self.point.pop();
                window.values[..weights.len()].copy_from_slice(weights);
                self.axis.place(self.level, cell, &mut window);
                for (index, weight) in window.entries(size) {
                    add_scaled(
                        &mut sums[index as usize * inner.len()..],
                        scale * weight,
                        &inner,
                    );
                }
            }
        }
        Ok(())
    }
}

/// Turns the scaling coefficients of `level + 1` into those of `level` and its wavelets'.
pub(super) fn coarsen<A: Axis>(basis: &Tensor<A>, level: u32, values: &mut [f64]) {
    for axis in 0..basis.dimension() {
        let fine = values.to_vec();
        values.fill(0.0);
        each_link(basis, level, axis, |to, from, run, weight| {
            add_scaled(&mut values[to..], weight, &fine[from..][..run]);
        });
    }
}

/// The inverse of [`coarsen`], which is its transpose.
pub(super) fn refine<A: Axis>(basis: &Tensor<A>, level: u32, values: &mut [f64]) {
    for axis in (0..basis.dimension()).rev() {
        let coarse = values.to_vec();
        values.fill(0.0);
        each_link(basis, level, axis, |from, to, run, weight| {
            add_scaled(&mut values[to..], weight, &coarse[from..][..run]);
        });
    }
}

/// Visits the two-scale relation along one axis, as `(coarse, fine, run, weight)`: two offsets
/// and the length of the run that they share. The earlier axes are already split into bands.
fn each_link<A: Axis>(
    basis: &Tensor<A>,
    level: u32,
    axis: usize,
    mut link: impl FnMut(usize, usize, usize, f64),
) {
    let size = basis.axis().size(level) as usize;
    let lines = size.pow(axis as u32);
    let run = (2 * size).pow((basis.dimension() - 1 - axis) as u32);
    for band in 0..1 << axis {
        for (digit, kind) in [Kind::Scaling, Kind::Wavelet].into_iter().enumerate() {
            for line in 0..lines {
                let coarse_line = ((2 * band + digit) * lines + line) * size;
                let fine_line = (band * lines + line) * 2 * size;
                for index in 0..size {
                    basis.axis().refine(kind, level, index, |fine, weight| {
                        link(
                            (coarse_line + index) * run,
                            (fine_line + fine) * run,
                            run,
                            weight,
                        );
                    });
                }
            }
        }
    }
}
