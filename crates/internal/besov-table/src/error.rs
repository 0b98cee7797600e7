//! Why a table cannot be read, and the flag that settles it.

use std::io;

pub(crate) const MAX_LINE_BYTES: usize = 4 << 20;
pub(crate) const MAX_COLUMNS: usize = 65_536;
/// The memory for the levels of one column, which is enough for a million or so.
pub(crate) const MAX_LEVEL_BYTES: usize = 128 << 20;
/// A sheet of a million rows and twenty columns unpacks to about this much.
pub(crate) const MAX_WORKBOOK_BYTES: u64 = 1 << 30;
/// A table inside one JSON object is held in memory.
pub(crate) const MAX_DOCUMENT_BYTES: usize = 64 << 20;
/// The most that is copied to a temporary file, for a format that cannot be read in order.
pub(crate) const MAX_COPIED_BYTES: u64 = 4 << 30;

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
    table: String,
    problem: Problem,
}

impl Error {
    pub(crate) fn new(table: &str, problem: Problem) -> Self {
        Self {
            table: table.to_owned(),
            problem,
        }
    }

    pub(crate) fn into_problem(self) -> Problem {
        self.problem
    }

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
    #[error("this is {0}, not a table that can be read; save the table as CSV")]
    NotText(&'static str),
    #[error("this is a {format}, and the program was built without the Cargo feature {feature:?}")]
    NeedsFeature {
        format: &'static str,
        feature: &'static str,
    },
    #[error("column {column:?} ends after {rows} cells, and others go on")]
    ShortColumn { column: String, rows: u64 },
    #[error("cannot read this {format}: {cause}")]
    Damaged { format: &'static str, cause: String },
    #[error("record {0} is not valid JSON: {1} of the record")]
    Json(u64, String),
    #[error("the zip archive must hold one file, but holds {0}: {1}")]
    ZipFiles(usize, String),
    #[error(
        "the workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES} bytes; save the table as CSV"
    )]
    LargeWorkbook,
    #[error(
        "from a pipe or an archive, this format has a limit of {MAX_COPIED_BYTES} bytes; give it as a plain file"
    )]
    LargeCopy,
    #[error(
        "a table inside one JSON object, as pandas' orientations columns, index, split and table are, \
         has a limit of {MAX_DOCUMENT_BYTES} bytes; write it with orient=\"records\""
    )]
    LargeDocument,
    #[error("part {0}: {1}")]
    Part(String, Box<Problem>),
    #[error(
        "it has the column {extra:?} and lacks {lacking:?}, so it is another table than the folder's first"
    )]
    OtherColumns { lacking: String, extra: String },
    #[error("there is no sheet {name:?}; the sheets are {known}")]
    NoSuchSheet { name: String, known: String },
    #[error("this is no workbook, so --sheet does not apply")]
    NoSheets,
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
    #[error(
        "every row has one cell more than the {names} names on line {line}; name the last column, \
         quote cells that hold the separator, or give --row-names if each row starts with its name"
    )]
    ShortHeader { line: u64, names: usize },
    #[error(
        "line {line} has {found} cells but the table has {expected} columns, and the spaces \
         do not show which are blank; write NA in them"
    )]
    FewCells {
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

impl Problem {
    pub(crate) fn damaged(format: &'static str, cause: impl ToString) -> Self {
        Self::Damaged {
            format,
            cause: cause.to_string(),
        }
    }

    /// A live stream has been silent for a while.
    pub(crate) fn is_pause(&self) -> bool {
        matches!(self, Self::Io(error) if error.kind() == io::ErrorKind::WouldBlock)
    }

    pub(crate) fn is_cut_off(&self) -> bool {
        matches!(self, Self::Io(error) if CutOff::caused(error))
    }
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
    #[error("is not a time such as 13:30; if it marks a missing value, name it with --missing")]
    NotClock,
    #[error(
        "is not yes, no, true, false, 1 or 0; if it marks a missing value, name it with --missing"
    )]
    NotBinary,
    #[error(
        "does not have the unit of the other numbers in its column; convert it, or name it with --missing"
    )]
    OtherUnit,
    #[error("is one level too many: those of a column have a limit of {MAX_LEVEL_BYTES} bytes")]
    ManyLevels,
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
    #[error(
        "stands for a formula that was never computed; recalculate and save the workbook in a spreadsheet program"
    )]
    Uncomputed,
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The first few of `names`, quoted, for a message.
pub fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names
        .by_ref()
        .take(20)
        .map(|name| format!("{:?}", excerpt(name)))
        .collect();
    shown.extend(names.next().map(|_| "...".to_owned()));
    shown.join(", ")
}
