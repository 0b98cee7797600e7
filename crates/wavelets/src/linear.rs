//! The few operations on vectors and matrices that nalgebra does not have.
//!
//! The edge wavelets of the longest filters magnify rounding errors up to 1e10 times, so stored
//! coefficients keep their meaning only if every sum keeps its order. These add from left to right.

use nalgebra::{DMatrix, DVector};

pub(crate) type Matrix = DMatrix<f64>;
pub(crate) type Vector = DVector<f64>;

/// The inner product, the shorter sequence being padded with zeros.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `term` to the start of `sum`.
pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

/// Column `index` as a slice.
#[inline]
pub(crate) fn column(matrix: &Matrix, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

/// The product, column by column. The rounding of `left * right` depends on the processor.
pub(crate) fn multiply(left: &Matrix, right: &Matrix) -> Matrix {
    let mut product = Matrix::zeros(left.nrows(), right.ncols());
    for (mut out, column) in product.column_iter_mut().zip(right.column_iter()) {
        out.gemv(1.0, left, &column, 0.0);
    }
    product
}

/// The largest difference between two sequences, which is NaN if either holds one.
pub(crate) fn max_difference(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap_or(0.0)
}
