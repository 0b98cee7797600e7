//! The first rows of a table, and the separator that makes the most sense of them.

use crate::error::Problem;
use crate::notation::Notation;
use crate::number::{self, DecimalMark};
use crate::records::Records;

/// The sample ends after this many rows that hold a value, so that a long preamble cannot fill it.
const SAMPLE_ROWS: usize = 100;
const SAMPLE_BYTES: usize = 256 << 10;

/// A row that is not blank, with its cells trimmed and without empty ones at its end.
pub struct Line {
    pub number: u64,
    pub cells: Vec<String>,
    /// The number of cells before the empty ones were dropped.
    pub written: usize,
}

impl Line {
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    pub fn is_comment(&self) -> bool {
        self.cell(0).starts_with("# ") || (self.cell(0).starts_with('#') && self.written == 1)
    }
}

/// The coming rows. One that cannot be split ends the sample, and is reported when its turn comes.
pub fn take(records: &mut Records, notation: &Notation) -> Result<Vec<Line>, Problem> {
    let (mut lines, mut with_values) = (Vec::new(), 0);
    let result = records.look_ahead(SAMPLE_BYTES, |record| {
        let mut cells: Vec<String> = record.cells().map(|cell| cell.trim().to_owned()).collect();
        let mut written = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // Where spaces separate cells, the mark of a comment has been split from its first word.
        if record.delimiter == b' ' && cells.len() > 1 && cells[0] == "#" {
            cells.remove(0);
            cells[0].insert_str(0, "# ");
            written -= 1;
        }
        let has_digits = |cell: &String| cell.contains(|c: char| c.is_ascii_digit());
        with_values += usize::from(
            cells
                .iter()
                .any(|cell| has_digits(cell) && !notation.is_missing(cell)),
        );
        if !cells.is_empty() {
            let line = Line {
                number: record.line(),
                cells,
                written,
            };
            with_values = if line.is_comment() { 0 } else { with_values };
            lines.push(line);
        }
        with_values < SAMPLE_ROWS
    });
    match result {
        Err(Problem::OpenQuote(_) | Problem::ManyColumns(_)) if lines.len() > 1 => Ok(lines),
        other => other.map(|()| lines),
    }
}

/// The later half of the rows, which is past any title and header.
pub fn body(lines: &[Line]) -> &[Line] {
    &lines[lines.len() / 2..]
}

/// The separator under which most of the text reads as numbers and dates.
pub fn detect_delimiter(records: &mut Records, notation: &Notation) -> Result<u8, Problem> {
    let mut best: Option<(usize, u8)> = None;
    for delimiter in *b"\t;,| " {
        records.delimiter = delimiter;
        let lines = match take(records, notation) {
            Err(Problem::OpenQuote(_)) => continue,
            Err(Problem::ManyColumns(_)) if best.is_some() || delimiter == b' ' => continue,
            other => other?,
        };
        if let Some(declared) = lines.first().and_then(declared_delimiter) {
            return Ok(declared);
        }
        let splits = match delimiter {
            b' ' => best.is_none() && is_aligned_by_spaces(&lines, notation),
            b',' if is_one_column_with_commas(&lines, notation) => false,
            _ => {
                2 * body(&lines).iter().filter(|line| line.written > 1).count() > body(&lines).len()
            }
        };
        let cells = lines.iter().flat_map(|line| &line.cells);
        let score = cells
            .filter(|cell| notation.kind_of(cell).is_some())
            .map(String::len)
            .sum();
        if splits && best.is_none_or(|(highest, _)| score > highest) {
            best = Some((score, delimiter));
        }
    }
    // With one column, any separator will do that numbers do not hold.
    Ok(best.map_or(b';', |(_, delimiter)| delimiter))
}

/// The separator of a first line such as `sep=;`, which Excel understands.
fn declared_delimiter(line: &Line) -> Option<u8> {
    match line.cell(0).as_bytes().strip_prefix(b"sep=")? {
        [] => Some(b'\t'),
        &[byte] => Some(byte).filter(|&byte| byte.is_ascii_punctuation() && byte != b'"'),
        _ => None,
    }
}

fn is_aligned_by_spaces(lines: &[Line], notation: &Notation) -> bool {
    let width = lines.last().map_or(0, |line| line.written);
    let is_plain = |cell: &String| cell.parse::<f64>().is_ok() || notation.is_missing(cell);
    // R writes no name over its row names, so its header is one cell short.
    let fits = |line: &Line| line.written == width || (line.written + 1 == width && width > 2);
    width > 1
        && lines.iter().all(|line| line.is_comment() || fits(line))
        && body(lines)
            .iter()
            .any(|line| line.cells.iter().skip(1).all(is_plain))
}

/// One name above numbers such as 12,5.
fn is_one_column_with_commas(lines: &[Line], notation: &Notation) -> bool {
    let is_number = |line: &Line| {
        let cell = line.cells.join(",");
        let reads = |mark| number::parse(&cell, mark).is_some();
        reads(DecimalMark::Comma) || reads(DecimalMark::Point) || notation.is_missing(&cell)
    };
    let header = lines
        .iter()
        .find(|line| !line.is_comment())
        .filter(|line| line.written == 1);
    header.is_some_and(|header| {
        notation.is_text(header.cell(0))
            && lines
                .iter()
                .filter(|line| line.number > header.number)
                .all(is_number)
    })
}
