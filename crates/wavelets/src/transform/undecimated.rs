//! The undecimated transform, by filters with holes.

use std::fmt;

use super::kernel::mix;
use super::{
    Sample, all_axes, check_input, check_shape, coefficient_len, pair_taps, plan_methods, volume,
};
use crate::error::{Error, check_length, try_zeros};
use crate::filter::Filter;

/// A plan for the undecimated (stationary) transform of periodic signals, in any dimension.
///
/// Every band has the shape of the signal, and shifting the signal shifts the bands. The layout
/// is that of [`Dwt`](crate::Dwt), and the numbers are those of PyWavelets' `swtn` with
/// `trim_approx=True`, so an orthogonal filter keeps the deviation of white noise in every band.
/// Lengths need not be multiples of `2^levels`. The inverse averages the decimated inverses over
/// all shifts.
///
/// ```
/// use wavelets::{Filter, Undecimated};
///
/// let signal = [3.0, 1.0, 4.0, 1.0, 5.0f64];
/// let mut plan = Undecimated::new(&Filter::haar(), &[5], 2)?;
/// let coefficients = plan.decompose(&signal)?;
/// assert_eq!(coefficients.len(), 3 * 5);
/// assert!((plan.reconstruct(&coefficients)?[2] - 4.0).abs() < 1e-14);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Clone)]
pub struct Undecimated<T = f64> {
    /// The low-pass and high-pass weight of each tap, in the forward transform.
    analysis: Vec<[T; 2]>,
    /// The same in the inverse.
    synthesis: Vec<[T; 2]>,
    /// The axes that are transformed.
    axes: Vec<usize>,
    /// The signal's shape, and again for each level.
    shapes: Vec<Vec<usize>>,
    coefficient_len: usize,
    /// The bands of one level, by orientation.
    level: Vec<T>,
    /// Two blocks, each twice over, so that any rotation of them is contiguous.
    doubled: Vec<T>,
}

impl<T: Sample> Undecimated<T> {
    /// Plans `levels` steps on signals of the given `shape`.
    ///
    /// # Errors
    /// As for [`Dwt::new`](crate::Dwt::new).
    pub fn new(filter: &Filter, shape: &[usize], levels: u32) -> Result<Self, Error> {
        Self::along(filter, shape, &all_axes(shape), levels)
    }

    /// As [`new`](Self::new), transforming only the given `axes`.
    ///
    /// # Errors
    /// As for [`Dwt::along`](crate::Dwt::along).
    pub fn along(
        filter: &Filter,
        shape: &[usize],
        axes: &[usize],
        levels: u32,
    ) -> Result<Self, Error> {
        let size = check_shape(shape, axes, levels)? as f64;
        let shapes = vec![shape.to_vec(); levels as usize + 1];
        Ok(Self {
            analysis: pair_taps(filter.dual_low_pass(), filter.dual_high_pass()),
            synthesis: pair_taps(filter.low_pass(), filter.high_pass()),
            axes: axes.to_vec(),
            coefficient_len: coefficient_len(&shapes, axes.len())?,
            shapes,
            level: try_zeros(size * (axes.len() as f64).exp2())?,
            doubled: try_zeros(4.0 * size)?,
        })
    }

    plan_methods!();

    /// Writes the coefficients of `signal`, without allocating.
    ///
    /// # Errors
    /// Both lengths must be the plan's, and the signal must be finite.
    pub fn forward(&mut self, signal: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        let size = self.signal_len();
        let headroom = check_input("the signal", size, signal)?;
        check_length(
            "the array of coefficients",
            self.coefficient_len,
            coefficients.len(),
        )?;
        let (approximation, details) = coefficients.split_at_mut(size);
        self.level[..size].copy_from_slice(signal);
        for (depth, details) in details.rchunks_mut(self.level.len() - size).enumerate() {
            for rank in 0..self.axes.len() {
                self.each_block(rank, depth, Direction::Forward);
            }
            details.copy_from_slice(&self.level[size..]);
        }
        approximation.copy_from_slice(&self.level[..size]);
        headroom.check(coefficients)
    }

    /// Writes the signal that has these `coefficients`, without allocating.
    ///
    /// # Errors
    /// Both lengths must be the plan's, and the coefficients must be finite.
    pub fn inverse(&mut self, coefficients: &[T], signal: &mut [T]) -> Result<(), Error> {
        let size = self.signal_len();
        let headroom = check_input(
            "the array of coefficients",
            self.coefficient_len,
            coefficients,
        )?;
        check_length("the signal", size, signal.len())?;
        let (approximation, details) = coefficients.split_at(size);
        self.level[..size].copy_from_slice(approximation);
        for (depth, details) in details.rchunks(self.level.len() - size).enumerate().rev() {
            self.level[size..].copy_from_slice(details);
            for rank in (0..self.axes.len()).rev() {
                self.each_block(rank, depth, Direction::Inverse);
            }
        }
        signal.copy_from_slice(&self.level[..size]);
        headroom.check(signal)
    }

    /// Filters along the chosen axis of this `rank` each pair of bands that differ on that axis
    /// alone, and that the later axes have not split.
    fn each_block(&mut self, rank: usize, depth: usize, direction: Direction) {
        let (size, shape, axis) = (self.signal_len(), &self.shapes[0], self.axes[rank]);
        let length = volume(&shape[axis..]);
        let gap = (1 << depth) % shape[axis] * volume(&shape[axis + 1..]);
        let group = size << (self.axes.len() - rank);
        for bands in self.level.chunks_mut(group) {
            let (low, high) = bands.split_at_mut(group / 2);
            for (low, high) in low[..size].chunks_mut(length).zip(high.chunks_mut(length)) {
                let (taps, filter): (_, fn(Block<'_, T>)) = match direction {
                    Direction::Forward => (&self.analysis, |block| block.split()),
                    Direction::Inverse => (&self.synthesis, |block| block.merge()),
                };
                filter(Block {
                    taps,
                    gap,
                    low,
                    high,
                    doubled: &mut self.doubled,
                });
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Inverse,
}

/// A contiguous stretch of two bands that holds whole periods along one axis.
struct Block<'a, T> {
    taps: &'a [[T; 2]],
    /// The distance in memory between the samples that two consecutive taps meet.
    gap: usize,
    low: &'a mut [T],
    high: &'a mut [T],
    doubled: &'a mut [T],
}

impl<T: Sample> Block<'_, T> {
    /// How far ahead of its output each tap reads, within a period.
    fn offsets(&self) -> impl Fn(usize) -> usize + use<T> {
        let (gap, lead, length) = (
            self.gap as isize,
            self.taps.len() as isize / 2 - 1,
            self.low.len(),
        );
        move |tap| ((tap as isize - lead) * gap).rem_euclid(length as isize) as usize
    }

    fn split(self) {
        let (offset, length) = (self.offsets(), self.low.len());
        self.doubled
            .chunks_mut(length)
            .take(2)
            .for_each(|copy| copy.copy_from_slice(self.low));
        mix(
            self.taps.len(),
            |tap| (&self.doubled[offset(tap)..], self.taps[tap]),
            self.low,
            self.high,
        );
    }

    /// Half the adjoint of [`split`](Self::split), left in the low band.
    fn merge(self) {
        let (offset, length) = (self.offsets(), self.low.len());
        for (copy, band) in self
            .doubled
            .chunks_mut(length)
            .zip([&*self.low, self.low, self.high, self.high])
        {
            copy.copy_from_slice(band);
        }
        let row = |index: usize| {
            let (tap, band) = (index / 2, index % 2);
            let weight = self.taps[tap][band] * T::narrow(0.5);
            (
                &self.doubled[(2 * band + 1) * length - offset(tap)..],
                [weight, T::default()],
            )
        };
        mix(2 * self.taps.len(), row, self.low, self.high);
    }
}

impl<T> fmt::Debug for Undecimated<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shape, levels) = (&self.shapes[0], self.shapes.len() - 1);
        formatter
            .debug_struct("Undecimated")
            .field("shape", shape)
            .field("axes", &self.axes)
            .field("levels", &levels)
            .finish_non_exhaustive()
    }
}
