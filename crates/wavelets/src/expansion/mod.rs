//! A function on the unit cube, held as its coefficients in a basis.

mod levels;

use std::ops::Range;

use crate::basis::{Axis, Basis, Kind, Tensor};
use crate::error::{Error, check_finite, check_length, check_level, check_overflow, try_zeros};

/// A finite wavelet series: the scaling functions of the start level `levels.start`, and the
/// wavelets of each of `levels`.
///
/// It spans the same functions as the scaling functions of level `levels.end`, and stores that
/// many coefficients: the scaling ones, then each level's, in the order of [`Basis`]'s indices.
///
/// ```
/// use wavelets::{Expansion, Filter, Interval};
///
/// let basis = Interval::new(&Filter::symlet(4)?, 1)?;
/// let cusp = |x: &[f64]| (x[0] - 0.3).abs().sqrt();
/// let series = Expansion::project(&basis, 3..10, cusp)?;
/// let compressed = series.best_terms(40); // of 1024
/// assert!((compressed.evaluate(&[1.0])? - cusp(&[1.0])).abs() < 1e-3);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Expansion<A> {
    basis: Tensor<A>,
    levels: Range<u32>,
    coefficients: Vec<f64>,
}

impl<A: Axis> Expansion<A> {
    /// The series with the given coefficients.
    ///
    /// # Errors
    /// Both ends of `levels` must be levels of the basis, in order. The coefficients must be
    /// finite, and as many as the scaling functions of level `levels.end`.
    pub fn new(
        basis: &Tensor<A>,
        levels: Range<u32>,
        coefficients: Vec<f64>,
    ) -> Result<Self, Error> {
        let expected = usize::try_from(count(basis, &levels)?).unwrap_or(usize::MAX);
        check_length("the array of coefficients", expected, coefficients.len())?;
        check_finite("the array of coefficients", &coefficients)?;
        Ok(Self {
            basis: basis.clone(),
            levels,
            coefficients,
        })
    }

    pub(crate) fn zero(basis: &Tensor<A>, levels: Range<u32>) -> Result<Self, Error> {
        let coefficients = try_zeros(count(basis, &levels)? as f64)?;
        Ok(Self {
            basis: basis.clone(),
            levels,
            coefficients,
        })
    }

    /// The orthogonal projection of `function`.
    ///
    /// The integrals use 3 to 12 nodes an axis in each cell of level `levels.end`, all inside the
    /// cube. They are exact for polynomials below the basis' regularity (10 at most).
    ///
    /// # Errors
    /// Both ends of `levels` must be levels of the basis, in order, and the coefficients must fit
    /// in memory. The function must be finite at the nodes.
    pub fn project(
        basis: &Tensor<A>,
        levels: Range<u32>,
        function: impl FnMut(&[f64]) -> f64,
    ) -> Result<Self, Error> {
        count(basis, &levels)?;
        let mut series = Self::zero(basis, levels.end..levels.end)?;
        levels::integrate(basis, levels.end, function, &mut series.coefficients)?;
        series.set_start_level(levels.start)?;
        Ok(series)
    }

    /// The value at `point`, which must lie in the unit cube. It does not allocate.
    ///
    /// # Errors
    /// Those of [`Basis::check`], or the sum overflows.
    pub fn evaluate(&self, point: &[f64]) -> Result<f64, Error> {
        let mut sum = 0.0;
        self.basis
            .visit_series(self.levels(), point, |kind, level, index, value| {
                let offset = if kind == Kind::Scaling {
                    0
                } else {
                    self.offset(level)
                };
                sum += value * self.coefficients[offset + index as usize];
            })?;
        check_overflow(&[sum]).map(|()| sum)
    }

    /// Rewrites the same function from another start level.
    ///
    /// # Errors
    /// The level must lie between the basis' first and `levels().end`. Coefficients near the
    /// largest float may overflow, which leaves the series as it was.
    pub fn set_start_level(&mut self, start_level: u32) -> Result<(), Error> {
        check_level(start_level, *self.basis.levels().start(), self.levels.end)?;
        let mut coefficients = self.coefficients.clone();
        for level in (start_level..self.levels.start).rev() {
            let end = self.offset(level + 1);
            levels::coarsen(&self.basis, level, &mut coefficients[..end]);
        }
        for level in self.levels.start..start_level {
            let end = self.offset(level + 1);
            levels::refine(&self.basis, level, &mut coefficients[..end]);
        }
        check_overflow(&coefficients)?;
        (self.levels.start, self.coefficients) = (start_level, coefficients);
        Ok(())
    }

    /// The best approximation in `L²` by `count` terms: the largest coefficients stay, scaling
    /// ones included, and the others become 0. Of equal ones, the coarser stay.
    #[must_use]
    pub fn best_terms(&self, count: usize) -> Self {
        let mut series = self.clone();
        let mut order: Vec<usize> = (0..self.coefficients.len()).collect();
        if count < order.len() {
            let size = |index: usize| self.coefficients[index].abs();
            order.select_nth_unstable_by(count, |&a, &b| {
                size(b).total_cmp(&size(a)).then(a.cmp(&b))
            });
            order[count..]
                .iter()
                .for_each(|&index| series.coefficients[index] = 0.0);
        }
        series
    }

    /// The basis.
    pub fn basis(&self) -> &Tensor<A> {
        &self.basis
    }

    /// The levels of the wavelets. The first is the start level.
    pub fn levels(&self) -> Range<u32> {
        self.levels.clone()
    }

    /// All the coefficients.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The scaling coefficients, the paper's `α`.
    pub fn scaling(&self) -> &[f64] {
        &self.coefficients[..self.offset(self.levels.start)]
    }

    /// Each level with its wavelet coefficients, the paper's `β_j`, from coarse to fine.
    pub fn wavelets(&self) -> impl Iterator<Item = (u32, &[f64])> {
        self.levels().map(|level| {
            (
                level,
                &self.coefficients[self.offset(level)..self.offset(level + 1)],
            )
        })
    }

    pub(crate) fn block_mut(&mut self, kind: Kind, level: u32) -> &mut [f64] {
        let range = match kind {
            Kind::Scaling => 0..self.offset(level),
            Kind::Wavelet => self.offset(level)..self.offset(level + 1),
        };
        &mut self.coefficients[range]
    }

    /// Where the wavelets of `level` begin: all that is coarser spans its scaling functions.
    fn offset(&self, level: u32) -> usize {
        self.coefficients.len() >> ((self.levels.end - level) as usize * self.basis.dimension())
    }
}

fn count(basis: &impl Basis, levels: &Range<u32>) -> Result<u64, Error> {
    let count = basis.count(Kind::Scaling, levels.end)?;
    check_level(levels.start, *basis.levels().start(), levels.end)?;
    Ok(count)
}
