//! Wavelets of the line wrapped around the unit interval.

use super::axis::{Factor, MIN_NODES, Window, locate};
use super::{Kind, Tensor};
use crate::error::Error;
use crate::filter::Filter;
use crate::wavelet::Wavelet;

/// The most quadrature nodes in a cell. A projection costs this to the power of the dimension.
const MAX_NODES: usize = 10;

/// The periodized wavelet basis of the unit cube, with levels from 0.
///
/// For a filter of `2N` taps, scaling function `k` of level `j` on one axis is
/// `2^(j/2) φ(2^j x − k + N − 1)` wrapped around `[0, 1]`, and likewise for ψ. With this shift,
/// levels are related by the `periodization` transform. Opposite faces of the cube are joined,
/// so a function that is not periodic has a jump there: [`Interval`](super::Interval) avoids it.
///
/// See [`Basis`](super::Basis) for an example.
pub type Periodized = Tensor<PeriodicAxis>;

/// One axis of [`Periodized`].
#[derive(Debug, Clone)]
pub struct PeriodicAxis {
    wavelet: Wavelet,
    vanishing_moments: usize,
}

impl Periodized {
    /// The basis of `filter` in `dimension` dimensions.
    ///
    /// # Errors
    /// Those of [`Wavelet::new`], and a dimension that is 0 or too large for a 64-bit index.
    pub fn new(filter: &Filter, dimension: usize) -> Result<Self, Error> {
        let (wavelet, vanishing_moments) = (Wavelet::new(filter)?, filter.vanishing_moments());
        Self::from_axis(
            PeriodicAxis {
                wavelet,
                vanishing_moments,
            },
            dimension,
        )
    }

    /// The filter.
    pub fn filter(&self) -> &Filter {
        self.axis().wavelet.filter()
    }
}

impl Factor for PeriodicAxis {
    #[inline]
    fn width(&self) -> usize {
        self.wavelet.width()
    }

    fn vanishing_moments(&self) -> usize {
        self.vanishing_moments
    }

    fn settled_level(&self) -> u32 {
        self.width().next_power_of_two().ilog2()
    }

    #[inline]
    fn evaluate(&self, kind: Kind, level: u32, x: f64, window: &mut Window) {
        let (cell, t) = locate(level, x);
        self.wavelet.translates(kind, t, &mut window.values);
        self.place(level, cell, window);
    }

    fn refine(&self, kind: Kind, level: u32, index: usize, mut visitor: impl FnMut(usize, f64)) {
        let first = (2 * index).wrapping_sub(self.width() / 2);
        for (offset, &tap) in self.wavelet.filter().taps(kind).iter().enumerate() {
            visitor(first.wrapping_add(offset) & ((2 << level) - 1), tap);
        }
    }

    fn cell_rule(&self) -> Vec<(f64, Vec<f64>)> {
        self.wavelet
            .cell_rule(self.vanishing_moments.clamp(MIN_NODES, MAX_NODES))
    }

    #[inline]
    fn place(&self, level: u32, cell: u64, window: &mut Window) {
        let (width, size) = (self.width(), 1u64 << level);
        window.first = cell.wrapping_sub(width as u64 / 2) & (size - 1);
        window.len = size.min(width as u64) as usize;
        // On a level coarser than the filter, several translates wrap onto one function.
        for offset in window.len..width {
            window.values[offset & (window.len - 1)] += window.values[offset];
        }
    }
}
