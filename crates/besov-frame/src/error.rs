//! Why a table cannot be fitted or predicted.

use std::fmt;

use besov_reg::{MAX_INPUTS, MAX_VALUE, Preset};
use besov_table::{Kind, Problem};

use crate::note::{Gaps, quoted};
use crate::role::Role;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. An `option` is the name of a method of [`Plan`](crate::Plan).
///
/// A message states the fact. What to do about it depends on the front end, which adds that.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Error {
    #[error(transparent)]
    Table(#[from] besov_table::Error),
    #[error(transparent)]
    Regressor(#[from] besov_reg::Error),
    /// One error for each of two or more columns.
    #[error("{}", Vec::from_iter(.0.iter().map(Error::to_string)).join("\n"))]
    Several(Vec<Error>),

    #[error("there is no column {column:?}; the columns are {}", quoted(known))]
    UnknownColumn { column: String, known: Vec<String> },
    #[error(
        "there is no column {column:?}, which the model needs; the columns are {}",
        quoted(known)
    )]
    MissingColumn { column: String, known: Vec<String> },
    #[error("{column:?} is no input of the model, which has {}", quoted(inputs))]
    NotAnInput { column: String, inputs: Vec<String> },
    #[error("more than one column is named {column:?}; rename one")]
    DuplicateColumn { column: String },
    #[error("column {column:?} is chosen twice")]
    ChosenTwice { column: String },
    #[error("column {column:?} has {found} cells, and the others have {expected}")]
    Length {
        column: String,
        expected: usize,
        found: usize,
    },

    #[error("no column is left to be the target")]
    NoTarget,
    #[error("there is no input beside the target {target:?}")]
    NoInput { target: String },
    #[error("{0} inputs are more than the limit of {MAX_INPUTS}")]
    ManyInputs(usize),
    #[error("the target {column:?} holds dates")]
    DateTarget { column: String },
    #[error(
        "column {column:?} holds text, such as {cell:?}, and a target must be numbers or yes and no"
    )]
    TextTarget { column: String, cell: String },
    #[error(
        "column {column:?} holds numbers or times in a spelling that is not read, such as {cell:?}"
    )]
    Unread { column: String, cell: String },
    #[error("column {column:?} held {} in fitting, and holds {} now", held(*expected), held(*found))]
    WrongKind {
        column: String,
        expected: Kind,
        found: Kind,
    },
    #[error("{place}, column {column:?}: {cell:?} {fault}")]
    Cell {
        place: Place,
        column: String,
        cell: String,
        fault: Fault,
    },
    #[error("there are no complete rows: 0 used, {} skipped{}", .0.rows, if .0.rows > 0 { format!(" ({})", .0) } else { String::new() })]
    NoRows(Gaps),
    #[error("out of memory: this preset holds the whole table to shuffle it")]
    OutOfMemory,

    #[error("column {column:?} is a category, which the {preset} preset does not support")]
    UnsupportedCategory { column: String, preset: Preset },
    #[error("the {preset} preset does not support a column of {role}")]
    UnsupportedRole { role: Role, preset: Preset },
    #[error("{option} needs an input with an order, and {column:?} is a category")]
    Unordered {
        option: &'static str,
        column: String,
    },
    #[error("{option} names {column:?} twice")]
    NamedTwice {
        option: &'static str,
        column: String,
    },
    #[error("{column:?} can be only one of increasing, decreasing and cyclic")]
    Contradiction { column: String },
    #[error("{span:?} should be {}", if *is_time { "a length of time such as 7d, in s, min, h, d, w or y".to_owned() } else { format!("a number above 0, in the units of {column:?}") })]
    Span {
        option: &'static str,
        column: String,
        span: String,
        is_time: bool,
    },

    #[error("a resumed model keeps its columns, and others were asked for")]
    OtherColumns,
    #[error("the models differ in the order of the levels of {column:?}")]
    OtherOrder { column: String },
    #[error("the model's reading flags are damaged")]
    DamagedReading,
}

impl Error {
    /// The errors that this one stands for: those of [`Several`](Self::Several), or else itself.
    pub fn each(&self) -> &[Self] {
        match self {
            Self::Several(errors) => errors,
            one => std::slice::from_ref(one),
        }
    }

    /// Passes if there is no error, and otherwise reports them all.
    pub(crate) fn unless_none(mut errors: Vec<Self>) -> Result<()> {
        match errors.len() {
            0 => Ok(()),
            1 => Err(errors.remove(0)),
            _ => Err(Self::Several(errors)),
        }
    }

    /// Every value, or every error.
    pub(crate) fn gather<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok(value) => values.push(value),
                Err(Self::Several(more)) => errors.extend(more),
                Err(error) => errors.push(error),
            }
        }
        Self::unless_none(errors).map(|()| values)
    }

    /// A reader's error. One about a cell becomes [`Cell`](Self::Cell), at the `place` of its line.
    pub(crate) fn of_reader(error: besov_table::Error, place: impl FnOnce(u64) -> Place) -> Self {
        match error.problem() {
            Problem::Cell {
                line,
                column,
                cell,
                fault,
            } => Self::Cell {
                place: place(*line),
                column: column.clone(),
                cell: cell.clone(),
                fault: Fault::Spelling(*fault),
            },
            _ => Self::Table(error),
        }
    }

    /// The same failure to find a column, when it is a model that asks for it.
    pub(crate) fn needed(self) -> Self {
        match self {
            Self::UnknownColumn { column, known } => Self::MissingColumn { column, known },
            other => other,
        }
    }
}

fn held(kind: Kind) -> &'static str {
    match kind {
        Kind::Time => "dates",
        Kind::Clock => "times of day",
        Kind::Binary => "yes and no",
        Kind::Category => "labels",
        _ => "numbers",
    }
}

/// Where a cell is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line of a file, from 1.
    Line(u64),
    /// A row of a [`Frame`](crate::Frame), from 0.
    Row(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

/// What is wrong with a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The text is no value of its column's kind.
    Spelling(besov_table::Fault),
    /// The value is infinite, or beyond [`MAX_VALUE`].
    TooLarge,
    /// A weight is below zero.
    Negative,
    /// The column's levels have an order, or are two classes, and this is none of them.
    UnknownLevel,
    /// The column was fitted on percentages, and this bare number is far too large to be a share.
    BarePercentage,
    /// An exposure is blank, or below zero.
    NotExposure,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use besov_table::Fault as Spelling;
        f.write_str(match self {
            Self::Spelling(Spelling::NotNumber) => "is not a number",
            Self::Spelling(Spelling::NotDate) => "is not a date",
            Self::Spelling(Spelling::NotClock) => "is not a time such as 13:30",
            Self::Spelling(Spelling::NotBinary) => "is not yes, no, true, false, 1 or 0",
            Self::Spelling(Spelling::OtherUnit) => {
                "does not have the unit of the other numbers in its column"
            }
            Self::Spelling(Spelling::NotFinite) => "is not finite",
            Self::Spelling(Spelling::OtherMark) => "is not a number with the expected decimal mark",
            Self::Spelling(Spelling::OtherOrder) => {
                "does not have day and month in the order of the other dates"
            }
            Self::Spelling(Spelling::AmbiguousMark) => {
                "is ambiguous: its mark may be a decimal mark or may group thousands"
            }
            Self::Spelling(Spelling::AmbiguousOrder) => {
                "is ambiguous: the day or the month may come first"
            }
            Self::Spelling(other) => return write!(f, "{other}"),
            Self::TooLarge => return write!(f, "is beyond the limit of {MAX_VALUE:e}"),
            Self::NotExposure => "is no exposure: every row needs one, of 0 or more",
            Self::Negative => "is negative",
            Self::UnknownLevel => "is none of the levels that the column was fitted with",
            Self::BarePercentage => {
                "has no % sign, and the column was fitted on percentages: 20% is written 20% or 0.2"
            }
        })
    }
}
