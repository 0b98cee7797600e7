//! Notes and errors about columns in the command's words: each with the flag that settles it.

use anyhow::anyhow;
use besov_frame::{Error, Fault, Note, Reason};

use crate::output::note;

/// What the advice depends on, so that it works when it is followed.
#[derive(Default)]
pub struct Advice {
    /// The table's name and a colon, if there is a table.
    prefix: String,
    /// The model is new, and its preset takes categories.
    pub takes_categories: bool,
    /// The names of the inputs, once they are chosen.
    pub inputs: Vec<String>,
}

impl Advice {
    pub fn on(table: &str) -> Self {
        Self {
            prefix: format!("{table}: "),
            ..Self::default()
        }
    }

    #[inline]
    pub fn tell(&self, notes: impl IntoIterator<Item = Note>) {
        for each in notes {
            note(format_args!("{}{}", self.prefix, self.word_note(&each)));
        }
    }

    fn word_note(&self, note: &Note) -> String {
        let advice = match note {
            Note::Table(note) => return note.to_string(),
            Note::LeftOut {
                reason: Reason::Identifier,
                ..
            } if self.takes_categories => " (--categories can name it)",
            Note::LeftOut {
                reason: Reason::Index,
                ..
            } => " (--inputs can name it, with the other inputs)",
            Note::PooledLevels { .. } => "; a new model with a higher --memory-cap keeps more",
            _ => "",
        };
        format!("{note}{advice}")
    }

    /// An error about columns, with its advice. Any other is left as it is.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        // A downcast would see through any context, and lose it.
        if !error
            .chain()
            .next()
            .is_some_and(|outermost| outermost.is::<Error>())
        {
            return error;
        }
        match error.downcast() {
            Ok(Error::Table(error)) => error.into(),
            Ok(Error::Regressor(error)) => error.into(),
            Ok(error) => {
                let lines = error
                    .each()
                    .iter()
                    .map(|error| format!("{}{}", self.prefix, self.word_error(error)));
                anyhow!(Vec::from_iter(lines).join("\nerror: "))
            }
            Err(other) => other,
        }
    }

    fn word_error(&self, error: &Error) -> String {
        let advice = match error {
            Error::Cell {
                place,
                column,
                cell,
                fault: Fault::Spelling(fault),
            } => {
                // A word among an input's numbers may also mean that they are all labels.
                let may_be_labels = *fault == besov_table::Fault::NotNumber
                    && self.takes_categories
                    && self.inputs.contains(column);
                let labels = if may_be_labels {
                    "; if the column holds labels, name it with --categories"
                } else {
                    ""
                };
                return format!("{place}, column {column:?}: {cell:?} {fault}{labels}");
            }
            Error::Unordered { option, .. } | Error::NamedTwice { option, .. } => {
                return error.to_string().replacen(option, &flag(option), 1);
            }
            Error::Span { option, .. } => return format!("{}: {error}", flag(option)),
            Error::Contradiction { column } => {
                return format!(
                    "{column:?} can be only one of --increasing, --decreasing and --cyclic"
                );
            }
            Error::UnsupportedRole { role, .. } => {
                return format!("{error} ({})", flag(role.name()));
            }
            Error::NoInput { .. } => {
                "if that is several columns, name their separator with --delimiter"
            }
            Error::ManyInputs(_) => "choose some with --inputs",
            Error::DateTarget { .. } | Error::TextTarget { .. } => "choose another with --target",
            Error::Unread { .. } if self.takes_categories => {
                "rewrite them, leave it out with --ignore, or name it with --categories if they are labels"
            }
            Error::Unread { .. } => "rewrite them, or leave it out with --ignore",
            Error::UnsupportedCategory { .. } => {
                "use the default preset, or leave it out with --ignore"
            }
            Error::OtherColumns => "leave out the flags that name them",
            Error::OutOfMemory => "with --stream it stays within --memory-cap",
            _ => return error.to_string(),
        };
        format!("{error}; {advice}")
    }
}

fn flag(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}
