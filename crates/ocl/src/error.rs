//! The crate's error, and the checks of input that return it.

/// No learner of this crate moves further than this from its start, so that predictions, their
/// squares and their weighted sums stay finite. Regret bounds cover comparators up to this far.
pub const MAX_PREDICTION: f64 = 1e100;

/// Why an input was refused. The learner that refused it is unchanged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its legal range, or is NaN.
    #[error("{name} must be {expected}, but is {value:?}")]
    OutOfRange {
        /// What the number stands for.
        name: &'static str,
        /// Its legal range, in words.
        expected: &'static str,
        /// The number given.
        value: f64,
    },
    /// A gradient is larger than the learner was told to expect.
    #[error("gradient {gradient:?} exceeds the hint {hint:?}: raise the hint or clip the gradient")]
    ExceedsHint {
        /// The gradient given.
        gradient: f64,
        /// The largest magnitude allowed.
        hint: f64,
    },
    /// A slice has the wrong length.
    #[error("expected {expected} values, but got {found}")]
    Length {
        /// The length needed.
        expected: u64,
        /// The length given.
        found: u64,
    },
    /// An index names a coordinate or a block that does not exist.
    #[error("there is no {name} {index}: the count is {count}")]
    NoSuchIndex {
        /// What was indexed.
        name: &'static str,
        /// The index given.
        index: u64,
        /// How many there are.
        count: u64,
    },
    /// The parts of a learner, given or loaded, do not fit together.
    #[error("inconsistent learner: {0}")]
    Inconsistent(&'static str),
    /// A dense vector was asked for that does not fit in memory.
    #[error("a dense vector of {0} coordinates does not fit in memory")]
    TooLarge(u64),
    /// The aggregator of [`AdaptiveClipping`](crate::AdaptiveClipping) refused a round.
    #[error(transparent)]
    Aggregator(#[from] experts::Error),
    /// A learner from outside this crate refused, in its own words: see [`Error::custom`].
    #[error("{0}")]
    Custom(String),
}

impl Error {
    /// An error with an implementer's own message.
    ///
    /// ```
    /// let error = ocl::Error::custom(format_args!("the budget of {} rounds is spent", 10));
    /// assert_eq!(error.to_string(), "the budget of 10 rounds is spent");
    /// ```
    pub fn custom(message: impl std::fmt::Display) -> Self {
        Self::Custom(message.to_string())
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Passes `value` on if `legal`. Phrase `legal` so that NaN fails it.
#[inline]
pub(crate) fn require(
    legal: bool,
    name: &'static str,
    expected: &'static str,
    value: f64,
) -> Result<f64> {
    if legal {
        Ok(value)
    } else {
        Err(Error::OutOfRange {
            name,
            expected,
            value,
        })
    }
}

#[inline]
pub(crate) fn finite(name: &'static str, value: f64) -> Result<f64> {
    require(value.is_finite(), name, "finite", value)
}

pub(crate) fn all_finite(name: &'static str, values: &[f64]) -> Result<()> {
    values
        .iter()
        .try_for_each(|&value| finite(name, value).map(drop))
}

/// `length` copies of `value`, or an error where `vec!` would abort.
pub(crate) fn filled<T: Clone>(value: T, length: u64) -> Result<Vec<T>> {
    let count = usize::try_from(length).map_err(|_| Error::TooLarge(length))?;
    let mut values = Vec::new();
    values
        .try_reserve_exact(count)
        .map_err(|_| Error::TooLarge(length))?;
    values.resize(count, value);
    Ok(values)
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64> {
    require(
        value > 0.0 && value.is_finite(),
        name,
        "positive and finite",
        value,
    )
}

pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<f64> {
    require(
        value >= 0.0 && value.is_finite(),
        name,
        "finite and not negative",
        value,
    )
}

/// Checks a quantity that has the units of a prediction.
pub(crate) fn position(name: &'static str, value: f64) -> Result<f64> {
    require(
        value.abs() <= MAX_PREDICTION,
        name,
        "between -1e100 and 1e100",
        value,
    )
}

/// Checks a positive quantity that has the units of a prediction.
pub(crate) fn distance(name: &'static str, value: f64) -> Result<f64> {
    position(name, positive(name, value)?)
}

pub(crate) fn probability(name: &'static str, value: f64) -> Result<f64> {
    require(
        value > 0.0 && value < 1.0,
        name,
        "strictly between 0 and 1",
        value,
    )
}

#[inline]
pub(crate) fn within_hint(gradient: f64, hint: f64) -> Result<f64> {
    if finite("gradient", gradient)?.abs() <= hint {
        Ok(gradient)
    } else {
        Err(Error::ExceedsHint { gradient, hint })
    }
}

#[inline]
pub(crate) fn in_range(name: &'static str, index: u64, count: u64) -> Result<()> {
    if index < count {
        Ok(())
    } else {
        Err(Error::NoSuchIndex { name, index, count })
    }
}

pub(crate) fn same_length(expected: u64, found: usize) -> Result<()> {
    let found = found as u64;
    if expected == found {
        Ok(())
    } else {
        Err(Error::Length { expected, found })
    }
}

pub(crate) fn consistent(holds: bool, otherwise: &'static str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Inconsistent(otherwise))
    }
}

/// Checks a loaded sum of terms of magnitude at most one, which no run takes past 2^64.
#[cfg(feature = "serde")]
pub(crate) fn tally(name: &'static str, value: f64, least: f64) -> Result<f64> {
    require(
        value >= least && value.abs() <= u64::MAX as f64,
        name,
        "a sum that a run can reach",
        value,
    )
}
