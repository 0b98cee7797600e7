//! Judges columns by many more rows than the layout was found from.

use super::Reader;
use crate::cell::Kind;
use crate::layout::{Profile, Spacing};
use crate::note::Note;
use crate::text::Look;

/// How far a survey goes: enough to see a level recur among many thousands.
const SURVEY_ROWS: usize = 100_000;
const SURVEY_BYTES: usize = 16 << 20;
/// The rows after which a survey leaves the columns that have held only values.
const SURVEY_VALUE_ROWS: usize = 2000;

impl Reader {
    /// Judges these columns by up to 100,000 rows or 16 MiB, in place of the first 100 rows.
    /// Call it before selecting them. No row is used up.
    ///
    /// # Panics
    ///
    /// If there is no such column.
    pub fn survey(&mut self, columns: &[usize]) {
        let mut tallies = vec![(Profile::default(), Spacing::default()); columns.len()];
        let (mut rows, notation) = (0, &self.notation);
        let is_whole = self
            .cursor
            .look_ahead(SURVEY_BYTES, Look::IfReady, |record| {
                rows += 1;
                let mut goes_on = false;
                for (&at, (profile, spacing)) in columns.iter().zip(&mut tallies) {
                    if rows <= SURVEY_VALUE_ROWS || !profile.is_settled() {
                        profile.add(record.cell(at).trim(), notation);
                        goes_on = true;
                    }
                    if notation.order.is_none() && spacing.is_open() {
                        spacing.add(record.cell(at).trim(), notation);
                        goes_on = true;
                    }
                }
                goes_on && rows < SURVEY_ROWS
            });
        for (&at, (profile, spacing)) in columns.iter().zip(tallies) {
            let column = &mut self.columns[at];
            column.judge(&profile);
            let name = column.name.clone();
            if spacing.is_year_first() {
                (column.kind, column.text, column.is_year_first) = (Some(Kind::Time), None, true);
                self.notes.push(Note::YearFirst { column: name });
            } else if let Some((word, cell)) = profile
                .word_among_times()
                .filter(|_| column.kind == Some(Kind::Category))
            {
                self.notes.push(Note::WordAmongTimes {
                    column: name,
                    word,
                    cell,
                });
            }
            column.is_empty =
                is_whole && rows > 0 && column.kind.is_none() && column.text.is_none();
        }
    }
}
