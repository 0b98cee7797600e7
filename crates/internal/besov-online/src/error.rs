//! What can go wrong.

use crate::{MAX_INPUTS, MAX_VALUE};

/// Why a call was refused. The learner is then as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no inputs, or too many.
    #[error("a row needs 1 to {MAX_INPUTS} inputs, not {0}")]
    InputCount(usize),
    /// A row is longer or shorter than the learner's.
    #[error("expected a row of {expected} inputs, found {found}")]
    Length {
        /// The learner's number of inputs.
        expected: usize,
        /// The length of the row.
        found: usize,
    },
    /// An input is infinite or too large.
    #[error("input {input} is {value}, but must be within ±{MAX_VALUE:e}, or NaN if it is missing")]
    Input {
        /// Its position in the row.
        input: usize,
        /// Its value.
        value: f64,
    },
    /// A target is not finite, or is too large.
    #[error("the target is {0}, but must be within ±{MAX_VALUE:e}")]
    Target(f64),
    /// A weight is negative, not finite, or too large.
    #[error("the weight is {0}, but must be from 0 to {MAX_VALUE:e}")]
    Weight(f64),
    /// A setting or an argument is out of range.
    #[error("{name} must be {allowed}, not {value}")]
    Setting {
        /// What was being set.
        name: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it was.
        value: f64,
    },
    /// Nothing can be predicted before the first row.
    #[error("no row has been learnt")]
    NoRows,
    /// A saved learner is of a later version than this release knows.
    #[error("the saved learner has version {0}, which needs a later release")]
    Version(u8),
    /// A saved learner fails a check. This names the part.
    #[error("the saved learner is damaged: {0}")]
    Damaged(&'static str),
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    allowed: &'static str,
    value: f64,
) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Setting {
        name,
        allowed,
        value,
    })
}
