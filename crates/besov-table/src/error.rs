//! Why a table cannot be read, and the flag that settles it.

use std::io;

pub(crate) const MAX_LINE_BYTES: usize = 4 << 20;
pub(crate) const MAX_COLUMNS: usize = 65_536;

/// The cause that a source gives its [`io::Error`] to say that it was cut off on purpose.
/// The table then ends after its last whole line, since what follows may be half a row.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("interrupted")]
pub struct CutOff;

impl CutOff {
    pub(crate) fn caused(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Self>())
    }
}

/// A problem, with the name of the table that has it.
#[derive(Debug, thiserror::Error)]
#[error("{table}: {problem}")]
pub struct Error {
    pub(crate) table: String,
    pub(crate) problem: Problem,
}

impl Error {
    /// What is wrong.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }
}

/// What is wrong with a table. Lines count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Problem {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("this is {0}, not a text table; save the table as CSV")]
    NotText(&'static str),
    #[error("the text is not valid {0}; name its encoding with --encoding")]
    Encoding(&'static str),
    #[error("line {0}: {1}")]
    Unreadable(u64, Box<Problem>),
    #[error("the table is empty")]
    Empty,
    #[error("line {0} is longer than the limit of {MAX_LINE_BYTES} bytes")]
    LongLine(u64),
    #[error("line {0} has more than the limit of {MAX_COLUMNS} columns")]
    ManyColumns(u64),
    #[error("line {0} opens a quote that is never closed")]
    OpenQuote(u64),
    #[error("no row starts on line {0}, which --header names")]
    NoSuchHeader(u64),
    #[error(
        "line {0} counts 0, 1, ..., so it may be column names or data; \
         say which with --header {0} or --no-header"
    )]
    AmbiguousHeader(u64),
    #[error(
        "line {line} has {found} cells but the table has {expected} columns; \
         quote cells that hold the separator, or name the separator with --delimiter"
    )]
    ExtraCells {
        line: u64,
        found: usize,
        expected: usize,
    },
    #[error("there is no column {name:?}; the columns are {known}")]
    NoSuchColumn { name: String, known: String },
    #[error("more than one column is named {0:?}; rename one")]
    DuplicateColumn(String),
    #[error("line {line}, column {column:?}: {cell:?} {fault}")]
    Cell {
        line: u64,
        column: String,
        cell: String,
        fault: Fault,
    },
}

/// What is wrong with one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Fault {
    #[error("is not a number; if it marks a missing value, name it with --missing")]
    NotNumber,
    #[error("is not a date; if it marks a missing value, name it with --missing")]
    NotDate,
    #[error("is not finite; to skip such rows, name it with --missing")]
    NotFinite,
    #[error(
        "is ambiguous: its mark may be a decimal mark or may group thousands; \
         say which with --decimal point or --decimal comma"
    )]
    AmbiguousMark,
    #[error("does not have the decimal mark of the other numbers; check it, or set --decimal")]
    OtherMark,
    #[error(
        "is ambiguous: the day or the month may come first; say which with --dates dmy or --dates mdy"
    )]
    AmbiguousOrder,
    #[error(
        "does not have day and month in the order of the other dates; check it, or set --dates"
    )]
    OtherOrder,
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
