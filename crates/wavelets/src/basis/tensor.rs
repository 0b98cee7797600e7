//! Tensor products of a one-dimensional basis.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use super::axis::{Axis, Window, measure, root_of_two_to};
use super::{Basis, Constants, Kind, cells, sizes};
use crate::error::{Error, check_length, check_level, check_range};

/// Cells finer than this are not resolved by an `f64` near 1.
const MAX_LEVEL: u32 = 52;

/// The isotropic tensor product of a one-dimensional basis. Build one through
/// [`Periodized`](super::Periodized), [`Interval`](super::Interval) or
/// [`Piecewise`](crate::Piecewise). Cloning is cheap.
///
/// With `n` scaling functions an axis on a level, the function at position `(k₁, …, k_d)` has
/// the row-major index `k = Σ kᵢ n^(d−i)`. A wavelet has a type `e` from 1 to `2^d − 1`, whose
/// binary digits say which factors are wavelets, the first axis highest. Its index is
/// `(e − 1) n^d + k`.
///
/// The [`Constants`] are measured on a grid when first asked for, and raised by 0.2% an axis
/// to cover what lies between its points.
#[derive(Debug, Clone)]
pub struct Tensor<A> {
    axis: Arc<A>,
    dimension: usize,
    max_level: u32,
    axis_constants: Arc<OnceLock<[Constants; 2]>>,
    cell_integrals: Arc<OnceLock<Vec<f64>>>,
}

/// The values along one axis, linked to those of the later axes. Living on the stack, the list
/// needs neither an allocation nor a fixed greatest dimension.
struct Factors<'a> {
    windows: [Window; 2],
    later: Option<&'a Factors<'a>>,
}

impl<A: Axis> Tensor<A> {
    pub(crate) fn from_axis(axis: A, dimension: usize) -> Result<Self, Error> {
        let indexable = |level: u32, dimension: usize| {
            (2 * axis.size(level))
                .checked_pow(dimension as u32)
                .is_some()
        };
        let max_dimension = (1..64)
            .take_while(|&d| indexable(axis.min_level(), d))
            .count();
        check_range("the dimension", dimension, 1, max_dimension)?;
        let levels = axis.min_level()..=MAX_LEVEL;
        let max_level = levels
            .take_while(|&level| indexable(level, dimension))
            .last()
            .unwrap_or(0);
        Ok(Self {
            axis: Arc::new(axis),
            dimension,
            max_level,
            axis_constants: Arc::default(),
            cell_integrals: Arc::default(),
        })
    }

    pub(crate) fn axis(&self) -> &A {
        &self.axis
    }

    fn cell_integrals(&self) -> &[f64] {
        self.cell_integrals
            .get_or_init(|| cells::integrals(self.axis()))
    }

    /// Evaluates the axes of `point` from last to first, then visits the products.
    fn gather(
        &self,
        kind: Kind,
        level: u32,
        point: &[f64],
        later: Option<&Factors<'_>>,
        visitor: &mut impl FnMut(u64, f64),
    ) {
        let Some((&x, earlier)) = point.split_last() else {
            return;
        };
        let mut factors = Factors {
            windows: [Window::EMPTY, Window::EMPTY],
            later,
        };
        self.axis
            .evaluate(Kind::Scaling, level, x, &mut factors.windows[0]);
        if kind == Kind::Wavelet {
            self.axis
                .evaluate(Kind::Wavelet, level, x, &mut factors.windows[1]);
        }
        if !earlier.is_empty() {
            return self.gather(kind, level, earlier, Some(&factors), visitor);
        }
        let (size, dimension) = (self.axis.size(level), self.dimension as u32);
        let scale = root_of_two_to(level * dimension);
        let types = if kind == Kind::Scaling {
            0..1
        } else {
            1..1u64 << dimension
        };
        for (rank, digits) in types.enumerate() {
            factors.multiply(
                digits << (64 - dimension),
                size,
                rank as u64,
                scale,
                visitor,
            );
        }
    }
}

impl Factors<'_> {
    /// Extends a partial product by this axis and the later ones. The top bit of `digits` says
    /// whether this axis gives a wavelet.
    fn multiply(
        &self,
        digits: u64,
        size: u64,
        index: u64,
        value: f64,
        visitor: &mut impl FnMut(u64, f64),
    ) {
        let entries = self.windows[(digits >> 63) as usize].entries(size);
        let products = entries.map(|(position, factor)| (index * size + position, value * factor));
        match self.later {
            None => products.for_each(|(index, value)| visitor(index, value)),
            Some(later) => {
                products.for_each(|(index, value)| {
                    later.multiply(digits << 1, size, index, value, visitor)
                });
            }
        }
    }
}

impl<A: Axis> Basis for Tensor<A> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn regularity(&self) -> usize {
        self.axis.vanishing_moments()
    }

    fn levels(&self) -> RangeInclusive<u32> {
        self.axis.min_level()..=self.max_level
    }

    fn count(&self, kind: Kind, level: u32) -> Result<u64, Error> {
        check_level(level, self.axis.min_level(), self.max_level)?;
        Ok(types(kind, self.dimension) * self.axis.size(level).pow(self.dimension as u32))
    }

    fn max_active(&self, kind: Kind) -> usize {
        let types = usize::try_from(types(kind, self.dimension)).unwrap_or(usize::MAX);
        self.axis
            .width()
            .saturating_pow(self.dimension as u32)
            .saturating_mul(types)
    }

    fn constants(&self, kind: Kind) -> Constants {
        let measure_both = || [Kind::Scaling, Kind::Wavelet].map(|kind| measure(self.axis(), kind));
        let [phi, psi] = self.axis_constants.get_or_init(measure_both);
        let d = self.dimension as i32;
        let largest_type = |phi: f64, psi: f64| psi * phi.max(psi).powi(d - 1);
        match kind {
            Kind::Scaling => Constants::new(
                phi.overlap.powi(d),
                phi.sup_norm.powi(d),
                phi.l1_norm.powi(d),
            ),
            Kind::Wavelet => Constants::new(
                (phi.overlap + psi.overlap).powi(d) - phi.overlap.powi(d),
                largest_type(phi.sup_norm, psi.sup_norm),
                largest_type(phi.l1_norm, psi.l1_norm),
            ),
        }
    }

    #[inline]
    fn visit(
        &self,
        kind: Kind,
        level: u32,
        point: &[f64],
        mut visitor: impl FnMut(u64, f64),
    ) -> Result<(), Error> {
        self.check(level, point)?;
        if let [x] = *point {
            // One axis needs one kind of function only.
            let (mut window, scale) = (Window::EMPTY, root_of_two_to(level));
            self.axis.evaluate(kind, level, x, &mut window);
            for (index, value) in window.entries(self.axis.size(level)) {
                visitor(index, scale * value);
            }
        } else {
            self.gather(kind, level, point, None, &mut visitor);
        }
        Ok(())
    }

    fn analyse_steps(&self, levels: Range<u32>, steps: &[f64]) -> Result<Vec<f64>, Error> {
        check_length("the array of steps", sizes(self, &levels)?.0, steps.len())?;
        let integrals = self.cell_integrals();
        Ok(cells::analyse(
            self.axis(),
            integrals,
            self.dimension,
            levels,
            steps,
        ))
    }

    fn cell_means(&self, levels: Range<u32>, coefficients: &[f64]) -> Result<Vec<f64>, Error> {
        let count = sizes(self, &levels)?.1;
        check_length("the array of coefficients", count, coefficients.len())?;
        let integrals = self.cell_integrals();
        Ok(cells::synthesise(
            self.axis(),
            integrals,
            self.dimension,
            levels,
            coefficients,
        ))
    }
}

fn types(kind: Kind, dimension: usize) -> u64 {
    match kind {
        Kind::Scaling => 1,
        Kind::Wavelet => (1 << dimension) - 1,
    }
}
