//! A blocked Cholesky factorisation for large systems, dense or banded. Small systems use nalgebra's.
//!
//! It is 2.5 times as fast as nalgebra's at sizes 80 to 250, and 100 times on a lattice's band (the `kernels` benchmark).

use std::ops::Range;

use multiversion::multiversion;
use nalgebra::{DMatrix, DVectorView};

/// The kernel works on tiles of this many rows and columns.
const ROWS: usize = 4;
const COLUMNS: usize = 8;

/// Columns of a matrix: entry `(k, j)` is `values[k * stride + j]`.
#[derive(Clone, Copy)]
struct Strided<'a> {
    values: &'a [f64],
    stride: usize,
}

/// The products of the first few columns of `left` with those of `right`, over some rows.
#[inline(always)]
fn tile(left: Strided, right: Strided, rows: Range<usize>) -> [[f64; COLUMNS]; ROWS] {
    let mut sums = [[0.0; COLUMNS]; ROWS];
    for k in rows {
        let (a, b) = (
            &left.values[k * left.stride..][..ROWS],
            &right.values[k * right.stride..][..COLUMNS],
        );
        for i in 0..ROWS {
            for j in 0..COLUMNS {
                sums[i][j] += a[i] * b[j];
            }
        }
    }
    sums
}

/// The dot product of two slices of one length.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    DVectorView::from_slice(a, a.len()).dot(&DVectorView::from_slice(b, b.len()))
}

/// Adds `factor` times `values` to `sum`.
#[inline(always)]
pub fn add_multiple(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// The upper triangle of a symmetric matrix that is zero more than `band` places from its diagonal.
#[derive(Clone, Debug)]
pub struct Symmetric {
    size: usize,
    band: usize,
    /// Rows overlap outside the band, with enough zeros between them for a tile to overhang.
    stride: usize,
    values: Vec<f64>,
}

impl Symmetric {
    /// A matrix of zeros.
    pub fn zeros(size: usize, band: usize) -> Self {
        let stride = (band + ROWS + COLUMNS).next_multiple_of(2 * COLUMNS) + COLUMNS;
        Self {
            size,
            band,
            stride,
            values: vec![0.0; (size + ROWS + 1) * (stride + 1)],
        }
    }

    fn span(&self, row: usize) -> Range<usize> {
        row * self.stride + row..row * self.stride + self.size.min(row + self.band + 1)
    }

    /// A row, from the diagonal to the edge of the band.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[self.span(row)]
    }

    /// As [`row`](Self::row), to be written.
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let span = self.span(row);
        &mut self.values[span]
    }

    fn columns_from(&self, column: usize) -> Strided<'_> {
        Strided {
            values: &self.values[column..],
            stride: self.stride,
        }
    }

    /// The factor, unless rounding has left the matrix short of positive definite.
    pub fn factor(mut self) -> Option<Cholesky> {
        factor(&mut self).then_some(Cholesky(self))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn factor(matrix: &mut Symmetric) -> bool {
    let (size, band, stride) = (matrix.size, matrix.band, matrix.stride);
    for top in (0..size).step_by(ROWS) {
        for left in (top..size.min(top + band)).step_by(COLUMNS) {
            let sums = tile(
                matrix.columns_from(top),
                matrix.columns_from(left),
                left.saturating_sub(band)..top,
            );
            for (row, sums) in (top..).zip(&sums) {
                add_multiple(
                    &mut matrix.values[row * stride + left..][..COLUMNS],
                    -1.0,
                    sums,
                );
            }
        }
        let bottom = size.min(top + ROWS);
        for row in top..bottom {
            let span = matrix.span(row);
            let (above, below) = matrix.values.split_at_mut(span.end);
            let own = &mut above[span.start..];
            if own[0].is_nan() || own[0] <= 0.0 {
                return false;
            }
            let scale = own[0].sqrt().recip();
            own.iter_mut().for_each(|value| *value *= scale);
            for step in 1..own.len().min(bottom - row) {
                add_multiple(
                    &mut below[(row + step) * (stride + 1) - span.end..],
                    -own[step],
                    &own[step..],
                );
            }
        }
    }
    true
}

/// The upper triangular `U` for which `U'U` is the matrix.
#[derive(Debug)]
pub struct Cholesky(Symmetric);

impl Cholesky {
    /// That of the matrix.
    pub fn log_determinant(&self) -> f64 {
        (0..self.0.size)
            .map(|row| 2.0 * self.0.row(row)[0].ln())
            .sum()
    }

    /// Solves `U'x = values`.
    pub fn forward(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in 0..self.0.size {
            let row = self.0.row(i);
            let solved = values[i] / row[0];
            values[i] = solved;
            add_multiple(&mut values[i + 1..], -solved, &row[1..]);
        }
        values
    }

    /// Solves `Ux = values`.
    pub fn backward(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in (0..self.0.size).rev() {
            let row = self.0.row(i);
            values[i] = (values[i] - dot(&row[1..], &values[i + 1..i + row.len()])) / row[0];
        }
        values
    }

    /// The diagonal of the inverse of a dense matrix.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let mut diagonal = Vec::new();
        invert(&self.0, |_, strip| {
            let add = |squares: [f64; COLUMNS], row: &[f64; COLUMNS]| {
                std::array::from_fn(|j| squares[j] + row[j] * row[j])
            };
            diagonal.extend(strip.iter().fold([0.0; COLUMNS], add));
        });
        diagonal.truncate(self.0.size);
        diagonal
    }

    /// The inverse of `U'`, for a dense matrix.
    pub fn inverse(&self) -> DMatrix<f64> {
        let mut inverse = DMatrix::zeros(self.0.size, self.0.size);
        invert(&self.0, |left, strip| {
            for (j, mut column) in inverse
                .column_iter_mut()
                .skip(left)
                .take(COLUMNS)
                .enumerate()
            {
                column
                    .iter_mut()
                    .skip(left)
                    .zip(strip)
                    .for_each(|(entry, row)| *entry = row[j]);
            }
        });
        inverse
    }
}

/// Gives the inverse of `U'` a strip of columns at a time: its first column, and its rows from there down.
#[multiversion(targets("x86_64+avx2"))]
fn invert(factor: &Symmetric, mut take: impl FnMut(usize, &[[f64; COLUMNS]])) {
    let size = factor.size;
    let mut strip = vec![[0.0; COLUMNS]; size];
    for left in (0..size).step_by(COLUMNS) {
        for top in (left..size).step_by(ROWS) {
            let solved = Strided {
                values: strip.as_flattened(),
                stride: COLUMNS,
            };
            let sums = tile(factor.columns_from(top), solved, left..top);
            for (row, mut sums) in (top..size).zip(sums) {
                for (k, solved) in (top..row).zip(&strip[top..]) {
                    add_multiple(&mut sums, factor.values[k * factor.stride + row], solved);
                }
                let scale = factor.row(row)[0].recip();
                for j in 0..COLUMNS {
                    strip[row][j] = (f64::from(row == left + j) - sums[j]) * scale;
                }
            }
        }
        take(left, &strip[left..]);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_nalgebra_at_any_size_and_band() {
        use super::{DMatrix, Symmetric};

        for (size, band) in (1..30).flat_map(|size| [0, 1, 4, 5, 13, size].map(|band| (size, band)))
        {
            let dense = DMatrix::from_fn(size, size, |i, j| {
                f64::from(i.abs_diff(j) <= band) * ((i * j + i + j) as f64).sin()
                    + f64::from(i == j) * 30.0
            });
            let mut matrix = Symmetric::zeros(size, band);
            for i in 0..size {
                for (entry, j) in matrix.row_mut(i).iter_mut().zip(i..) {
                    *entry = dense[(i, j)];
                }
            }
            let (factor, expected) = (matrix.factor().unwrap(), dense.cholesky().unwrap());
            let (inverse, middle) = (expected.inverse(), size / 2);
            let unit = (0..size).map(|i| f64::from(i == middle)).collect();
            let column = factor.backward(factor.forward(unit));
            assert!((0..size).all(|i| (column[i] - inverse[(i, middle)]).abs() < 1e-14));
            assert!((factor.log_determinant() - expected.ln_determinant()).abs() < 1e-11);
            if band >= size {
                let (diagonal, half) = (factor.inverse_diagonal(), factor.inverse());
                assert!((0..size).all(|i| (diagonal[i] - inverse[(i, i)]).abs() < 1e-14));
                assert!((half.tr_mul(&half) - inverse).amax() < 1e-14);
            }
        }
    }
}
