//! Everything that can go wrong, by cause.

use besov_format::FORMAT;

use crate::limits::MAX_INPUTS;

/// Why a call was refused. A refused call leaves the regressor as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of inputs is zero or above [`MAX_INPUTS`].
    #[error("a model takes 1 to {most} inputs, not {0}", most = MAX_INPUTS)]
    InputCount(usize),
    /// A slice does not have the length that the other arguments imply.
    #[error("expected {expected} {what}, found {found}")]
    Length {
        /// What was counted.
        what: &'static str,
        /// The number needed.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// An input is NaN, infinite or beyond [`MAX_VALUE`](crate::MAX_VALUE).
    #[error(
        "input {input} of row {row} is {value:e}: values must be finite and at most 1e150 in size"
    )]
    BadInput {
        /// The row within the call, from 0.
        row: usize,
        /// The input, from 0.
        input: usize,
        /// The value.
        value: f64,
    },
    /// A target is NaN, infinite or beyond [`MAX_VALUE`](crate::MAX_VALUE).
    #[error(
        "the target of row {row} is {value:e}: values must be finite and at most 1e150 in size"
    )]
    BadTarget {
        /// The row within the call, from 0.
        row: usize,
        /// The value.
        value: f64,
    },
    /// A weight is negative, NaN, infinite or beyond [`MAX_VALUE`](crate::MAX_VALUE).
    #[error("the weight of row {row} is {value}: weights must be from 0 to 1e150")]
    BadWeight {
        /// The row within the call, from 0.
        row: usize,
        /// The value.
        value: f64,
    },
    /// An [exposure](crate::Settings::exposure) is negative or missing, or is 0 where the target is not.
    #[error(
        "the exposure of row {row} is {value}: an exposure must be above 0, or 0 with a target of 0"
    )]
    BadExposure {
        /// The row within the call, from 0.
        row: usize,
        /// The value.
        value: f64,
    },
    /// The preset cannot do what was asked.
    #[error("the {preset} preset does not support {feature}")]
    Unsupported {
        /// The preset's name.
        preset: String,
        /// What was asked.
        feature: &'static str,
    },
    /// The model was made [predict-only](crate::Regressor::predict_only), so it cannot learn or merge.
    #[error(
        "the model is predict-only: it holds no rows, so it cannot go on learning or be merged"
    )]
    PredictOnly,
    /// A setting or an argument is outside its range.
    #[error("{name} must be {allowed}, not {value}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its range, in words.
        allowed: &'static str,
        /// The value given.
        value: String,
    },
    /// Nothing has been learnt yet.
    #[error("there are no rows to learn from")]
    NoRows,
    /// Two models cannot be merged.
    #[error("the models differ in their {what}: {ours} and {theirs}")]
    Mismatch {
        /// What differs.
        what: &'static str,
        /// Its value in the model merged into.
        ours: String,
        /// Its value in the other model.
        theirs: String,
    },
    /// No expert of the pool accepts the data.
    #[error("no expert in the pool can learn a function of {0} inputs")]
    NoExpert(usize),
    /// An expert broke the contract of [`Expert`](crate::Expert).
    #[error("the expert `{name}` {fault}")]
    BadExpert {
        /// The expert's first name.
        name: String,
        /// What it did.
        fault: &'static str,
    },
    /// The aggregator refused a round.
    #[error("the aggregator failed: {0}")]
    Aggregator(#[from] experts::Error),
    /// The paper's pool of experts would not fit in memory. Nothing was allocated.
    #[error(
        "a pool of {} experts or more needs about {bytes:.1e} bytes, and may take {cap}",
        if *experts < 1e6 { format!("{experts:.0}") } else { format!("{experts:.1e}") }
    )]
    PoolTooLarge {
        /// The number of experts, or the largest `f64` if there are more.
        experts: f64,
        /// The memory that they would take by the end of the run.
        bytes: f64,
        /// The memory that the pool may take.
        cap: u64,
    },
    /// A target lies outside the range stated for a certificate.
    #[error("a target of {value} is outside the stated range, {low} to {high}")]
    OutsideRange {
        /// The target.
        value: f64,
        /// The low end of the range.
        low: f64,
        /// Its high end.
        high: f64,
    },
    /// The wavelet basis refused a level or a point.
    #[error("the basis failed: {0}")]
    Basis(#[from] wavelets::Error),
    /// A coefficient's learner refused a setting or a round.
    #[error("the learner failed: {0}")]
    Learner(#[from] ocl::Error),
    /// A bound could not be computed.
    #[error("a bound failed: {0}")]
    Bound(#[from] concentration::Error),
    /// The model uses a pool of the caller's own, which a file cannot hold.
    #[error("a model with a custom pool of experts cannot be saved")]
    CustomPool,
    /// The bytes are not a whole, valid model.
    #[error("the model is damaged: {0}")]
    Damaged(String),
    /// The bytes do not start as a model file does.
    #[error("this is not a besov model: it lacks the magic number")]
    NotAModel,
    /// The model file has this format, which a later release wrote.
    #[error("the model has format {0}, which is newer than this release's format {version}: upgrade besov", version = FORMAT)]
    NewerFormat(u32),
    /// The model file has a section with this tag, which a later release wrote and this one cannot do without.
    #[error("the model has a section `{0}`, which is newer than this release: upgrade besov")]
    NewerSection(String),
    /// The rows did not make a sample for the experts.
    #[error("the rows cannot be learnt: {0}")]
    Sample(#[from] besov_learners::Error),
    /// The model file has this many bytes, more than [`MAX_MODEL_BYTES`](crate::MAX_MODEL_BYTES).
    #[error("a model of {0} bytes is over the limit of 16 GiB")]
    ModelTooLarge(u64),
    /// A model file could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<besov_format::Error> for Error {
    fn from(error: besov_format::Error) -> Self {
        use besov_format::Error as File;
        match error {
            File::NotAModel => Self::NotAModel,
            File::Damaged(reason) => Self::Damaged(reason),
            File::NewerFormat(format) => Self::NewerFormat(format),
            File::NewerSection(tag) => Self::NewerSection(tag),
            File::TooLarge(bytes) => Self::ModelTooLarge(bytes),
            File::CustomCurve => Self::CustomPool,
            File::Io(error) => Self::Io(error),
        }
    }
}

impl From<besov_paper::Error> for Error {
    fn from(error: besov_paper::Error) -> Self {
        use besov_paper::Error as Round;
        match error {
            Round::Basis(error) => error.into(),
            Round::Learner(error) => error.into(),
            Round::Aggregator(error) => error.into(),
            Round::Weights { expected, found } => Self::Length {
                what: "weights from the aggregator",
                expected,
                found,
            },
        }
    }
}

impl From<besov_store::Invalid> for Error {
    fn from(part: besov_store::Invalid) -> Self {
        damaged(part)
    }
}

impl From<besov_online::Error> for Error {
    fn from(error: besov_online::Error) -> Self {
        match error {
            besov_online::Error::NoRows => Self::NoRows,
            besov_online::Error::Version(_) => Self::NewerSection("ONLN".into()),
            besov_online::Error::Setting {
                name,
                allowed,
                value,
            } => Self::setting(name, allowed, value),
            // Rows are checked before the learner sees them, so the rest come from a file.
            other => damaged(other),
        }
    }
}

impl Error {
    pub(crate) fn setting(
        name: &'static str,
        allowed: &'static str,
        value: impl std::fmt::Debug,
    ) -> Self {
        Self::Setting {
            name,
            allowed,
            value: format!("{value:?}"),
        }
    }
}

/// The error for a model file that is not whole.
pub(crate) fn damaged(reason: impl ToString) -> Error {
    Error::Damaged(reason.to_string())
}

/// Checks one fact about a loaded model.
pub(crate) fn intact(holds: bool, part: &str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Damaged(format!("invalid {part}")))
    }
}

/// Checks that two models to be merged agree on `what`.
pub(crate) fn same<T: PartialEq + std::fmt::Debug>(
    what: &'static str,
    ours: T,
    theirs: T,
) -> Result<(), Error> {
    if ours == theirs {
        return Ok(());
    }
    Err(Error::Mismatch {
        what,
        ours: format!("{ours:?}"),
        theirs: format!("{theirs:?}"),
    })
}
