//! Rows as a caller hands them over.

use besov_store::Row;

use crate::error::Error;
use crate::limits::{MAX_VALUE, usable};

/// Rows for [`Regressor::learn`](crate::Regressor::learn), with all that can be said of them.
///
/// ```
/// use besov_reg::{Regressor, Rows, Settings};
///
/// let mut regressor = Regressor::new(1, Settings::new())?;
/// regressor.learn(Rows::new(&[5.0, 5.0, 5.0], &[2.5, 2.5, 90.0]).weights(&[1.0, 3.0, 0.0]))?;
/// assert_eq!((regressor.rows(), regressor.predict_one(&[5.0])?), (2, 2.5));
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Rows<'a> {
    x: &'a [f64],
    y: &'a [f64],
    weights: Option<&'a [f64]>,
    groups: Option<&'a [u64]>,
    is_unordered: bool,
}

impl<'a> Rows<'a> {
    /// The next rows of a stream. `x` holds the inputs of one after another, and `y` their targets.
    pub fn new(x: &'a [f64], y: &'a [f64]) -> Self {
        Self {
            x,
            y,
            weights: None,
            groups: None,
            is_unordered: false,
        }
    }

    /// What each row's loss is multiplied by: a precision, a class weight or a survey weight. The default is 1, and 0 drops a row.
    pub fn weights(mut self, weights: &'a [f64]) -> Self {
        self.weights = Some(weights);
        self
    }

    /// A label for each row. Rows with one label share noise, as a patient's readings do, in this call
    /// and across calls. The function is then that of a new group. Label 0, the default, is no group.
    pub fn groups(mut self, labels: &'a [u64]) -> Self {
        self.groups = Some(labels);
        self
    }

    pub(crate) fn has_groups(&self) -> bool {
        self.groups.is_some()
    }

    /// Says that their order means nothing. The `averaged` and `paper` presets then shuffle them.
    pub fn unordered(mut self) -> Self {
        self.is_unordered = true;
        self
    }

    pub(crate) fn is_unordered(&self) -> bool {
        self.is_unordered
    }

    pub(crate) fn check(&self, inputs: usize, allows_missing: bool) -> Result<(), Error> {
        check_inputs(inputs, self.x, self.y.len(), allows_missing)?;
        if let Some(row) = self.y.iter().position(|&value| !usable(value)) {
            let value = self.y[row];
            return Err(Error::BadTarget { row, value });
        }
        for (what, length) in [
            ("weights", self.weights.map(<[f64]>::len)),
            ("groups", self.groups.map(<[u64]>::len)),
        ] {
            let expected = self.y.len();
            if let Some(found) = length.filter(|&found| found != expected) {
                return Err(Error::Length {
                    what,
                    expected,
                    found,
                });
            }
        }
        let weights = self.weights.unwrap_or_default();
        match weights
            .iter()
            .position(|weight| !(0.0..=MAX_VALUE).contains(weight))
        {
            Some(row) => Err(Error::BadWeight {
                row,
                value: weights[row],
            }),
            None => Ok(()),
        }
    }

    /// Checks the exposures of rows that have passed [`check`](Self::check). A row of no weight may have any.
    pub(crate) fn check_exposures(&self, inputs: usize, input: usize) -> Result<(), Error> {
        let exposures = self.x.iter().skip(input).step_by(inputs);
        let counts = |row: usize| self.weights.is_none_or(|weights| weights[row] > 0.0);
        let mut rows = exposures
            .zip(self.y)
            .enumerate()
            .filter(|row| counts(row.0));
        match rows
            .find(|&(_, (&exposure, &y))| !(exposure >= 0.0 && (y == 0.0 || usable(y / exposure))))
        {
            Some((row, (&value, _))) => Err(Error::BadExposure { row, value }),
            None => Ok(()),
        }
    }

    /// The rows that count, of those that have been checked: they have some weight and some input.
    pub(crate) fn iter(self) -> impl Iterator<Item = Row<'a>> {
        let inputs = (self.x.len() / self.y.len().max(1)).max(1);
        let row = move |(index, (x, &y))| {
            let weight = self.weights.map_or(1.0, |weights| weights[index]);
            let group = self.groups.map_or(0, |groups| groups[index]);
            Row {
                x,
                y,
                weight,
                group,
            }
        };
        let rows = self.x.chunks_exact(inputs).zip(self.y).enumerate().map(row);
        rows.filter(|row| row.weight > 0.0 && row.x.iter().any(|x| !x.is_nan()))
    }
}

/// Checks that `x` holds the inputs of so many rows.
pub(crate) fn check_inputs(
    inputs: usize,
    x: &[f64],
    rows: usize,
    allows_missing: bool,
) -> Result<(), Error> {
    if x.len() != rows * inputs {
        return Err(Error::Length {
            what: "input values",
            expected: rows * inputs,
            found: x.len(),
        });
    }
    match x
        .iter()
        .position(|&value| !(usable(value) || allows_missing && value.is_nan()))
    {
        Some(at) => Err(Error::BadInput {
            row: at / inputs,
            input: at % inputs,
            value: x[at],
        }),
        None => Ok(()),
    }
}
