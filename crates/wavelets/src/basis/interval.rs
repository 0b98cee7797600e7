//! Wavelets on the interval: those of the line inside, and edge functions at both ends.

use std::f64::consts::SQRT_2;

use super::axis::{Factor, MIN_NODES, Window, locate};
use super::edge::Edge;
use super::{Kind, Tensor};
use crate::error::Error;
use crate::filter::Filter;
use crate::linear::dot;
use crate::wavelet::{MAX_TAPS, Wavelet};

/// Beyond this many vanishing moments, rounding spoils the edge functions.
const MAX_ORDER: usize = 8;

/// The orthonormal wavelets on the interval of Cohen, Daubechies and Vial, and their tensor
/// products.
///
/// With `N` vanishing moments, the scaling functions reproduce polynomials below degree `N` up to
/// the edges, so a smooth function has small wavelet coefficients whether or not it is periodic.
/// On each axis and level the first and last `N` functions are edge functions, and the others are
/// those of [`Periodized`](super::Periodized). Levels start at the first with `2^j ≥ 2N`.
///
/// ```
/// use wavelets::{Basis, Filter, Interval, Kind};
///
/// let basis = Interval::new(&Filter::symlet(4)?, 1)?;
/// assert_eq!(*basis.levels().start(), 3);
/// // Nothing wraps around: only the four left edge functions are alive at 0.
/// let mut alive = Vec::new();
/// basis.visit(Kind::Wavelet, 5, &[0.0], |index, _value| alive.push(index))?;
/// assert_eq!(alive, [0, 1, 2, 3]);
/// # Ok::<(), wavelets::Error>(())
/// ```
pub type Interval = Tensor<IntervalAxis>;

/// One axis of [`Interval`].
#[derive(Debug, Clone)]
pub struct IntervalAxis {
    wavelet: Wavelet,
    order: usize,
    left: Edge,
    /// The left edge of the mirror image.
    right: Edge,
}

impl Interval {
    /// The basis of `filter` in `dimension` dimensions. The original construction uses symlets.
    /// Their edge functions are orthonormal to 1e-13. Those of Daubechies filters lose a digit
    /// or so an order from `db5` on, to 1e-9 at `db8`.
    ///
    /// # Errors
    /// The filter must be a Daubechies filter or a symlet with at most 8 vanishing moments. The
    /// dimension must be positive, and small enough for a 64-bit index.
    pub fn new(filter: &Filter, dimension: usize) -> Result<Self, Error> {
        let order = filter.vanishing_moments();
        if 2 * order != filter.low_pass().len() || order > MAX_ORDER {
            return Err(filter.unsuitable(
                "the interval needs 2N taps for N vanishing moments, with N at most 8",
            ));
        }
        let wavelet = Wavelet::new(filter)?;
        let (left, right) = (
            Edge::new(&wavelet),
            Edge::new(&Wavelet::new(&filter.reversed())?),
        );
        Self::from_axis(
            IntervalAxis {
                wavelet,
                order,
                left,
                right,
            },
            dimension,
        )
    }

    /// The filter.
    pub fn filter(&self) -> &Filter {
        self.axis().wavelet.filter()
    }
}

impl IntervalAxis {
    /// Sets the functions of `window` to those that meet `cell`, and says if all are interior.
    fn select_functions(&self, level: u32, cell: u64, window: &mut Window) -> bool {
        let (order, size) = (self.order as u64, 1u64 << level);
        let end = size.min(cell + order);
        window.first = cell.saturating_sub(order - 1);
        window.len = (end - window.first) as usize;
        window.first >= order && end <= size - order
    }
}

impl Factor for IntervalAxis {
    fn width(&self) -> usize {
        self.wavelet.width()
    }

    fn vanishing_moments(&self) -> usize {
        self.order
    }

    fn min_level(&self) -> u32 {
        (2 * self.order).next_power_of_two().ilog2()
    }

    fn settled_level(&self) -> u32 {
        self.min_level() + 1
    }

    fn evaluate(&self, kind: Kind, level: u32, x: f64, window: &mut Window) {
        let (cell, t) = locate(level, x);
        if self.select_functions(level, cell, window) {
            self.wavelet.translates(kind, t, &mut window.values);
        } else if kind == Kind::Scaling {
            self.wavelet.translates(kind, t, &mut window.values);
            self.place(level, cell, window);
        } else {
            let mut fine = Window::EMPTY;
            self.evaluate(Kind::Scaling, level + 1, x, &mut fine);
            for (value, index) in window.values[..window.len].iter_mut().zip(window.first..) {
                *value = 0.0;
                self.refine(kind, level, index as usize, |index, weight| {
                    let offset = index.wrapping_sub(fine.first as usize);
                    *value += fine.values[..fine.len]
                        .get(offset)
                        .map_or(0.0, |fine| SQRT_2 * weight * fine);
                });
            }
        }
    }

    fn refine(&self, kind: Kind, level: u32, index: usize, mut visitor: impl FnMut(usize, f64)) {
        let size = 1usize << level;
        if index >= size - self.order {
            let weights = self.right.refinement(kind, size - 1 - index);
            return (0..2 * size)
                .rev()
                .zip(weights)
                .for_each(|(index, &weight)| visitor(index, weight));
        }
        let (first, weights) = if index < self.order {
            (0, self.left.refinement(kind, index))
        } else {
            (2 * index + 1 - self.order, self.wavelet.filter().taps(kind))
        };
        (first..)
            .zip(weights)
            .for_each(|(index, &weight)| visitor(index, weight));
    }

    fn cell_rule(&self) -> Vec<(f64, Vec<f64>)> {
        self.wavelet.cell_rule(self.order.max(MIN_NODES))
    }

    fn place(&self, level: u32, cell: u64, window: &mut Window) {
        if self.select_functions(level, cell, window) {
            return;
        }
        let raw: [f64; MAX_TAPS] = window.values;
        let raw = &raw[..self.width()];
        let (order, last) = (self.order as u64, (1u64 << level) - 1);
        for (value, index) in window.values[..window.len].iter_mut().zip(window.first..) {
            *value = if index < order {
                let weights = &self.left.translates(index as usize)[cell as usize..];
                dot(weights, raw)
            } else if last - index < order {
                let weights =
                    &self.right.translates((last - index) as usize)[(last - cell) as usize..];
                weights
                    .iter()
                    .zip(raw.iter().rev())
                    .map(|(weight, raw)| weight * raw)
                    .sum()
            } else {
                raw[(index + order - 1 - cell) as usize]
            };
        }
    }
}
