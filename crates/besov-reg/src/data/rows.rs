//! Rows as a caller hands them over.

use crate::error::Error;
use crate::limits::usable;

/// Rows whose lengths and values have been checked.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    inputs: usize,
    x: &'a [f64],
    y: &'a [f64],
}

impl<'a> Rows<'a> {
    /// `x` holds the inputs of one row after another.
    pub(crate) fn new(inputs: usize, x: &'a [f64], y: &'a [f64]) -> Result<Self, Error> {
        check_inputs(inputs, x, y.len())?;
        match y.iter().position(|&value| !usable(value)) {
            Some(row) => Err(Error::BadTarget { row, value: y[row] }),
            None => Ok(Self { inputs, x, y }),
        }
    }

    /// The inputs and the target of each row.
    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = (&'a [f64], f64)> {
        self.x.chunks_exact(self.inputs).zip(self.y.iter().copied())
    }
}

/// Checks that `x` holds the inputs of so many rows.
pub(crate) fn check_inputs(inputs: usize, x: &[f64], rows: usize) -> Result<(), Error> {
    if x.len() != rows * inputs {
        return Err(Error::Length {
            what: "input values",
            expected: rows * inputs,
            found: x.len(),
        });
    }
    match x.iter().position(|&value| !usable(value)) {
        Some(at) => Err(Error::BadInput {
            row: at / inputs,
            input: at % inputs,
            value: x[at],
        }),
        None => Ok(()),
    }
}
