//! What was skipped or assumed in rows that were read without an error, counted for the notes.

use crate::error::excerpt;
use crate::note::Note;
use crate::text::Records;

#[derive(Default)]
pub struct Observations {
    /// Whether times without and with a zone were seen.
    pub zones: [bool; 2],
    pub short_years: bool,
    pub comments: u64,
    /// The first line of the footer.
    pub footer: Option<u64>,
    trailing_words: Option<Note>,
    /// The lines of the first few quoted cells that seem to hold rows, and the number of such cells.
    quoted_rows: Vec<(u64, u64)>,
    cells_with_rows: usize,
}

impl Observations {
    /// Records a quoted cell that holds whole rows, as happens between two stray quotes such as ditto or inch marks.
    #[inline]
    pub fn check_quotes(&mut self, record: &Records, width: usize) {
        let (first, last) = (record.line(), record.last_line());
        if last == first {
            return;
        }
        let separators = |text: &str| text.matches(char::from(record.delimiter)).count();
        let holds_rows = |cell: &str| {
            let lines: Vec<_> = cell
                .split(['\n', '\r'])
                .filter(|line| !line.is_empty())
                .collect();
            let whole = lines
                .get(1..lines.len().saturating_sub(1))
                .unwrap_or_default();
            separators(cell) == (width - 1) * (last - first) as usize
                || (!whole.is_empty() && whole.iter().all(|line| separators(line) == width - 1))
        };
        if width > 1
            && record
                .cells()
                .filter(|cell| cell.contains(['\n', '\r']))
                .any(holds_rows)
        {
            self.cells_with_rows += 1;
            if self.quoted_rows.len() < 5 {
                self.quoted_rows.push((first, last));
            }
        }
    }

    pub fn add_trailing_words(&mut self, record: &Records, width: usize) {
        if let Some(Note::TrailingWords { rows, .. }) = &mut self.trailing_words {
            *rows += 1;
        } else {
            let text = excerpt(Vec::from_iter(record.cells().skip(width)).join(" ").trim());
            self.trailing_words = Some(Note::TrailingWords {
                line: record.line(),
                text,
                rows: 1,
            });
        }
    }

    pub fn notes(&self, first_year: i16) -> impl Iterator<Item = Note> {
        let quotes = (!self.quoted_rows.is_empty()).then(|| Note::StrayQuotes {
            lines: self.quoted_rows.clone(),
            more: self.cells_with_rows - self.quoted_rows.len(),
        });
        let count = self.comments;
        [
            quotes,
            self.trailing_words.clone(),
            self.footer.map(|line| Note::Footer { line }),
            (count > 0).then_some(Note::Comments { count }),
            (self.zones == [true; 2]).then_some(Note::MixedZones),
            self.short_years.then_some(Note::ShortYears { first_year }),
        ]
        .into_iter()
        .flatten()
    }
}
