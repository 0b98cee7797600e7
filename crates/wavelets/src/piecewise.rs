//! Legendre polynomials on dyadic cells, and Alpert's multiwavelets between their levels.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::basis::axis::{Factor, Window, locate};
use crate::basis::{Kind, Tensor};
use crate::error::{Error, check_range};
pub use crate::legendre::{legendre, legendre_coefficient};
use crate::linear::{Matrix, column, dot};
use crate::quadrature::{gauss, legendre_at, legendre_halving};

const MAX_DEGREE: usize = 9;

/// Piecewise polynomials on the dyadic cells of the unit cube, with levels from 0.
///
/// On one axis, scaling function `cell · (degree + 1) + p` is the Legendre polynomial of degree
/// `p` on that cell. The wavelets are Alpert's, with `degree + 1` vanishing moments. No function
/// leaves its cell, so cells are independent in a regression, and edges need no care.
///
/// ```
/// use wavelets::{Basis, Kind, Piecewise};
///
/// let lines = Piecewise::new(1, 1)?;
/// let mut alive = Vec::new();
/// lines.visit(Kind::Scaling, 2, &[0.375], |index, value| alive.push((index, value)))?;
/// assert_eq!(alive, [(2, 2.0), (3, 0.0)]); // the middle of the second of four cells
/// # Ok::<(), wavelets::Error>(())
/// ```
pub type Piecewise = Tensor<PolynomialAxis>;

/// One axis of [`Piecewise`].
#[derive(Debug, Clone)]
pub struct PolynomialAxis {
    terms: usize,
    /// The scaling functions, then the wavelets, one to a column, in the polynomials of a cell's
    /// two halves.
    refinement: Matrix,
}

impl Piecewise {
    /// Polynomials up to `degree` in each of `dimension` variables.
    ///
    /// # Errors
    /// The degree must be at most 9. The dimension must be positive, and small enough for a
    /// 64-bit index.
    pub fn new(degree: usize, dimension: usize) -> Result<Self, Error> {
        check_range("the degree", degree, 0, MAX_DEGREE)?;
        let terms = degree + 1;
        // The wavelets are what the two halves hold of the next `terms` degrees.
        let halves = [0, 1].map(|half| legendre_halving(half, 2 * terms, terms));
        let restricted = Matrix::from_fn(2 * terms, 2 * terms, |q, p| {
            FRAC_1_SQRT_2 * halves[q / terms][(p, q % terms)]
        });
        // The diagonal of R is positive, which fixes the signs.
        let refinement = restricted.qr().q();
        Self::from_axis(PolynomialAxis { terms, refinement }, dimension)
    }
}

impl Factor for PolynomialAxis {
    fn multiplicity(&self) -> u64 {
        self.terms as u64
    }

    fn width(&self) -> usize {
        self.terms
    }

    fn vanishing_moments(&self) -> usize {
        self.terms
    }

    fn settled_level(&self) -> u32 {
        0
    }

    fn evaluate(&self, kind: Kind, level: u32, x: f64, window: &mut Window) {
        let (cell, t) = locate(level, x);
        self.place(level, cell, window);
        if kind == Kind::Scaling {
            return legendre(2.0 * t - 1.0, &mut window.values[..self.terms]);
        }
        let (half, t) = locate(1, t);
        let fine = &mut [0.0; MAX_DEGREE + 1][..self.terms];
        legendre(2.0 * t - 1.0, fine);
        for (term, value) in window.values[..self.terms].iter_mut().enumerate() {
            let wavelet = column(&self.refinement, self.terms + term);
            *value = SQRT_2 * dot(&wavelet[half as usize * self.terms..], fine);
        }
    }

    fn refine(&self, kind: Kind, _: u32, index: usize, mut visitor: impl FnMut(usize, f64)) {
        let term = index % self.terms;
        let first = if kind == Kind::Scaling { 0 } else { self.terms };
        (2 * (index - term)..)
            .zip(column(&self.refinement, first + term))
            .for_each(|(index, &weight)| visitor(index, weight));
    }

    fn cell_rule(&self) -> Vec<(f64, Vec<f64>)> {
        let node = |(t, weight): (f64, f64)| {
            (
                t,
                legendre_at(t, self.terms)
                    .iter()
                    .map(|value| weight * value)
                    .collect(),
            )
        };
        gauss(self.terms + 2).into_iter().map(node).collect()
    }

    fn place(&self, _: u32, cell: u64, window: &mut Window) {
        window.first = cell * self.terms as u64;
        window.len = self.terms;
    }
}
