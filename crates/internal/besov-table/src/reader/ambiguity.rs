//! Finds the decimal mark or the order of dates for an ambiguous cell, from a later cell that is unambiguous.

use super::cursor::Cursor;
use crate::cell::{Kind, Notation, suffix};
use crate::error::{Fault, excerpt};
use crate::layout::Column;
use crate::note::Note;
use crate::options::{DateOrder, DecimalMark};
use crate::text::{Look, Records};

/// How far ahead to search.
const SEARCH_BYTES: usize = 64 << 20;
/// How far to search if there is a default that is nearly always right.
const SHORT_SEARCH_BYTES: usize = 16 << 10;

/// The ambiguous cell at hand, and the columns that may hold evidence.
pub struct Ambiguity<'a> {
    pub fault: Fault,
    pub column: usize,
    pub columns: &'a [Column],
    pub selected: &'a [usize],
    /// The decimal mark of an earlier table of the same data.
    pub earlier_mark: Option<DecimalMark>,
}

impl Ambiguity<'_> {
    /// Searches the rest of this row and the coming ones, and then falls back on a default.
    /// Returns a note, if the default may well be wrong.
    pub fn settle(&self, cursor: &mut Cursor, notation: &mut Notation) -> Option<Note> {
        let (cell, delimiter) = (cursor.cell(self.column).trim(), cursor.records.delimiter);
        let example = excerpt(cell);
        let has_point = cell
            .split(' ')
            .next()
            .is_some_and(|start| start.contains('.'));
        let is_order = self.fault == Fault::AmbiguousOrder;
        // Between commas, 1.234 is plain whatever an earlier table was.
        let earlier = self
            .earlier_mark
            .filter(|_| !(is_order || (has_point && delimiter == b',')));
        // The defaults: 1.234 has a decimal point except between semicolons, $1,234 groups thousands,
        // and 01.02.2024 has its day first.
        let has_default = earlier.is_some()
            || cell.trim_start_matches(['-', '(']).starts_with(['$', '£'])
            || (has_point && (is_order || delimiter != b';' || self.columns.len() == 1));
        let mut is_open = self.learn_from(&cursor.records, notation);
        if is_open {
            let (reach, look) = if has_default {
                (SHORT_SEARCH_BYTES, Look::IfReady)
            } else {
                (SEARCH_BYTES, Look::Wait)
            };
            cursor.look_ahead(reach, look, |record| {
                is_open = self.learn_from(record, notation);
                is_open
            });
        }
        if !(is_open && has_default) {
            return None;
        } else if is_order {
            notation.order = Some(DateOrder::Dmy);
            return None;
        }
        notation.mark = earlier.or(Some(DecimalMark::Point));
        match earlier {
            Some(_) => Some(Note::EarlierMark { cell: example }),
            None => {
                (has_point && delimiter == b'\t').then_some(Note::DecimalPoint { cell: example })
            }
        }
    }

    /// Reads a row for what it shows of the notation. Tells whether the cell is still ambiguous.
    fn learn_from(&self, record: &Records, notation: &mut Notation) -> bool {
        for &at in self.selected {
            let cell = record.cell(at).trim();
            match self.columns[at].kind {
                _ if notation.is_missing(cell) || self.columns[at].is_year_first => {}
                Some(Kind::Time) => drop(notation.time(cell)),
                Some(Kind::Number) | None => drop(notation.number(suffix::bare(cell))),
                _ => {}
            }
        }
        match self.fault {
            Fault::AmbiguousOrder => notation.order.is_none(),
            _ => notation.mark.is_none(),
        }
    }
}
