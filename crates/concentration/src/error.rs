//! The crate's error, and the argument checks that raise it.

/// Why an argument or a stored state was refused. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its domain.
    #[error("{name} must be {expected}, but is {value}")]
    #[non_exhaustive]
    Invalid {
        /// The argument.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        expected: &'static str,
    },
    /// An observation is outside the range that was stated for it.
    #[error("the observation {value} is outside the stated range [{lower}, {upper}]")]
    #[non_exhaustive]
    OutOfRange {
        /// The observation.
        value: f64,
        /// The range's lower end.
        lower: f64,
        /// The range's upper end.
        upper: f64,
    },
    /// There is too little data to compute anything.
    #[error("too few {what}: found {found}, need at least {needed}")]
    #[non_exhaustive]
    TooFew {
        /// What was counted.
        what: &'static str,
        /// The least that would do.
        needed: usize,
        /// How many there were.
        found: usize,
    },
    /// A refusal by a sequence or a boundary of your own.
    #[error("{0}")]
    Custom(&'static str),
}

/// For implementers of [`ConfidenceSequence`](crate::sequence::ConfidenceSequence) and
/// [`Boundary`](crate::boundary::Boundary).
impl Error {
    /// An error with your own message. It is static because the error is `Copy`; to report a number
    /// as well, use [`invalid`](Self::invalid).
    pub fn custom(message: &'static str) -> Self {
        Self::Custom(message)
    }

    /// The error "`name` must be `expected`, but is `value`".
    pub fn invalid(name: &'static str, value: f64, expected: &'static str) -> Self {
        Self::Invalid {
            name,
            value,
            expected,
        }
    }

    /// The error for an observation outside the range from `lower` to `upper`.
    pub fn out_of_range(value: f64, lower: f64, upper: f64) -> Self {
        Self::OutOfRange {
            value,
            lower,
            upper,
        }
    }
}

/// Callers phrase `holds` so that NaN fails it.
pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<f64, Error> {
    if holds {
        Ok(value)
    } else {
        Err(Error::invalid(name, value, expected))
    }
}

pub(crate) fn finite(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value.is_finite(), name, value, "finite")
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    require(
        value.is_finite() && value > 0.0,
        name,
        value,
        "finite and positive",
    )
}

pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(
        value.is_finite() && value >= 0.0,
        name,
        value,
        "finite and not negative",
    )
}

pub(crate) fn probability(name: &'static str, value: f64) -> Result<f64, Error> {
    require(
        value > 0.0 && value < 1.0,
        name,
        value,
        "strictly between 0 and 1",
    )
}

/// `ln(1 / delta)`, the term through which `delta` enters every bound.
pub(crate) fn log_inverse(delta: f64) -> Result<f64, Error> {
    Ok(-probability("delta", delta)?.ln())
}

pub(crate) fn at_least(needed: usize, what: &'static str, found: usize) -> Result<(), Error> {
    if found >= needed {
        Ok(())
    } else {
        Err(Error::TooFew {
            what,
            needed,
            found,
        })
    }
}
