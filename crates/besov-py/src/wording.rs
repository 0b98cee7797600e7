//! Notes and errors about columns in Python's words: each with the parameter that settles it.

use std::collections::HashMap;

use besov_frame::{Error, Fault, Note, Reason};
use besov_table::{Fault as Spelling, Note as TextNote};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::import_exception!(besov._cells, WrongTypeError);

/// Each note, with the number of rows that it concerns, or 0 if it counts none.
pub type Notes = Vec<(String, u64)>;

const CATEGORIES: &str = " (`categories` can name it)";

/// What each column is called, as in "column 'age' of X", "column 0 of X" or "y".
#[derive(Debug, Default)]
pub struct Wording(HashMap<String, String>);

impl Wording {
    pub fn call(&mut self, column: &str, what: String) {
        self.0.insert(column.to_owned(), what);
    }

    fn what(&self, column: &str) -> String {
        self.0
            .get(column)
            .cloned()
            .unwrap_or_else(|| format!("column {}", repr(column)))
    }

    pub fn notes(&self, notes: &[Note]) -> Notes {
        let counted = |note: &Note| match note {
            Note::Table(TextNote::UnseenLevels {
                column,
                levels,
                rows,
            }) => {
                let shown = Vec::from_iter(levels.iter().map(|level| repr(level))).join(", ");
                (
                    format!(
                        "{}: rows with a level never seen before, such as {shown}",
                        self.what(column)
                    ),
                    *rows,
                )
            }
            _ => (self.note(note), 0),
        };
        notes.iter().map(counted).collect()
    }

    fn note(&self, note: &Note) -> String {
        match note {
            Note::Table(text) => match text.column() {
                Some(column) => format!("{}: {}", self.what(column), text.fact()),
                None => text.fact(),
            },
            Note::LeftOut { column, reason } => {
                let advice = match reason {
                    Reason::Identifier => CATEGORIES,
                    Reason::Index => " (under another name it is kept)",
                    _ => " (partial_fit keeps it, for rows to come)",
                };
                format!("left out {}, which {reason}{advice}", self.what(column))
            }
            Note::Blank { column, kind } => {
                let kind = if *kind == besov_frame::Kind::Category {
                    "category"
                } else {
                    "number"
                };
                format!("{} is empty, and was taken for a {kind}", self.what(column))
            }
            Note::TextAsNumbers { column } => format!(
                "{} holds text, which was read as numbers{CATEGORIES}",
                self.what(column)
            ),
            Note::FewRecur { column } => format!(
                "{} was read as numbers, since few of them recur{CATEGORIES}",
                self.what(column)
            ),
            Note::MissingMark { column, cell } => format!(
                "{}: read {} as a missing value",
                self.what(column),
                repr(cell)
            ),
            Note::PooledLevels { .. } => {
                format!("{note}; a new fit with a higher memory_cap keeps more")
            }
            _ => note.to_string(),
        }
    }

    pub fn raise(&self, error: Error) -> PyErr {
        let message = Vec::from_iter(error.each().iter().map(|error| self.error(error))).join("\n");
        match error.each() {
            [
                Error::Cell { .. }
                | Error::Unread { .. }
                | Error::TextTarget { .. }
                | Error::UnsupportedCategory { .. },
                ..,
            ] => WrongTypeError::new_err(message),
            _ => PyValueError::new_err(message),
        }
    }

    fn error(&self, error: &Error) -> String {
        match error {
            Error::Cell { place, column, cell, fault } => {
                let advice = match fault {
                    Fault::Spelling(Spelling::AmbiguousOrder | Spelling::OtherOrder) => "; convert the text first, as with pandas.to_datetime",
                    Fault::Spelling(Spelling::NotNumber | Spelling::NotDate | Spelling::NotClock | Spelling::NotBinary) => {
                        "; if it marks a missing value, replace it with None"
                    }
                    Fault::Spelling(Spelling::OtherMark | Spelling::AmbiguousMark) => "; convert the text to numbers first",
                    _ => "",
                };
                format!("{place}, {}: {} {fault}{advice}", self.what(column), repr(cell))
            }
            Error::WrongKind { column, expected, found } => {
                format!("column {} held {} in fitting, and holds {} now", repr(column), held(*expected), held(*found))
            }
            Error::Unread { column, cell } => format!(
                "{} holds numbers or times in a spelling that is not read, such as {}; \
                 convert them, leave it out, or name it in `categories` if they are labels",
                self.what(column),
                repr(cell)
            ),
            Error::DateTarget { .. } => "y holds dates, and a target must be a number".to_owned(),
            Error::TextTarget { cell, .. } => format!(
                "y holds text, such as {}, and a target must be numbers or yes and no; BesovClassifier takes any two classes",
                repr(cell)
            ),
            Error::NoInput { .. } => "every column of X is different in every row, as an identifier is; `categories` can name one".to_owned(),
            Error::ManyInputs(count) => besov_reg::Error::InputCount(*count).to_string(),
            Error::UnsupportedCategory { column, preset } => {
                format!("{} is a category, which the {preset} preset does not support: use the default preset", self.what(column))
            }
            Error::Unordered { option, column } => format!("{option} needs a column with an order, and {} holds labels", repr(column)),
            Error::Contradiction { column } => {
                format!("column {} can be increasing but not also decreasing, and neither if it is cyclic", repr(column))
            }
            Error::Span { option, span, is_time, .. } => {
                let expected = if *is_time { "seconds, a timedelta or a text such as '7d'" } else { "a number in its column's units" };
                format!("a span of {option} must be {expected}, above 0, not {}", repr(span))
            }
            _ => error.to_string(),
        }
    }
}

fn held(kind: besov_frame::Kind) -> &'static str {
    match kind {
        besov_frame::Kind::Time => "dates",
        besov_frame::Kind::Clock => "times of day",
        besov_frame::Kind::Binary => "yes and no",
        _ => "numbers",
    }
}

/// For an error that needs no word for a column.
pub fn raise(error: impl Into<Error>) -> PyErr {
    Wording::default().raise(error.into())
}

/// Text in quotes, as Python shows it.
fn repr(text: &str) -> String {
    let quoted = format!("{text:?}");
    match text.contains(['\'', '"']) {
        true => quoted,
        false => format!("'{}'", &quoted[1..quoted.len() - 1]),
    }
}
