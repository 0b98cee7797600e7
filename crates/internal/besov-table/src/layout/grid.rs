//! Fits each record to the table's columns.

use super::column::Column;
use crate::error::Problem;
use crate::source::Form;
use crate::text::{Alignment, Records, is_comment};

/// What a record turned out to be.
#[derive(PartialEq, Eq)]
pub enum Row {
    Data,
    /// A row whose cells are all empty.
    Empty,
    /// A blank line, which is no row.
    Blank,
    Comment,
}

pub struct Grid {
    width: usize,
    /// Set where runs of spaces separate the cells.
    alignment: Option<Alignment>,
    starts_with_text: bool,
    /// The format has no comments and no blank lines.
    is_all_data: bool,
}

impl Grid {
    pub fn new(columns: &[Column], alignment: Option<Alignment>, form: Form) -> Self {
        Self {
            width: columns.len(),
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
        if (starts_plainly && record.width() == self.width) || self.is_all_data {
            return Ok(Row::Data);
        }
        self.fit_odd(record)
    }

    fn fit_odd(&self, record: &mut Records) -> Result<Row, Problem> {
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
        if (expected..found).any(|at| !is_blank(record.cell(at))) {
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
}
