//! Why an input was refused.

/// Why an input was refused. The state is always as it was before the call.
///
/// Experts and rows are numbered from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pool is empty.
    #[error("at least one expert is needed")]
    NoExperts,
    /// A slice does not have the length that the call needs.
    #[error("expected {expected} {what}, found {found}")]
    Length {
        /// What the slice holds.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A loss is NaN or larger in size than [`MAX_LOSS`](crate::MAX_LOSS).
    #[error("the loss of expert {expert} is {value:?}, not a number between -1e307 and 1e307")]
    Loss {
        /// Whose loss.
        expert: usize,
        /// The loss.
        value: f64,
    },
    /// A confidence is outside [0, 1].
    #[error("the confidence of expert {expert} is {value:?}, not a number between 0 and 1")]
    Confidence {
        /// Whose confidence.
        expert: usize,
        /// The confidence.
        value: f64,
    },
    /// A prior weight is not a positive share of the total.
    #[error("the prior weight of expert {expert} is {value:?}, not a positive share of the total")]
    Prior {
        /// Whose weight.
        expert: usize,
        /// The weight, as given.
        value: f64,
    },
    /// No expert is awake, so there is nothing to blend.
    #[error("all experts are asleep")]
    AllAsleep,
    /// A setting is outside its range.
    #[error("the {name} is {value:?}, but must be {expected}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
    /// A saved aggregator holds a value that no run can produce.
    #[error("damaged aggregator: its {name} cannot be {value:?}")]
    Damaged {
        /// The part of the state.
        name: &'static str,
        /// The value found.
        value: f64,
    },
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

pub(crate) fn check_setting(
    name: &'static str,
    value: f64,
    valid: bool,
    expected: &'static str,
) -> Result<f64, Error> {
    if valid {
        return Ok(value);
    }
    Err(Error::Setting {
        name,
        value,
        expected,
    })
}
