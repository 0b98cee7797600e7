//! Moves through a table's rows of data.

use super::observations::Observations;
use crate::error::Problem;
use crate::layout::{Grid, Row};
use crate::text::{Look, Records};

pub struct Cursor {
    pub records: Records,
    grid: Grid,
    /// The empty rows still to be yielded before the current record. Those at the end of a table are dropped.
    empty_rows: u64,
    /// The current row is one of those empty ones.
    pub is_empty: bool,
}

impl Cursor {
    pub fn new(records: Records, grid: Grid) -> Self {
        Self {
            records,
            grid,
            empty_rows: 0,
            is_empty: false,
        }
    }

    /// A cell of the current row, as it was written.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        if self.is_empty {
            ""
        } else {
            self.records.cell(column)
        }
    }

    /// Moves to the next row. Returns false at the end.
    #[inline]
    pub fn advance(&mut self, observations: &mut Observations) -> Result<bool, Problem> {
        while !self.is_empty {
            if !self.records.advance()? {
                return Ok(false);
            }
            match self.grid.fit(&mut self.records)? {
                Row::Data => break,
                Row::DataAndWords => {
                    observations.add_trailing_words(&self.records, self.grid.width);
                    break;
                }
                Row::Footer => {
                    observations.footer = Some(self.records.line());
                    while self.records.advance()? {}
                }
                Row::Empty => self.empty_rows += 1,
                Row::Comment => observations.comments += 1,
                Row::Blank => {}
            }
        }
        self.is_empty = self.empty_rows > 0;
        self.empty_rows -= u64::from(self.is_empty);
        Ok(true)
    }

    /// Shows `visit` the coming rows of data, until it returns false or a row is malformed.
    /// Tells whether the end of the table was reached.
    pub fn look_ahead(
        &mut self,
        max_bytes: usize,
        look: Look,
        mut visit: impl FnMut(&Records) -> bool,
    ) -> bool {
        let (grid, mut has_footer) = (&self.grid, false);
        let reached = self
            .records
            .look_ahead(max_bytes, look, |record| match grid.fit(record) {
                Ok(Row::Data | Row::DataAndWords) if !visit(record) => Look::Stop,
                Ok(Row::Footer) => {
                    has_footer = true;
                    Look::Stop
                }
                Ok(_) => look,
                Err(_) => Look::Stop,
            });
        // An error that ended the search is returned later, when `advance` reaches its row.
        has_footer || reached.unwrap_or(false)
    }
}
