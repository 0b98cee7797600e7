//! Inputs held in a matrix of nalgebra or ndarray.

use nalgebra::{Dim, RawStorage};

/// A matrix with a row for each observation and a column for each input, in any memory layout.
///
/// nalgebra's matrices and views are such, and with the `ndarray` feature so are two-dimensional arrays.
/// See [`Regressor::fit_matrix`](crate::Regressor::fit_matrix).
pub trait InputMatrix {
    /// The numbers of rows and of columns.
    fn rows_and_columns(&self) -> (usize, usize);

    /// The entries, one row after another, as [`Rows`](crate::Rows) and the methods for slices take them.
    fn to_row_major(&self) -> Vec<f64>;
}

impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>> InputMatrix for nalgebra::Matrix<T, R, C, S>
where
    T: Copy + Into<f64>,
{
    fn rows_and_columns(&self) -> (usize, usize) {
        self.shape()
    }

    fn to_row_major(&self) -> Vec<f64> {
        let row = |row| (0..self.ncols()).map(move |column| self[(row, column)].into());
        (0..self.nrows()).flat_map(row).collect()
    }
}

#[cfg(feature = "ndarray")]
impl<S: ndarray::Data> InputMatrix for ndarray::ArrayBase<S, ndarray::Ix2>
where
    S::Elem: Copy + Into<f64>,
{
    fn rows_and_columns(&self) -> (usize, usize) {
        self.dim()
    }

    fn to_row_major(&self) -> Vec<f64> {
        self.iter().map(|&value| value.into()).collect()
    }
}
