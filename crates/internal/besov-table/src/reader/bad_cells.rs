//! After one bad cell, looks for those of the other columns, so that one run names them all.

use super::Reader;
use crate::cell::Kind;
use crate::error::{Error, Problem, excerpt};

/// How far the search goes.
const SEARCH_ROWS: usize = 100_000;

impl Reader {
    /// Given an error of [`next_row`](Self::next_row) about a cell, the first bad cell of each other
    /// selected column, in this row and up to 100,000 more that have arrived. Those rows are used up.
    pub fn other_bad_cells(&mut self, first: &Error) -> Vec<Error> {
        let Problem::Cell { column, .. } = first.problem() else {
            return Vec::new();
        };
        // Any text is a level, and reading it would add one.
        let may_be_bad = |&place: &usize| {
            let other = &self.columns[self.selected[place]];
            other.kind != Some(Kind::Category) && excerpt(&other.name) != *column
        };
        let mut places = Vec::from_iter((0..self.selected.len()).filter(may_be_bad));
        let mut errors = Vec::new();
        for _ in 0..SEARCH_ROWS {
            places.retain(|&place| match self.read_cell(place) {
                Ok(_) => true,
                Err(problem) => {
                    errors.push(self.error(problem));
                    false
                }
            });
            if places.is_empty()
                || self.may_wait()
                || !matches!(self.cursor.advance(&mut self.observations), Ok(true))
            {
                break;
            }
        }
        errors
    }
}
