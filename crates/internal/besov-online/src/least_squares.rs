//! Normal equations, solved so that every leading set of terms is fitted at once.

use besov_curve::polynomial::eliminate;

/// A term that the earlier ones explain to within this share of its size is left out: what
/// remains of it is rounding error.
const ROUNDING: f64 = 1e-12;

/// Factors `A = U' D U` in place, where `rows[k][k..terms]` is the upper half of `A`, and reduces
/// `cross` with it. `inverse` gets one over `D`, or 0 for a term that is left out.
///
/// Term `k` then has the coefficient `cross[k] * inverse[k]`, once it is made orthogonal to those
/// before it, and lowers the residual sum of squares by `cross[k]` times that.
#[inline(always)]
pub(crate) fn factor<const N: usize>(
    rows: &mut [[f64; N]; N],
    cross: &mut [f64; N],
    inverse: &mut [f64; N],
    terms: usize,
) {
    for k in 0..terms {
        let (done, rest) = rows.split_at_mut(k);
        for (j, earlier) in done.iter().enumerate() {
            cross[k] -= earlier[k] * inverse[j] * cross[j];
        }
        (rest[0], inverse[k]) = eliminate(rest[0], k, done, inverse, ROUNDING * rest[0][k]);
    }
}

/// Turns reduced cross sums, of which any may have been shrunk, into coefficients.
#[inline(always)]
pub(crate) fn substitute<const N: usize>(
    rows: &[[f64; N]; N],
    cross: &mut [f64; N],
    inverse: &[f64; N],
    terms: usize,
) {
    for k in (0..terms).rev() {
        let coefficient = cross[k] * inverse[k];
        cross[k] = coefficient;
        for j in 0..k {
            cross[j] -= rows[j][k] * coefficient;
        }
    }
}

/// Ridge regression on a few features, which can forget.
#[derive(Clone, Debug)]
pub(crate) struct Ridge {
    /// The weighted sums of the features' products, row after row of the upper half.
    pub gram: Vec<f64>,
    pub cross: Vec<f64>,
    pub coefficients: Vec<f64>,
}

impl Ridge {
    pub fn new(features: usize) -> Self {
        Self {
            gram: vec![0.0; features * (features + 1) / 2],
            cross: vec![0.0; features],
            coefficients: vec![0.0; features],
        }
    }

    pub fn bytes(&self) -> i64 {
        8 * (self.gram.len() + 2 * self.cross.len()) as i64 + 3 * crate::memory::ALLOCATION
    }

    pub fn predict(&self, features: &[f64]) -> f64 {
        self.coefficients
            .iter()
            .zip(features)
            .map(|(a, b)| a * b)
            .sum()
    }

    pub fn add(&mut self, features: &[f64], target: f64, weight: f64) {
        let features = &features[..self.cross.len()];
        let mut rest = &mut self.gram[..];
        for (k, cross) in self.cross.iter_mut().enumerate() {
            let scaled = weight * features[k];
            let row;
            (row, rest) = rest.split_at_mut(features.len() - k);
            for (sum, feature) in row.iter_mut().zip(&features[k..]) {
                *sum += scaled * feature;
            }
            *cross += scaled * target;
        }
    }

    pub fn discount(&mut self, factor: f64) {
        self.gram
            .iter_mut()
            .chain(&mut self.cross)
            .for_each(|sum| *sum *= factor);
    }

    /// Refits the coefficients. `ridge(k, size)` is the penalty of feature `k`, whose squares sum to `size`.
    pub fn solve(&mut self, ridge: impl Fn(usize, f64) -> f64) {
        match self.cross.len() {
            ..=12 => self.solve_within::<12>(ridge),
            13..=20 => self.solve_within::<20>(ridge),
            _ => self.solve_within::<{ crate::MAX_INPUTS + 1 }>(ridge),
        }
    }

    fn solve_within<const N: usize>(&mut self, ridge: impl Fn(usize, f64) -> f64) {
        let terms = self.cross.len();
        let (mut rows, mut cross, mut inverse) = ([[0.0; N]; N], [0.0; N], [0.0; N]);
        let mut rest = &self.gram[..];
        for (k, row) in rows[..terms].iter_mut().enumerate() {
            let sums;
            (sums, rest) = rest.split_at(terms - k);
            row[k..terms].copy_from_slice(sums);
            row[k] += ridge(k, sums[0]);
        }
        cross[..terms].copy_from_slice(&self.cross);
        factor(&mut rows, &mut cross, &mut inverse, terms);
        substitute(&rows, &mut cross, &inverse, terms);
        self.coefficients.copy_from_slice(&cross[..terms]);
    }
}
