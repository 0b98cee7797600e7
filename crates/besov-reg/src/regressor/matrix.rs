//! Learning from and predicting the rows of a matrix.

use super::Regressor;
use crate::data::InputMatrix;
use crate::error::Error;
use crate::settings::Settings;

impl Regressor {
    /// As [`fit`](Self::fit), with an input for each column of `x`. `y` may be a vector, an array or a slice.
    ///
    /// ```
    /// use besov_reg::{Regressor, Settings};
    /// use nalgebra::{DMatrix, Matrix1x2};
    ///
    /// let x = DMatrix::from_fn(100, 2, |row, column| [row / 10, row % 10][column] as f64);
    /// let y = x.column(0) - 2.0 * x.column(1);
    /// let regressor = Regressor::fit_matrix(Settings::new(), &x, &y)?;
    /// assert!((regressor.predict_matrix(&Matrix1x2::new(7.5, 2.5))?[0] - 2.5).abs() < 0.01);
    /// # Ok::<(), besov_reg::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and unless there is a target for each row.
    pub fn fit_matrix<'a, T: Copy + Into<f64> + 'a>(
        settings: Settings,
        x: &impl InputMatrix,
        y: impl IntoIterator<Item = &'a T>,
    ) -> Result<Self, Error> {
        let (rows, inputs) = x.rows_and_columns();
        Self::fit(inputs, settings, &x.to_row_major(), &targets(rows, y)?)
    }

    /// As [`learn_many`](Self::learn_many), for the rows of a matrix.
    ///
    /// # Errors
    /// As [`learn_many`](Self::learn_many), and unless there is a column for each input and a target for each row.
    pub fn learn_matrix<'a, T: Copy + Into<f64> + 'a>(
        &mut self,
        x: &impl InputMatrix,
        y: impl IntoIterator<Item = &'a T>,
    ) -> Result<(), Error> {
        self.learn_many(&self.entries(x)?, &targets(x.rows_and_columns().0, y)?)
    }

    /// The prediction for each row of a matrix.
    ///
    /// # Errors
    /// As [`predict_many`](Self::predict_many), and unless there is a column for each input.
    pub fn predict_matrix(&self, x: &impl InputMatrix) -> Result<Vec<f64>, Error> {
        self.predict_many(&self.entries(x)?)
    }

    fn entries(&self, x: &impl InputMatrix) -> Result<Vec<f64>, Error> {
        check_length("columns", self.inputs(), x.rows_and_columns().1)?;
        Ok(x.to_row_major())
    }
}

fn targets<'a, T: Copy + Into<f64> + 'a>(
    rows: usize,
    y: impl IntoIterator<Item = &'a T>,
) -> Result<Vec<f64>, Error> {
    let y: Vec<f64> = y.into_iter().map(|&y| y.into()).collect();
    check_length("targets", rows, y.len()).map(|()| y)
}

fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    match found == expected {
        true => Ok(()),
        false => Err(Error::Length {
            what,
            expected,
            found,
        }),
    }
}
