//! The first rows of a table.

use crate::cell::{Notation, fold, suffix, unescape_formula};
use crate::error::Problem;
use crate::text::{Look, Records, is_comment};

/// The sample ends after this many rows that hold a digit, so that a long preamble cannot fill it.
const SAMPLE_ROWS: usize = 100;
/// A row without a digit counts as this fraction of a row.
const TEXT_ROW_SHARE: f64 = 0.1;
/// The sample of a live stream that pauses may end after this many rows.
const MIN_LIVE_ROWS: usize = 10;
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
    /// A blank cell holds the name that its column would get, beside some name that is written.
    pub fn has_names(&self, names: &[&str]) -> bool {
        if names.is_empty() {
            return false;
        }
        let cells = self.cells.iter().map(|cell| unescape_formula(cell));
        let written = Vec::from_iter(cells.chain([self.first_word()]).map(fold));
        let is_implied = |name: &str| match name.strip_prefix("column").map(str::parse::<usize>) {
            Some(Ok(number @ 2..)) => number <= self.written && self.cell(number - 1).is_empty(),
            _ => name == "index" && self.cell(0).is_empty(),
        };
        let mut is_named = false;
        names.iter().map(|name| fold(name)).all(|name| {
            let is_written = written.contains(&name);
            is_named |= is_written;
            is_written || is_implied(&name)
        }) && is_named
    }
}

/// The coming rows. One that cannot be read ends the sample, and its error is returned when the reader reaches it.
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
            1..MIN_LIVE_ROWS
                if hurry && (lines.len() > 1 || !lines[0].raw.contains(char::is_alphabetic)) =>
            {
                Look::IfReady
            }
            ..MIN_LIVE_ROWS => Look::Wait,
            MIN_LIVE_ROWS..SAMPLE_ROWS => Look::IfReady,
            _ => Look::Stop,
        }
    });
    if !records.source.form.is_named() {
        trim_footer(&mut lines, notation);
        trim_trailing_words(&mut lines, notation);
    }
    match result {
        Ok(_) | Err(Problem::OpenQuote(_) | Problem::ManyColumns(_)) if lines.len() > 1 => {
            Ok(lines)
        }
        other => other.and_then(|_| records.check()).map(|()| lines),
    }
}

/// Drops from the end of a sample the lines with far fewer values than the others, so that they do not blur the kinds.
fn trim_footer(lines: &mut Vec<Line>, notation: &Notation) {
    let values = |line: &Line| {
        line.cells
            .iter()
            .filter(|cell| notation.is_value(cell))
            .count()
    };
    let Some(middle) = lines.get(lines.len() / 2).filter(|line| line.written > 1) else {
        return;
    };
    let usual = values(middle);
    let is_prose = |line: &&Line| {
        let is_misshapen = line.written != middle.written
            || line.cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        is_misshapen && !notation.is_value(line.cell(0)) && 2 * values(line) <= usual
    };
    if usual > 0 && !middle.is_comment {
        let prose = lines.iter().rev().take_while(is_prose).count();
        lines.truncate(lines.len() - prose);
    }
}

/// Drops the words that a few rows have after their last value, unless the header has names for them.
fn trim_trailing_words(lines: &mut [Line], notation: &Notation) {
    let is_value = |cell: &String| notation.is_value(suffix::bare(cell));
    let is_word =
        |cell: &String| notation.is_text(cell) && !cell.contains(|c: char| c.is_ascii_digit());
    let (upper, lower) = lines.split_at(lines.len() / 2);
    let Some(usual) = lower
        .first()
        .map(|line| line.written)
        .filter(|&usual| lower.iter().any(|line| line.written > usual))
    else {
        return;
    };
    let is_named = |start: &usize| {
        upper[..*start]
            .last()
            .is_some_and(|header| header.written <= usual)
    };
    let is_data = |line: &Line| line.written == usual && line.cells.last().is_some_and(is_value);
    let Some(start) = upper.iter().position(is_data).filter(is_named) else {
        return;
    };
    for line in &mut lines[start..] {
        if line.cells.len() > usual
            && is_value(&line.cells[usual - 1])
            && line.cells[usual..].iter().all(is_word)
        {
            line.cells.truncate(usual);
            line.written = usual;
        }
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
