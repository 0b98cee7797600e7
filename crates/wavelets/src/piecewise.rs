//! Legendre polynomials on dyadic cells, and Alpert's multiwavelets between their levels.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::LazyLock;

use crate::basis::axis::{Factor, Window, locate};
use crate::basis::{Kind, Tensor};
use crate::error::{Error, check_range};
use crate::linear::{Matrix, binomial, dot, matrix, orthonormalize};
use crate::quadrature::{gauss, legendre_at, legendre_halving};

const MAX_DEGREE: usize = 9;

/// Writes the Legendre polynomials of degree 0, 1, … at `u` into `out`.
///
/// They are orthonormal for the uniform probability measure on `[−1, 1]`: `1`, `√3 u`,
/// `√5 (3u² − 1) / 2`, and so on.
#[inline]
pub fn legendre(u: f64, out: &mut [f64]) {
    // Closed forms spare the common degrees the table and the chain of the recurrence.
    const ROOT_3: f64 = 1.732_050_807_568_877_2;
    const ROOT_5: f64 = 2.236_067_977_499_79;
    const ROOT_7: f64 = 2.645_751_311_064_590_7;
    const ROOT_11: f64 = 3.316_624_790_355_4;
    let square = u * u;
    let low = [
        1.0,
        ROOT_3 * u,
        ROOT_5 * (1.5 * square - 0.5),
        ROOT_7 * u * (2.5 * square - 1.5),
        3.0 * ((4.375 * square - 3.75) * square + 0.375),
        ROOT_11 * u * ((7.875 * square - 8.75) * square + 1.875),
    ];
    for (out, value) in out.iter_mut().zip(low) {
        *out = value;
    }
    if out.len() > low.len() {
        continue_legendre(u, low.len(), out);
    }
}

/// Fills `out` from degree `from` on, by the three-term recurrence.
fn continue_legendre(u: f64, from: usize, out: &mut [f64]) {
    fn weights(degree: usize) -> (f64, f64) {
        let coupling = |n: f64| n / (4.0 * n * n - 1.0).sqrt();
        let n = degree as f64;
        (1.0 / coupling(n), coupling(n - 1.0) / coupling(n))
    }
    static TABLE: LazyLock<[(f64, f64); 32]> = LazyLock::new(|| std::array::from_fn(weights));
    for degree in from..out.len() {
        let (last, before) = TABLE
            .get(degree)
            .copied()
            .unwrap_or_else(|| weights(degree));
        out[degree] = last * u * out[degree - 1] - before * out[degree - 2];
    }
}

/// The coefficient of `u^power` in the polynomial of `degree` that [`legendre`] evaluates.
pub fn legendre_coefficient(power: usize, degree: usize) -> f64 {
    if power > degree || (degree - power) % 2 == 1 {
        return 0.0;
    }
    let drop = (degree - power) / 2;
    let sign = if drop.is_multiple_of(2) { 1.0 } else { -1.0 };
    let norm = (2.0 * degree as f64 + 1.0).sqrt() / (degree as f64).exp2();
    sign * norm * binomial(degree, drop) * binomial(degree + power, degree)
}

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
    /// The scaling functions, then the wavelets, in the polynomials of a cell's two halves.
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
        let mut refinement = matrix(2 * terms, 2 * terms, |p, q| {
            FRAC_1_SQRT_2 * halves[q / terms][p][q % terms]
        });
        orthonormalize(&mut refinement, dot);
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
        for (value, row) in window.values.iter_mut().zip(&self.refinement[self.terms..]) {
            *value = SQRT_2 * dot(&row[half as usize * self.terms..], fine);
        }
    }

    fn refine(&self, kind: Kind, _: u32, index: usize, mut visitor: impl FnMut(usize, f64)) {
        let term = index % self.terms;
        let row = &self.refinement[if kind == Kind::Scaling {
            term
        } else {
            self.terms + term
        }];
        (2 * (index - term)..)
            .zip(row)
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
