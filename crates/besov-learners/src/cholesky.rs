//! Positive definite systems, dense or banded, on one vectorised kernel.

use std::ops::Range;

use multiversion::multiversion;
use nalgebra::DMatrix;

/// The kernel works on tiles of this many rows and columns.
pub(crate) const ROWS: usize = 4;
pub(crate) const COLUMNS: usize = 8;

/// Columns of a matrix: entry `(k, j)` is `values[k * stride + j]`.
#[derive(Clone, Copy)]
pub(crate) struct Strided<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) stride: usize,
}

/// The products of the first few columns of `left` with those of `right`, over some rows.
#[inline(always)]
pub(crate) fn tile(left: Strided, right: Strided, rows: Range<usize>) -> [[f64; COLUMNS]; ROWS] {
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

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<COLUMNS>(), b.as_chunks::<COLUMNS>());
    let mut sums = [0.0; COLUMNS];
    for (a, b) in a.iter().zip(b) {
        (0..COLUMNS).for_each(|j| sums[j] += a[j] * b[j]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub(crate) fn add_multiple(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// The products of the first `size` columns of a table whose `width` is a whole number of tiles.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn products(table: &[f64], width: usize, size: usize) -> Symmetric {
    let mut matrix = Symmetric::zeros(size, size);
    for batch in table.chunks(64 * width) {
        let from = |column: usize| Strided {
            values: &batch[column..],
            stride: width,
        };
        for top in (0..size).step_by(ROWS) {
            for left in (top / COLUMNS * COLUMNS..size).step_by(COLUMNS) {
                for (row, sums) in
                    (top..size).zip(&tile(from(top), from(left), 0..batch.len() / width))
                {
                    add_multiple(
                        &mut matrix.row_mut(row)[left.saturating_sub(row)..],
                        1.0,
                        &sums[row.saturating_sub(left)..],
                    );
                }
            }
        }
    }
    matrix
}

/// The upper triangle of a symmetric matrix that is zero more than `band` places from its diagonal.
#[derive(Clone)]
pub(crate) struct Symmetric {
    size: usize,
    band: usize,
    /// Rows overlap outside the band, with enough zeros between them for a tile to overhang.
    stride: usize,
    values: Vec<f64>,
}

impl Symmetric {
    pub(crate) fn zeros(size: usize, band: usize) -> Self {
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
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.values[self.span(row)]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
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
    pub(crate) fn factor(mut self) -> Option<Cholesky> {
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
pub(crate) struct Cholesky(Symmetric);

impl Cholesky {
    pub(crate) fn log_determinant(&self) -> f64 {
        (0..self.0.size)
            .map(|row| 2.0 * self.0.row(row)[0].ln())
            .sum()
    }

    /// Solves `U'x = values`.
    pub(crate) fn forward(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in 0..self.0.size {
            let row = self.0.row(i);
            let solved = values[i] / row[0];
            values[i] = solved;
            add_multiple(&mut values[i + 1..], -solved, &row[1..]);
        }
        values
    }

    /// Solves `Ux = values`.
    pub(crate) fn backward(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in (0..self.0.size).rev() {
            let row = self.0.row(i);
            values[i] = (values[i] - dot(&row[1..], &values[i + 1..i + row.len()])) / row[0];
        }
        values
    }

    /// The diagonal of the inverse of a dense matrix.
    pub(crate) fn inverse_diagonal(&self) -> Vec<f64> {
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
    pub(crate) fn inverse(&self) -> DMatrix<f64> {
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
    use super::*;
    use crate::gaussian_process::tests::eliminate;

    #[test]
    fn it_agrees_with_elimination_at_any_size_and_band() {
        for (size, band) in (1..30).flat_map(|size| [0, 1, 4, 5, 13, size].map(|band| (size, band)))
        {
            let entry = |i: usize, j: usize| {
                f64::from(i.abs_diff(j) <= band) * ((i * j + i + j) as f64).sin()
                    + f64::from(i == j) * 30.0
            };
            let dense: Vec<Vec<f64>> = (0..size)
                .map(|i| (0..size).map(|j| entry(i, j)).collect())
                .collect();
            let mut matrix = Symmetric::zeros(size, band);
            (0..size).for_each(|i| {
                matrix
                    .row_mut(i)
                    .iter_mut()
                    .zip(&dense[i][i..])
                    .for_each(|(own, value)| *own = *value)
            });
            let (factor, unit) = (
                matrix.factor().unwrap(),
                (0..size)
                    .map(|i| f64::from(i == size / 2))
                    .collect::<Vec<_>>(),
            );
            let (column, log_determinant) = eliminate(dense, unit.clone());
            assert!(
                factor
                    .backward(factor.forward(unit))
                    .iter()
                    .zip(&column)
                    .all(|(a, b)| (a - b).abs() < 1e-14)
            );
            assert!((factor.log_determinant() - log_determinant).abs() < 1e-11);
            assert!(
                band < size
                    || (factor.inverse_diagonal()[size / 2] - column[size / 2]).abs() < 1e-14
            );
        }
    }
}
