//! What a user should hear of a table that was read without an error.

use std::fmt;

use besov_table::Kind;

/// The most names that a message lists.
const NAMES_SHOWN: usize = 20;
const GAPS_SHOWN: usize = 10;

/// A guess that was made, or something that was left out.
///
/// It is displayed as the bare fact. A front end adds its own advice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Note {
    /// How text was read.
    Table(besov_table::Note),
    /// A column is no input, though nothing said to ignore it.
    LeftOut { column: String, reason: Reason },
    /// A column had no value so far, and was given this kind by its type.
    Blank { column: String, kind: Kind },
    /// A column of text in memory was read as numbers.
    TextAsNumbers { column: String },
    /// Numbers of a categorical type were read as numbers, since few of them recur.
    FewRecur { column: String },
    /// This text in memory was read as a missing value.
    MissingMark { column: String, cell: String },
    /// The memory cap has no room for every level. The rarer ones share one, as unseen levels then do.
    PooledLevels { column: String },
    /// The table's columns were matched to the model's by their order.
    ByPlace { columns: Vec<String> },
    /// This line was used as data, but looks like a row of totals.
    Totals { line: u64 },
    /// Rows were not learnt, or not predicted.
    Skipped(Gaps),
    /// Rows were used without every input.
    Incomplete(Gaps),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Table(note) => match note.column() {
                Some(column) => write!(f, "column {column:?}: {}", note.fact()),
                None => f.write_str(&note.fact()),
            },
            Self::LeftOut { column, reason } => {
                write!(f, "left out column {column:?}, which {reason}")
            }
            Self::Blank { column, kind } => {
                let kind = if *kind == Kind::Category {
                    "category"
                } else {
                    "number"
                };
                write!(f, "column {column:?} is empty, and was taken for a {kind}")
            }
            Self::TextAsNumbers { column } => {
                write!(f, "column {column:?} holds text, which was read as numbers")
            }
            Self::FewRecur { column } => write!(
                f,
                "column {column:?} was read as numbers, since few of them recur"
            ),
            Self::MissingMark { column, cell } => {
                write!(f, "column {column:?}: read {cell:?} as a missing value")
            }
            Self::PooledLevels { column } => write!(
                f,
                "column {column:?} has more levels than the memory cap holds: a new one is now kept only if it recurs, and the rest are pooled as unseen"
            ),
            Self::ByPlace { columns } => {
                write!(f, "took its columns to be {columns:?}, in that order")
            }
            Self::Totals { line } => write!(
                f,
                "line {line} was used as data, but looks like a row of totals"
            ),
            Self::Skipped(gaps) => write!(f, "rows skipped: {} ({gaps})", gaps.rows),
            Self::Incomplete(gaps) => {
                write!(f, "rows used without every input: {} ({gaps})", gaps.rows)
            }
        }
    }
}

/// Why a column was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It holds text that is different in every row.
    Identifier,
    /// It numbers the rows, as pandas and R write them.
    Index,
    /// It has no value in the whole table.
    Empty,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Identifier => "is different in every row, as an identifier is",
            Self::Index => "labels the rows",
            Self::Empty => "is empty",
        })
    }
}

/// Some rows, and what they lacked. It is displayed as the latter, as in `"co2" missing in 59`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gaps {
    /// How many rows.
    pub rows: u64,
    /// Each column that was blank in any of them, and in how many.
    pub missing: Vec<(String, u64)>,
    /// How many had a weight of 0.
    pub weightless: u64,
}

impl fmt::Display for Gaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.missing.iter().take(GAPS_SHOWN);
        let mut reasons =
            Vec::from_iter(shown.map(|(column, rows)| format!("{column:?} missing in {rows}")));
        reasons.extend((self.missing.len() > GAPS_SHOWN).then(|| "...".to_owned()));
        reasons
            .extend((self.weightless > 0).then(|| format!("a weight of 0 in {}", self.weightless)));
        f.write_str(&reasons.join(", "))
    }
}

/// The first few names, for a message.
pub(crate) fn quoted(names: &[String]) -> String {
    let mut shown = Vec::from_iter(
        names
            .iter()
            .take(NAMES_SHOWN)
            .map(|name| format!("{:?}", excerpt(name))),
    );
    shown.extend((names.len() > NAMES_SHOWN).then(|| "...".to_owned()));
    shown.join(", ")
}

/// The start of a cell, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
