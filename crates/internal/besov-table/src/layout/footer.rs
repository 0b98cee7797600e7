//! The lines under a table that give its source or explain its marks.

use crate::cell::{Notation, suffix};
use crate::text::{Look, Records};

const MAX_LINES: usize = 200;
const MAX_BYTES: usize = 256 << 10;

/// Tells a footer from rows of data by the columns that hold values.
pub struct Footer<'a> {
    pub width: usize,
    pub value_columns: &'a [usize],
    pub notation: &'a Notation,
}

impl Footer<'_> {
    /// Whether the current record cannot be data, and nor can any after it.
    pub fn starts_at(&self, record: &mut Records) -> bool {
        let starts_a_number = |&at: &usize| {
            record
                .cell(at)
                .trim_start()
                .starts_with(|c: char| c.is_ascii_digit() || c == '-')
        };
        if self.width == 1
            || (record.width() == self.width && self.value_columns.iter().any(starts_a_number))
        {
            return false;
        }
        let (first, filled) = (
            record.cell(0).trim(),
            record
                .cells()
                .filter(|cell| !cell.trim().is_empty())
                .count(),
        );
        // A row that is full, or is one word, is more likely a bad row, which must be an error.
        let is_unlike_a_row = match filled {
            1 => !first.chars().all(char::is_alphanumeric) || first.is_empty(),
            _ => filled != self.width || first.ends_with(':') || record.delimiter == b' ',
        };
        let mut lines = 0;
        is_unlike_a_row && self.is_prose(record) && {
            let is_last = record.look_ahead(MAX_BYTES, Look::IfReady, |record| {
                lines += 1;
                match lines < MAX_LINES && (self.values(record) == 0 || self.is_prose(record)) {
                    true => Look::IfReady,
                    false => Look::Stop,
                }
            });
            is_last.unwrap_or(false)
        }
    }

    fn values(&self, record: &Records) -> usize {
        let is_value = |&&at: &&usize| self.notation.is_value(suffix::bare(record.cell(at).trim()));
        self.value_columns.iter().filter(is_value).count()
    }

    /// Words or a ruled line where values belong. A separator may split a year off a sentence.
    fn is_prose(&self, record: &Records) -> bool {
        let is_words = |at: usize| {
            let cell = record.cell(at).trim();
            self.notation.is_text(cell) || (self.notation.is_missing(cell) && cell.len() > 5)
        };
        self.value_columns.iter().any(|&at| is_words(at))
            && match self.values(record) {
                0 => true,
                values => {
                    record.width() != self.width
                        && is_words(0)
                        && 2 * values <= self.value_columns.len()
                }
            }
    }
}
