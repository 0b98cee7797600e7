//! The first rows of a table.

use crate::cell::{Notation, fold, unguard};
use crate::error::Problem;
use crate::text::{Look, Records, is_comment};

/// The sample ends after this many rows that hold a digit, so that a long preamble cannot fill it.
const SAMPLE_ROWS: usize = 100;
/// A row without a digit counts for this share of one.
const TEXT_ROW_SHARE: f64 = 0.1;
/// A live stream that pauses is judged by this many.
const LEAST_ROWS: usize = 10;
const SAMPLE_BYTES: usize = 256 << 10;

/// A row that is not blank, with its cells trimmed and without empty ones at its end.
pub struct Line {
    pub number: u64,
    pub cells: Vec<String>,
    /// The number of cells before the empty ones were dropped.
    pub written: usize,
    pub raw: String,
    pub delimiter: u8,
    pub is_comment: bool,
    /// The first cell is quoted, and some other is not.
    pub starts_with_quotes_alone: bool,
}

impl Line {
    fn of(record: &Records) -> Option<Self> {
        let mut cells: Vec<String> = record.cells().map(|cell| cell.trim().to_owned()).collect();
        let mut written = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let is_named = record.source.form.is_named();
        // A header stays, even if all its names are empty.
        if is_named && record.line() == 0 && cells.is_empty() {
            cells.push(String::new());
        }
        let is_comment = is_comment(cells.first()?, written, record.delimiter) && !is_named;
        // Where spaces separate cells, the mark of a comment has been split from its first word.
        if is_comment
            && record.delimiter == b' '
            && cells.len() > 1
            && cells[0].trim_matches(['#', '%']).is_empty()
        {
            let mark = cells.remove(0);
            cells[0] = format!("{mark} {}", cells[0]);
            written -= 1;
        }
        Some(Self {
            number: record.line(),
            cells,
            written,
            raw: record.raw().to_owned(),
            delimiter: record.delimiter,
            is_comment,
            starts_with_quotes_alone: record.raw().trim_start().starts_with('"')
                && record.quoted_cells() < written,
        })
    }

    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    /// The first cell, without the mark of a comment.
    pub fn first_word(&self) -> &str {
        self.cell(0).trim_start_matches(['#', '%', ' '])
    }

    /// Whether the line holds all these names, of which there is at least one.
    pub fn has_names(&self, names: &[&str]) -> bool {
        let cells = || {
            self.cells
                .iter()
                .map(|cell| unguard(cell))
                .chain([self.first_word()])
        };
        let mut folded = None;
        !names.is_empty()
            && names.iter().all(|name| {
                folded
                    .get_or_insert_with(|| cells().map(fold).collect::<Vec<_>>())
                    .contains(&fold(name))
            })
    }
}

/// The coming rows. One that cannot be read ends the sample, and is reported when its turn comes.
pub fn take(records: &mut Records, notation: &Notation) -> Result<Vec<Line>, Problem> {
    let (mut lines, mut rows) = (Vec::new(), 0.0);
    let hurry = records.hurry;
    let result = records.look_ahead(SAMPLE_BYTES, Look::Wait, |record| {
        if let Some(line) = Line::of(record) {
            let has_digit = |cell: &String| {
                cell.contains(|c: char| c.is_ascii_digit()) && !notation.is_missing(cell)
            };
            rows += if line.cells.iter().any(has_digit) {
                1.0
            } else {
                TEXT_ROW_SHARE
            };
            rows = if line.is_comment { 0.0 } else { rows };
            lines.push(line);
        }
        match rows as usize {
            // A line alone may be a header whose names hold digits.
            1..LEAST_ROWS
                if hurry && (lines.len() > 1 || !lines[0].raw.contains(char::is_alphabetic)) =>
            {
                Look::IfReady
            }
            ..LEAST_ROWS => Look::Wait,
            LEAST_ROWS..SAMPLE_ROWS => Look::IfReady,
            _ => Look::Stop,
        }
    });
    match result {
        Ok(_) | Err(Problem::OpenQuote(_) | Problem::ManyColumns(_)) if lines.len() > 1 => {
            Ok(lines)
        }
        other => other.and_then(|_| records.check()).map(|()| lines),
    }
}

/// The later half of the rows that are no comments, which is past any title and header.
pub fn body(lines: &[Line]) -> Vec<&Line> {
    let mut rows: Vec<&Line> = lines.iter().filter(|line| !line.is_comment).collect();
    if rows.is_empty() {
        rows.extend(lines);
    }
    rows.split_off(rows.len() / 2)
}
