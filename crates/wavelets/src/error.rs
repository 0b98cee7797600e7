//! The one error type of the crate.

/// Why an input was refused. Except after `Overflow`, a call that fails has changed nothing.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name that belongs to no filter, boundary or signal.
    #[error("unknown {what} `{name}`: expected {expected}")]
    UnknownName {
        /// What was being named.
        what: &'static str,
        /// The name given.
        name: String,
        /// The names that exist.
        expected: &'static str,
    },
    /// A whole-number setting, such as an order or a dimension, outside its range.
    #[error("{what} must be from {min} to {max}, not {value}")]
    OutOfRange {
        /// The setting.
        what: &'static str,
        /// The value given.
        value: usize,
        /// The least legal value.
        min: usize,
        /// The greatest legal value.
        max: usize,
    },
    /// A real-valued setting outside its range.
    #[error("{what} must be {expected}, not {value}")]
    InvalidParameter {
        /// The setting.
        what: &'static str,
        /// The value given.
        value: f64,
        /// The legal values.
        expected: &'static str,
    },
    /// A filter with no taps, or an odd number of them.
    #[error("an orthogonal filter has a positive, even number of taps, not {0}")]
    FilterLength(usize),
    /// A filter that is not orthonormal to its own even shifts.
    #[error("the filter is not orthonormal: its product with its shift by {shift} is {product}")]
    NotOrthonormal {
        /// The shift, in taps.
        shift: usize,
        /// The inner product, which should be 1 for no shift and otherwise 0.
        product: f64,
    },
    /// A filter from which the basis asked for cannot be built.
    #[error("filter `{name}` gives no such basis: {reason}")]
    UnsuitableFilter {
        /// The filter's name.
        name: String,
        /// What it lacks.
        reason: &'static str,
    },
    /// A level that the basis or the transform does not have.
    #[error("level {level} is outside the available levels, {min} to {max}")]
    Level {
        /// The level given.
        level: u32,
        /// The least level available.
        min: u32,
        /// The greatest level available.
        max: u32,
    },
    /// A slice whose length does not match the shape or the dimension.
    #[error("{what} has {found} values where {expected} are expected")]
    Length {
        /// The slice.
        what: &'static str,
        /// The length it should have.
        expected: usize,
        /// The length it has.
        found: usize,
    },
    /// A signal with no samples, or a shape with no axes.
    #[error("the signal is empty")]
    Empty,
    /// A NaN or an infinity.
    #[error("value {index} of {what} is {value}, which is not finite")]
    NotFinite {
        /// Where it was found.
        what: &'static str,
        /// Its position, from 0.
        index: usize,
        /// The value.
        value: f64,
    },
    /// A point outside the unit cube.
    #[error("coordinate {axis} of the point is {value}, outside [0, 1]")]
    OutsideCube {
        /// The coordinate's position, from 0.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// A transform overflowed. Its output is then written, but of no use.
    #[error("the transform overflowed: scale the values down")]
    Overflow,
    /// An array that memory cannot hold.
    #[error("an array of {values:e} values does not fit in memory")]
    TooLarge {
        /// The number of values that it would take.
        values: f64,
    },
    /// A refusal in your own words, as by a [`Basis`](crate::Basis) of your own.
    #[error("{0}")]
    Custom(String),
}

impl Error {
    /// An error with your own message.
    pub fn custom(message: impl std::fmt::Display) -> Self {
        Self::Custom(message.to_string())
    }
}

pub(crate) fn check_range(
    what: &'static str,
    value: usize,
    min: usize,
    max: usize,
) -> Result<(), Error> {
    if (min..=max).contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange {
        what,
        value,
        min,
        max,
    })
}

pub(crate) fn check_level(level: u32, min: u32, max: u32) -> Result<(), Error> {
    if (min..=max).contains(&level) {
        return Ok(());
    }
    Err(Error::Level { level, min, max })
}

pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found {
        return Ok(());
    }
    Err(Error::Length {
        what,
        expected,
        found,
    })
}

pub(crate) fn check_finite<T: Copy + Into<f64>>(
    what: &'static str,
    values: &[T],
) -> Result<(), Error> {
    match values.iter().position(|&value| !value.into().is_finite()) {
        None => Ok(()),
        Some(index) => Err(Error::NotFinite {
            what,
            index,
            value: values[index].into(),
        }),
    }
}

/// Checks values that were computed from finite ones.
pub(crate) fn check_overflow<T: Copy + Into<f64>>(output: &[T]) -> Result<(), Error> {
    check_finite("the output", output).map_err(|_| Error::Overflow)
}

/// `valid` should be phrased so that NaN fails it.
pub(crate) fn check_parameter(
    what: &'static str,
    value: f64,
    valid: bool,
    expected: &'static str,
) -> Result<(), Error> {
    if valid {
        return Ok(());
    }
    Err(Error::InvalidParameter {
        what,
        value,
        expected,
    })
}

pub(crate) fn check_non_negative(what: &'static str, value: f64) -> Result<(), Error> {
    check_parameter(
        what,
        value,
        (0.0..f64::INFINITY).contains(&value),
        "finite and not negative",
    )
}

/// An array of zeros. The length is a float so that a product of lengths cannot overflow.
pub(crate) fn try_zeros<T: Clone + Default>(values: f64) -> Result<Vec<T>, Error> {
    let mut array = Vec::new();
    array
        .try_reserve_exact(values as usize)
        .map_err(|_| Error::TooLarge { values })?;
    array.resize(values as usize, T::default());
    Ok(array)
}
