//! Between a step function on the cells of a level and its coefficients, in linear time.
//!
//! Each direction is the transpose of the other, and both are made of [`Links`] along one axis at a time.

use std::ops::Range;

use multiversion::multiversion;

use super::Kind;
use super::axis::{Factor, Window, root_of_two_to};

/// A run of values that stays in the first-level cache while every tap passes over it.
const BLOCK: usize = 1024;

/// A banded matrix between two lines. A link joins `count` consecutive values of each.
struct Links {
    /// The lengths of the coarse line and of the fine one.
    lengths: [usize; 2],
    /// Where a link starts on the coarse line and on the fine one, its count, and its weight.
    links: Vec<([usize; 2], usize, f64)>,
}

/// Cuts `0..size` into stretches over which a basis only shifts: single edge functions, and blocks between.
fn stretches(axis: &impl Factor, size: usize, margin: usize) -> impl Iterator<Item = Range<usize>> {
    let shifts = axis.multiplicity() == 1 && size > 2 * margin;
    let (start, end) = if shifts {
        (margin, size - margin)
    } else {
        (0, 0)
    };
    let blocks = (start..end).step_by(BLOCK);
    (0..start)
        .chain(end..size)
        .map(|index| index..index + 1)
        .chain(blocks.map(move |first| first..end.min(first + BLOCK)))
}

impl Links {
    /// The integrals of a level's scaling functions over its cells, times `scale`.
    fn cells(axis: &impl Factor, integrals: &[f64], level: u32, scale: f64) -> Self {
        let (cells, size) = (1 << level, axis.size(level));
        let scale = scale / root_of_two_to(level);
        let (mut links, mut window) = (Vec::new(), Window::EMPTY);
        for stretch in stretches(axis, cells, axis.width()) {
            window.values[..integrals.len()].copy_from_slice(integrals);
            axis.place(level, stretch.start as u64, &mut window);
            links.extend(window.entries(size).map(|(index, weight)| {
                (
                    [index as usize, stretch.start],
                    stretch.len(),
                    scale * weight,
                )
            }));
        }
        let lengths = [size as usize, cells];
        Self { lengths, links }
    }

    /// The two-scale relation of a level. The coarse line has the scaling functions and then the
    /// wavelets. The fine one has the even places and then the odd, so that a tap is one run.
    fn two_scale(axis: &impl Factor, level: u32) -> Self {
        let size = axis.size(level) as usize;
        let mut links = Vec::new();
        for stretch in stretches(axis, size, axis.width().div_ceil(2)) {
            for (half, kind) in [(0, Kind::Scaling), (size, Kind::Wavelet)] {
                axis.refine(kind, level, stretch.start, |fine, weight| {
                    let starts = [half + stretch.start, fine % 2 * size + fine / 2];
                    links.push((starts, stretch.len(), weight));
                });
            }
        }
        let lengths = [2 * size; 2];
        Self { lengths, links }
    }

    /// Maps every line of `values` to line `to`: 0 for the coarse one. A place on a line is `run` values long.
    fn apply(&self, to: usize, run: usize, values: &[f64]) -> Vec<f64> {
        let [made, given] = [to, 1 - to].map(|line| self.lengths[line] * run);
        let mut out = vec![0.0; values.len() / given * made];
        for (out, line) in out.chunks_exact_mut(made).zip(values.chunks_exact(given)) {
            add_links(&self.links, to, run, line, out);
        }
        out
    }
}

/// Nothing is fused or reordered, so the instruction set never changes a bit.
#[multiversion(targets("x86_64+avx2"))]
fn add_links(
    links: &[([usize; 2], usize, f64)],
    to: usize,
    run: usize,
    line: &[f64],
    out: &mut [f64],
) {
    for &(starts, count, weight) in links {
        let (made, given, length) = (starts[to] * run, starts[1 - to] * run, count * run);
        if length == 1 {
            out[made] += weight * line[given];
            continue;
        }
        for (sum, value) in out[made..][..length]
            .iter_mut()
            .zip(&line[given..][..length])
        {
            *sum += weight * value;
        }
    }
}

/// Sorts the `2 size` places of each line into the even and the odd ones, or puts them back if `undo`.
fn deal(values: &[f64], size: usize, run: usize, undo: bool) -> Vec<f64> {
    let mut out = vec![0.0; values.len()];
    let length = 2 * size * run;
    for (out, line) in out
        .chunks_exact_mut(length)
        .zip(values.chunks_exact(length))
    {
        for place in 0..2 * size {
            let sorted = place % 2 * size + place / 2;
            let (to, from) = if undo {
                (place, sorted)
            } else {
                (sorted, place)
            };
            match run {
                1 => out[to] = line[from],
                _ => out[to * run..][..run].copy_from_slice(&line[from * run..][..run]),
            }
        }
    }
    out
}

/// Visits the rows of a cube of side `2 size` whose axes are each split in halves: where a row
/// starts in the cube, and where in the order of the basis, type by type.
fn each_row(size: usize, dimension: usize, mut visitor: impl FnMut(usize, usize)) {
    let band = size.pow(dimension as u32);
    for start in (0..band << dimension).step_by(size) {
        let (mut rest, mut kind, mut index) = (start, 0, 0);
        for axis in 0..dimension {
            let place = rest % (2 * size);
            kind += (place / size) << axis;
            index += place % size * size.pow(axis as u32);
            rest /= 2 * size;
        }
        visitor(start, kind * band + index);
    }
}

/// The inner products of a step function with the functions of `levels`.
pub(super) fn analyse(
    axis: &impl Factor,
    integrals: &[f64],
    dimension: usize,
    levels: Range<u32>,
    steps: &[f64],
) -> Vec<f64> {
    let cells = Links::cells(axis, integrals, levels.end, 1.0);
    let run = |length: usize, later: usize| length.pow(later as u32);
    let mut values = cells.apply(0, 1, steps);
    for later in 1..dimension {
        values = cells.apply(0, run(cells.lengths[0], later), &values);
    }
    for level in levels.rev() {
        let (links, size) = (Links::two_scale(axis, level), axis.size(level) as usize);
        let step = |cube: &[f64], run: usize| links.apply(0, run, &deal(cube, size, run, false));
        let mut cube = step(&values[..run(2 * size, dimension)], 1);
        for later in 1..dimension {
            cube = step(&cube, run(2 * size, later));
        }
        each_row(size, dimension, |from, to| {
            values[to..][..size].copy_from_slice(&cube[from..][..size]);
        });
    }
    values
}

/// The means over the cells of level `levels.end` of the series with these coefficients.
pub(super) fn synthesise(
    axis: &impl Factor,
    integrals: &[f64],
    dimension: usize,
    levels: Range<u32>,
    coefficients: &[f64],
) -> Vec<f64> {
    let run = |length: usize, later: usize| length.pow(later as u32);
    let mut values = coefficients.to_vec();
    for level in levels.clone() {
        let (links, size) = (Links::two_scale(axis, level), axis.size(level) as usize);
        let mut cube = vec![0.0; run(2 * size, dimension)];
        each_row(size, dimension, |to, from| {
            cube[to..][..size].copy_from_slice(&values[from..][..size]);
        });
        for run in (0..dimension).map(|later| run(2 * size, later)) {
            cube = deal(&links.apply(1, run, &cube), size, run, true);
        }
        values[..cube.len()].copy_from_slice(&cube);
    }
    let cells = Links::cells(axis, integrals, levels.end, (1u64 << levels.end) as f64);
    (0..dimension).fold(values, |values, later| {
        cells.apply(1, run(cells.lengths[1], later), &values)
    })
}

/// The integral over the unit cell of each translate that meets it.
pub(super) fn integrals(axis: &impl Factor) -> Vec<f64> {
    let rule = axis.cell_rule();
    let total = |index: usize| rule.iter().map(|(_, weights)| weights[index]).sum();
    (0..axis.width()).map(total).collect()
}
