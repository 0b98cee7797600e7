//! Orthonormal multiresolution bases of the unit cube, evaluated at scattered points.
//!
//! From any start level `j₀`, the scaling functions of level `j₀` and the wavelets of the levels
//! `j ≥ j₀` are an orthonormal basis of `L²([0, 1]^d)`.

pub(crate) mod axis;
mod cells;
mod edge;
mod interval;
mod periodized;
mod tensor;

use std::ops::{Range, RangeInclusive};

pub use axis::Axis;
pub use interval::{Interval, IntervalAxis};
pub use periodized::{PeriodicAxis, Periodized};
pub use tensor::Tensor;

use crate::error::{Error, check_finite, check_length, check_level};
pub use crate::kind::{Constants, Kind};

/// An orthonormal multiresolution basis of `L²([0, 1]^d)` whose functions have local support.
///
/// A function is named by its [`Kind`], its level, and an index below [`count`](Self::count).
/// The name does not depend on the start level, and never changes.
///
/// ```
/// use wavelets::{Basis, Filter, Kind, Periodized};
///
/// let basis = Periodized::new(&Filter::daubechies(2)?, 2)?;
/// let mut sum = 0.0;
/// basis.visit(Kind::Scaling, 3, &[0.3, 0.7], |_index, value| sum += value)?;
/// assert!((sum - 8.0).abs() < 1e-12); // 2^(jd/2) times a partition of unity
/// assert_eq!(basis.count(Kind::Wavelet, 3)?, 3 * 64);
/// # Ok::<(), wavelets::Error>(())
/// ```
pub trait Basis {
    /// The dimension `d` of the cube.
    fn dimension(&self) -> usize;

    /// The regularity `S`: the wavelets have this many vanishing moments.
    fn regularity(&self) -> usize;

    /// The levels that exist. The first is the least start level, which need not be 0. The last
    /// is set by the range of the index and the resolution of `f64`.
    fn levels(&self) -> RangeInclusive<u32>;

    /// The number of functions of one kind on a level.
    ///
    /// # Errors
    /// The level must be among [`levels`](Self::levels).
    fn count(&self, kind: Kind, level: u32) -> Result<u64, Error>;

    /// The most functions of one kind and one level that [`visit`](Self::visit) reports.
    fn max_active(&self, kind: Kind) -> usize;

    /// Bounds on the functions of one kind that hold on every level.
    fn constants(&self, kind: Kind) -> Constants;

    /// Calls `visitor(index, value)` once for each function of one kind and one level whose
    /// support holds `point`, without allocating. All the others vanish there.
    ///
    /// # Errors
    /// Those of [`check`](Self::check), before any call to `visitor`.
    fn visit(
        &self,
        kind: Kind,
        level: u32,
        point: &[f64],
        visitor: impl FnMut(u64, f64),
    ) -> Result<(), Error>;

    /// Calls `visitor(kind, level, index, value)` for the scaling functions of the start level
    /// `levels.start`, then for the wavelets of each of `levels`, as [`visit`](Self::visit) does.
    ///
    /// # Errors
    /// Those of [`check`](Self::check), before any call to `visitor`.
    fn visit_series(
        &self,
        levels: Range<u32>,
        point: &[f64],
        mut visitor: impl FnMut(Kind, u32, u64, f64),
    ) -> Result<(), Error> {
        self.check(levels.clone().next_back().unwrap_or(levels.start), point)?;
        let scaling = (Kind::Scaling, levels.start);
        let wavelets = levels.map(|level| (Kind::Wavelet, level));
        std::iter::once(scaling)
            .chain(wavelets)
            .try_for_each(|(kind, level)| {
                self.visit(kind, level, point, |index, value| {
                    visitor(kind, level, index, value)
                })
            })
    }

    /// The coefficients of a step function: its inner products with the functions of
    /// [`visit_series`](Self::visit_series), level after level and by index within each. `steps` has a value
    /// for each of the `2^levels.end` cells an axis, in row-major order.
    ///
    /// The built-in bases are exact, and take linear time. The default body visits two points an axis in each cell.
    ///
    /// ```
    /// use wavelets::{Basis, Filter, Interval};
    ///
    /// let haar = Interval::new(&Filter::haar(), 1)?;
    /// let steps = [1.0, 3.0, 2.0, 2.0];
    /// let coefficients = haar.analyse_steps(1..2, &steps)?;
    /// let means = haar.cell_means(1..2, &coefficients)?;
    /// assert!(means.iter().zip(steps).all(|(mean, step)| (mean - step).abs() < 1e-12));
    /// # Ok::<(), wavelets::Error>(())
    /// ```
    ///
    /// # Errors
    /// Both ends of `levels` must be levels of the basis, in order, with one step for each cell.
    fn analyse_steps(&self, levels: Range<u32>, steps: &[f64]) -> Result<Vec<f64>, Error> {
        let (cells, count) = sizes(self, &levels)?;
        check_length("the array of steps", cells, steps.len())?;
        let mut coefficients = vec![0.0; count];
        visit_cells(self, levels, |cell, place, mean| {
            coefficients[place] += mean * steps[cell] / cells as f64;
        })?;
        Ok(coefficients)
    }

    /// The mean of a series over each cell, with both laid out as for [`analyse_steps`](Self::analyse_steps).
    ///
    /// # Errors
    /// Both ends of `levels` must be levels of the basis, in order, with one coefficient for each function.
    fn cell_means(&self, levels: Range<u32>, coefficients: &[f64]) -> Result<Vec<f64>, Error> {
        let (cells, count) = sizes(self, &levels)?;
        check_length("the array of coefficients", count, coefficients.len())?;
        let mut means = vec![0.0; cells];
        visit_cells(self, levels, |cell, place, mean| {
            means[cell] += mean * coefficients[place];
        })?;
        Ok(means)
    }

    /// Checks the arguments of [`visit`](Self::visit).
    ///
    /// # Errors
    /// The level must be among [`levels`](Self::levels), and the point must have `d` finite
    /// coordinates in `[0, 1]`. A point outside is never wrapped around.
    fn check(&self, level: u32, point: &[f64]) -> Result<(), Error> {
        let levels = self.levels();
        check_level(level, *levels.start(), *levels.end())?;
        check_length("the point", self.dimension(), point.len())?;
        match point.iter().position(|x| !(0.0..=1.0).contains(x)) {
            None => Ok(()),
            Some(axis) => {
                check_finite("the point", point)?;
                Err(Error::OutsideCube {
                    axis,
                    value: point[axis],
                })
            }
        }
    }
}

/// The number of cells on level `levels.end`, and of functions in the series.
fn sizes<B: Basis + ?Sized>(basis: &B, levels: &Range<u32>) -> Result<(usize, usize), Error> {
    check_level(levels.end, *basis.levels().start(), *basis.levels().end())?;
    check_level(levels.start, *basis.levels().start(), levels.end)?;
    let mut count = basis.count(Kind::Scaling, levels.start)?;
    for level in levels.clone() {
        count = count.saturating_add(basis.count(Kind::Wavelet, level)?);
    }
    let cells = 2usize.saturating_pow(levels.end.saturating_mul(basis.dimension() as u32));
    Ok((cells, usize::try_from(count).unwrap_or(usize::MAX)))
}

/// Calls `visitor(cell, function, share)`, where the shares add up to the function's mean over the cell by the midpoint rule.
fn visit_cells<B: Basis + ?Sized>(
    basis: &B,
    levels: Range<u32>,
    mut visitor: impl FnMut(usize, usize, f64),
) -> Result<(), Error> {
    let (dimension, side) = (basis.dimension(), 2usize << levels.end);
    let offset = |level| Ok(sizes(basis, &(levels.start..level))?.1);
    let offsets: Vec<usize> = levels.clone().map(offset).collect::<Result<_, Error>>()?;
    let mut point = vec![0.0; dimension];
    for node in 0..side.pow(dimension as u32) {
        let mut cell = 0;
        for (axis, x) in point.iter_mut().enumerate() {
            let place = node / side.pow((dimension - 1 - axis) as u32) % side;
            *x = (place as f64 + 0.5) / side as f64;
            cell = cell * (side / 2) + place / 2;
        }
        basis.visit_series(levels.clone(), &point, |kind, level, index, value| {
            let offset = match kind {
                Kind::Scaling => 0,
                Kind::Wavelet => offsets[(level - levels.start) as usize],
            };
            visitor(
                cell,
                offset + index as usize,
                value / f64::from(1 << dimension),
            );
        })?;
    }
    Ok(())
}
