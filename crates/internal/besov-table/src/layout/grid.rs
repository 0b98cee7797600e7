//! Fits each record to the table's columns.

use super::column::Column;
use super::footer::Footer;
use crate::cell::{Kind, Notation, suffix};
use crate::error::Problem;
use crate::source::Form;
use crate::text::{Alignment, Records, is_comment};

/// What a record turned out to be.
#[derive(PartialEq, Eq)]
pub enum Row {
    Data,
    /// Data, and words after their last column.
    DataAndWords,
    /// A row whose cells are all empty.
    Empty,
    /// A blank line, which is no row.
    Blank,
    Comment,
    /// The first line of a footer, after which there are no data.
    Footer,
}

pub struct Grid {
    pub width: usize,
    /// The columns of numbers, dates and times.
    value_columns: Vec<usize>,
    notation: Notation,
    /// Set where runs of spaces separate the cells.
    alignment: Option<Alignment>,
    starts_with_text: bool,
    /// The format has no comments and no blank lines.
    is_all_data: bool,
}

impl Grid {
    pub fn new(
        columns: &[Column],
        alignment: Option<Alignment>,
        form: Form,
        notation: &Notation,
    ) -> Self {
        let is_valued = |&at: &usize| {
            matches!(
                columns[at].kind,
                Some(Kind::Number | Kind::Time | Kind::Clock)
            )
        };
        Self {
            width: columns.len(),
            value_columns: (0..columns.len()).filter(is_valued).collect(),
            notation: notation.clone(),
            alignment,
            is_all_data: form.is_named(),
            starts_with_text: columns
                .first()
                .is_none_or(|first| first.text.is_some() || first.kind.is_none()),
        }
    }

    /// Tells what the current record is, and leaves a row of data with each cell in its column.
    #[inline]
    pub fn fit(&self, record: &mut Records) -> Result<Row, Problem> {
        let starts_plainly = record
            .cell(0)
            .starts_with(|c: char| c.is_ascii_alphanumeric() || c == '-');
        // A footer may start plainly too, but not with a digit in a row of the right width.
        let starts_with_digit = || {
            record
                .cell(0)
                .starts_with(|c: char| c.is_ascii_digit() || c == '-')
        };
        if (starts_plainly
            && record.width() == self.width
            && (self.starts_with_text || starts_with_digit()))
            || self.is_all_data
        {
            return Ok(Row::Data);
        }
        self.fit_irregular(record)
    }

    fn fit_irregular(&self, record: &mut Records) -> Result<Row, Problem> {
        let (line, found, expected) = (record.line(), record.width(), self.width);
        let is_blank = |cell: &str| cell.chars().all(|c| c.is_whitespace() || c == '\x1a');
        if record.cells().all(is_blank) {
            // A blank line is a row only in a table of one column, which has no other way to write it.
            return Ok(match (expected, found) {
                (1, _) if record.quoted_cells() > 0 => Row::Data,
                (1, _) | (_, 2..) => Row::Empty,
                _ => Row::Blank,
            });
        }
        let first = record.cell(0).trim_start();
        let could_be_label =
            self.starts_with_text && found == expected && !matches!(first, "#" | "%");
        if is_comment(first, found, record.delimiter)
            && !(could_be_label || expected == 1 && self.starts_with_text)
        {
            return Ok(Row::Comment);
        }
        let footer = Footer {
            width: expected,
            value_columns: &self.value_columns,
            notation: &self.notation,
        };
        if footer.starts_at(record) {
            return Ok(Row::Footer);
        } else if (expected..found).any(|at| !is_blank(record.cell(at))) {
            if self.ends_with_words(record) {
                return Ok(Row::DataAndWords);
            }
            return Err(Problem::ExtraCells {
                line,
                found,
                expected,
            });
        }
        if let Some(alignment) = self.alignment.as_ref().filter(|_| found < expected) {
            let columns = alignment
                .columns(record.raw(), expected)
                .filter(|columns| columns.len() == found);
            record.place(&columns.ok_or(Problem::FewCells {
                line,
                found,
                expected,
            })?);
        }
        Ok(Row::Data)
    }

    /// Whether only words follow a last column of values. Had a cell been split in two, a value would.
    fn ends_with_words(&self, record: &Records) -> bool {
        let is_word = |cell: &str| {
            cell.is_empty()
                || (self.notation.is_text(cell) && !cell.contains(|c: char| c.is_ascii_digit()))
        };
        self.width > 1
            && self.value_columns.last() == Some(&(self.width - 1))
            && !self
                .notation
                .is_text(suffix::bare(record.cell(self.width - 1).trim()))
            && record.cells().skip(self.width).map(str::trim).all(is_word)
    }
}
