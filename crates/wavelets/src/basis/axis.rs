//! What a tensor basis needs from each of its one-dimensional factors.

use std::f64::consts::SQRT_2;
use std::fmt::Debug;

use super::{Constants, Kind};
use crate::wavelet::MAX_TAPS;

/// The fewest quadrature nodes in a cell, so that short filters too integrate cubics exactly.
pub(super) const MIN_NODES: usize = 4;

/// A multiresolution analysis of the unit interval, from which a [`Tensor`](super::Tensor) basis
/// is made. This trait is sealed: implement [`Basis`](super::Basis) for a basis of your own.
pub trait Axis: Factor + Clone + Debug {}

impl<A: Factor + Clone + Debug> Axis for A {}

/// The working side of [`Axis`]. Level `j` has `2^j` cells, and as many wavelets as scaling
/// functions.
pub trait Factor {
    /// The number of functions of each kind, for each cell.
    fn multiplicity(&self) -> u64 {
        1
    }

    /// The most functions of one kind that meet a cell.
    fn width(&self) -> usize;

    fn vanishing_moments(&self) -> usize;

    fn min_level(&self) -> u32 {
        0
    }

    /// The level from which on the functions are only dilates of those already seen.
    fn settled_level(&self) -> u32;

    /// The functions that meet the cell of `x`, divided by `2^(level/2)`.
    fn evaluate(&self, kind: Kind, level: u32, x: f64, window: &mut Window);

    /// Visits the coefficients of a function in the scaling functions of the next level. An
    /// index may come more than once, and its weights then add up.
    fn refine(&self, kind: Kind, level: u32, index: usize, visitor: impl FnMut(usize, f64));

    /// Nodes in the unit cell and, for each, the weights that [`place`](Self::place) turns into
    /// a quadrature against the scaling functions.
    fn cell_rule(&self) -> Vec<(f64, Vec<f64>)>;

    /// Turns the raw translates in `window` into the scaling functions that meet `cell`.
    fn place(&self, level: u32, cell: u64, window: &mut Window);

    /// The number of functions of each kind on a level.
    fn size(&self, level: u32) -> u64 {
        self.multiplicity() << level
    }
}

/// The values of consecutive functions, whose indices wrap around at the end of the level.
#[derive(Debug)]
pub struct Window {
    pub first: u64,
    pub len: usize,
    pub values: [f64; MAX_TAPS],
}

impl Window {
    pub const EMPTY: Self = Self {
        first: 0,
        len: 0,
        values: [0.0; MAX_TAPS],
    };

    /// The indices and values, on a level of `size` functions.
    #[inline]
    pub fn entries(&self, size: u64) -> impl Iterator<Item = (u64, f64)> {
        self.values[..self.len]
            .iter()
            .enumerate()
            .map(move |(offset, &value)| {
                let index = self.first + offset as u64;
                (if index < size { index } else { index - size }, value)
            })
    }
}

/// The cell that holds `x`, and the position within it. The last cell is closed on the right.
#[inline]
pub(crate) fn locate(level: u32, x: f64) -> (u64, f64) {
    let cells = 1i64 << level;
    let scaled = x * cells as f64;
    let cell = (scaled as i64).min(cells - 1);
    (cell as u64, scaled - cell as f64)
}

/// `2^(exponent/2)`, for an exponent below 128.
#[inline]
pub(crate) fn root_of_two_to(exponent: u32) -> f64 {
    (1u64 << (exponent / 2)) as f64 * if exponent % 2 == 1 { SQRT_2 } else { 1.0 }
}

/// Measures the constants on a grid, over every level that differs from the others.
pub(super) fn measure(axis: &impl Factor, kind: Kind) -> Constants {
    const POINTS: u32 = 1 << 13;
    /// Room for peaks between grid points, which piecewise constants do not have.
    const MARGIN: f64 = 1.002;
    let (mut overlap, mut sup_norm, mut l1_norm) = (0.0f64, 0.0f64, 0.0f64);
    let mut window = Window::EMPTY;
    for level in axis.min_level()..=axis.settled_level() {
        let step = f64::from(1 << level) / f64::from(POINTS);
        let mut integrals = vec![0.0; axis.size(level) as usize];
        for point in 0..=POINTS {
            axis.evaluate(
                kind,
                level,
                f64::from(point) / f64::from(POINTS),
                &mut window,
            );
            let weight = if point % POINTS == 0 {
                step / 2.0
            } else {
                step
            };
            let mut sum = 0.0;
            for (index, value) in window.entries(axis.size(level)) {
                sum += value.abs();
                sup_norm = sup_norm.max(value.abs());
                integrals[index as usize] += weight * value.abs();
            }
            overlap = overlap.max(sum);
        }
        l1_norm = integrals.into_iter().fold(l1_norm, f64::max);
    }
    let margin = if axis.width() == 1 { 1.0 } else { MARGIN };
    Constants::new(margin * overlap, margin * sup_norm, margin * l1_norm)
}
