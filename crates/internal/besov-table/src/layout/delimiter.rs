//! The separator that makes the most sense of a table's first rows.

use super::sample::{self, Line};
use crate::cell::{Notation, is_number};
use crate::error::Problem;
use crate::options::Options;
use crate::text::Records;

/// The separator that shows the `expected` names, or under which most of the text reads as values.
pub fn detect(
    records: &mut Records,
    notation: &Notation,
    options: &Options,
    expected: &[&str],
) -> Result<u8, Problem> {
    let earlier = options
        .fallback
        .as_ref()
        .and_then(|earlier| earlier.delimiter);
    let mut best: Option<((bool, usize, bool), u8)> = None;
    // A table of one column gets a separator that occurs neither in numbers nor in its cells.
    let mut absent = b';';
    for delimiter in earlier
        .filter(|&byte| byte.is_ascii_punctuation())
        .into_iter()
        .chain(*b"\t;,| ")
    {
        records.delimiter = delimiter;
        let lines = match sample::take(records, notation) {
            Err(Problem::OpenQuote(_)) => continue,
            Err(Problem::ManyColumns(_)) if best.is_some() || delimiter == b' ' => continue,
            other => other?,
        };
        if let Some(declared) = lines.first().and_then(declared_delimiter) {
            return Ok(declared);
        }
        let body = sample::body(&lines);
        let named = |is_wide: bool| {
            lines
                .iter()
                .any(|line| (line.written > 1) == is_wide && line.has_names(expected))
        };
        let has_names = named(true);
        let is_plausible =
            best.is_none_or(|((other_has_names, ..), _)| has_names && !other_has_names);
        let splits = match delimiter {
            _ if !has_names && named(false) && is_one_column_of_text(&lines, notation) => false,
            b' ' => {
                is_plausible
                    && (is_split_by_spaces(&lines, &body, notation)
                        || (has_names && expected.len() > 1)
                        || earlier == Some(b' ') && has_names)
            }
            b',' if is_one_column_with_commas(&lines, notation) => false,
            _ => 2 * body.iter().filter(|line| line.written > 1).count() > body.len(),
        };
        if delimiter == b';'
            && body.iter().any(|line| line.written > 1)
            && expected.len() == 1
            && named(false)
        {
            absent = b'\t';
        }
        let values = lines
            .iter()
            .flat_map(|line| &line.cells)
            .filter(|cell| notation.is_value(cell));
        let rows = || lines.iter().filter(|line| !line.is_comment);
        let is_regular = rows()
            .zip(rows().skip(1))
            .all(|(one, next)| one.written == next.written);
        let score = (has_names, values.map(String::len).sum(), is_regular);
        if splits && best.is_none_or(|(highest, _)| score > highest) {
            best = Some((score, delimiter));
        }
    }
    Ok(best.map_or(absent, |(_, delimiter)| delimiter))
}

/// The separator of a first line such as `sep=;`, which Excel understands.
fn declared_delimiter(line: &Line) -> Option<u8> {
    match line.cell(0).as_bytes().strip_prefix(b"sep=")? {
        [] => Some(b'\t'),
        &[byte] => Some(byte).filter(|&byte| byte.is_ascii_punctuation() && byte != b'"'),
        _ => None,
    }
}

/// Spaces also stand inside one value, as in `1 234,5` or `31 Jan 2024`, and between words.
fn is_split_by_spaces(lines: &[Line], body: &[&Line], notation: &Notation) -> bool {
    let width = body.iter().map(|line| line.written).max().unwrap_or(0);
    let is_plain = |cell: &String| cell.parse::<f64>().is_ok() || notation.is_missing(cell);
    let is_numbers = |line: &&Line| line.written == width && line.cells.iter().all(is_plain);
    let is_one_value = |line: &&Line| line.written > 1 && notation.is_value(line.raw.trim());
    // R writes no name over its row names, so its header is one cell short.
    let fits = |line: &Line| line.written == width || (line.written + 1 == width && width > 2);
    let is_names = |line: &Line| {
        line.written > 1
            && line.written + 1 >= width
            && !line.cells.iter().any(|cell| notation.is_value(cell))
    };
    let has_value = |line: &&Line| line.cells.iter().any(|cell| notation.is_value(cell));
    let is_regular = lines.iter().all(|line| line.is_comment || fits(line));
    width > 1
        && (is_regular
            && body
                .iter()
                .any(|line| line.cells.iter().skip(1).all(is_plain))
            || !body.iter().all(is_one_value)
                && body.iter().any(has_value)
                && (body.iter().any(is_numbers) || lines.iter().any(is_names)))
}

/// One name above cells that the separator would split into words, as `Route 66`.
fn is_one_column_of_text(lines: &[Line], notation: &Notation) -> bool {
    let rows = || lines.iter().filter(|line| !line.is_comment);
    rows().next().is_some_and(|header| header.written == 1)
        && rows()
            .skip(1)
            .all(|line| line.cells.iter().any(|cell| notation.is_text(cell)))
}

/// One name above numbers such as 12,5.
fn is_one_column_with_commas(lines: &[Line], notation: &Notation) -> bool {
    let is_number = |line: &Line| {
        let cell = line.cells.join(",");
        is_number(&cell) || notation.is_missing(&cell)
    };
    let header = lines
        .iter()
        .find(|line| !line.is_comment)
        .filter(|line| line.written == 1);
    header.is_some_and(|header| {
        notation.is_text(header.cell(0))
            && lines
                .iter()
                .filter(|line| line.number > header.number)
                .all(is_number)
    })
}
