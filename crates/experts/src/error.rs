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
    /// A forecast is NaN or infinite.
    #[error("the forecast of expert {expert} is {value:?}, not a finite number")]
    Forecast {
        /// Whose forecast.
        expert: usize,
        /// The forecast.
        value: f64,
    },
    /// A target is NaN or infinite.
    #[error("the target is {value:?}, not a finite number")]
    Target {
        /// The target.
        value: f64,
    },
    /// The loss overflows or is not defined, as the percentage loss at a target of 0.
    #[error(
        "the loss of predicting {prediction:?} for the target {target:?} is undefined or too large"
    )]
    Unscorable {
        /// The forecast or blend.
        prediction: f64,
        /// The target.
        target: f64,
    },
    /// One row of a [`History`](crate::History) was refused.
    #[error("row {row}: {cause}")]
    Row {
        /// Which row.
        row: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// An oracle was given no row with a target.
    #[error("no row has a target")]
    NoTargets,
    /// No method or loss has this name.
    #[error("unknown {what} \"{name}\": choose from {}", known.join(", "))]
    UnknownName {
        /// What was looked up.
        what: &'static str,
        /// The name given.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// A setting was given to a method or loss that has no use for it.
    #[error("{owner} takes no {name}")]
    UnusedSetting {
        /// The setting.
        name: &'static str,
        /// The method or loss.
        owner: &'static str,
    },
    /// A saved aggregator holds a value that no run can produce.
    #[error("damaged aggregator: its {name} cannot be {value:?}")]
    Damaged {
        /// The part of the state.
        name: &'static str,
        /// The value found.
        value: f64,
    },
    /// A forecast or target is so large that the sums of a [`Ridge`](crate::Ridge) overflow.
    #[error("the value {value:?} is too large for ridge")]
    Overflow {
        /// The value of the row that is largest in size.
        value: f64,
    },
    /// An aggregator was asked of [`Method::Ridge`](crate::Method::Ridge).
    #[error("ridge learns from forecasts and not from losses, so it has no aggregator: use Ridge")]
    NoAggregator,
    /// A cause that only an implementer of one of the traits knows. See [`Error::custom`].
    #[error("{0}")]
    Custom(String),
}

impl Error {
    /// An error with a message of your own, for an aggregator of your own.
    ///
    /// ```
    /// let error = experts::Error::custom(format_args!("the loss {} is above 1", 2.5));
    /// assert_eq!(error.to_string(), "the loss 2.5 is above 1");
    /// ```
    pub fn custom(message: impl std::fmt::Display) -> Self {
        Self::Custom(message.to_string())
    }

    pub(crate) fn in_row(self, row: usize) -> Self {
        Self::Row {
            row,
            cause: Box::new(self),
        }
    }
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

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<f64, Error> {
    check_setting(
        name,
        value,
        value > 0.0 && value.is_finite(),
        "positive and finite",
    )
}

pub(crate) fn check_forgetting(forgetting: f64) -> Result<f64, Error> {
    let valid = (0.0..1.0).contains(&forgetting);
    check_setting("forgetting", forgetting, valid, "at least 0 and below 1")
}
