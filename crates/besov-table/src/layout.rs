//! Where a table starts, and what its columns are.

use std::collections::HashSet;

use crate::error::Problem;
use crate::notation::{Kind, Notation};
use crate::options::Options;
use crate::sample::{self, Line};
use crate::time::{self, DateOrder};

/// A column, as its first rows show it.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) kind: Option<Kind>,
    pub(crate) text: Option<String>,
    pub(crate) is_index: bool,
}

impl Column {
    /// The name in the header, or else `column1`, `column2`, ...
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Unset if the first rows hold only text and missing values.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// A cell that shows this to be a column of text.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// Whether the column only labels the rows, as pandas and R write it.
    pub fn is_index(&self) -> bool {
        self.is_index
    }
}

pub struct Layout {
    pub columns: Vec<Column>,
    pub has_header: bool,
    /// The last line before the data.
    pub last_skipped: u64,
    /// What was taken for something other than data.
    pub notes: Vec<String>,
}

/// The form in which names are compared: letter case, spaces and underscores do not count.
pub fn fold(name: &str) -> String {
    let kept = name.chars().filter(|&c| !c.is_whitespace() && c != '_');
    kept.flat_map(char::to_lowercase).collect()
}

/// Finds the header among `lines`. One that holds all the `expected` names needs no guess.
pub fn detect(
    lines: &[Line],
    notation: &Notation,
    options: &Options,
    expected: &[&str],
) -> Result<Layout, Problem> {
    if lines.is_empty() {
        return Err(options.header.map_or(Problem::Empty, Problem::NoSuchHeader));
    }
    let header = match options.header {
        Some(line) if lines[0].number != line => return Err(Problem::NoSuchHeader(line)),
        Some(_) => Some(0),
        None if options.no_header => None,
        None => match find_names(lines, expected) {
            Some(index) => Some(index),
            None => guess_header(lines, notation)?,
        },
    };
    let mut notes = Vec::new();
    let mut start =
        header.map_or_else(|| count_titles(lines, notation, options), |index| index + 1);
    match header {
        Some(0) => {}
        Some(index) => notes.push(format!(
            "took line {} as the header and skipped the lines above it (--header names another)",
            lines[index].number
        )),
        None if options.no_header => {}
        None => notes.push(format!(
            "found no header: the data start on line {}, and the columns are column1, column2, ...",
            lines[start].number
        )),
    }
    if let Some(units) = lines
        .get(start)
        .filter(|line| header.is_some() && is_units(line, notation))
    {
        notes.push(format!("skipped line {}, which holds units", units.number));
        start += 1;
    }
    Ok(Layout {
        columns: columns(header.map(|index| &lines[index]), &lines[start..], notation),
        has_header: header.is_some(),
        last_skipped: start.checked_sub(1).map_or(0, |index| lines[index].number),
        notes,
    })
}

fn find_names(lines: &[Line], expected: &[&str]) -> Option<usize> {
    let candidates = match expected {
        [] => return None,
        // A name such as "1" could as well be a value.
        _ if expected.iter().all(|name| name.parse::<f64>().is_ok()) => &lines[..1],
        _ => lines,
    };
    let width = sample::body(lines)
        .iter()
        .map(|line| line.cells.len())
        .min()?;
    let has = |line: &Line, name: &str| line.cells.iter().any(|cell| fold(cell) == fold(name));
    // A title may hold a name too, but it is narrower than the table.
    candidates.iter().position(|line| {
        line.cells.len() >= width
            && !line.is_comment()
            && expected.iter().all(|name| has(line, name))
    })
}

fn guess_header(lines: &[Line], notation: &Notation) -> Result<Option<usize>, Problem> {
    let body = sample::body(lines);
    let width = body.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    // The median, which one broken row cannot move.
    let mut widths: Vec<usize> = body.iter().map(|line| line.written).collect();
    let usual = *widths.select_nth_unstable(body.len() / 2).1;
    let is_value = |cell: &str| notation.kind_of(cell).is_some();
    let valued: Vec<usize> = (0..width)
        .filter(|&at| body.iter().any(|line| is_value(line.cell(at))))
        .collect();
    let is_data = |line: &Line| {
        !line.is_comment()
            && 2 * line.written > width.min(usual)
            && valued.iter().any(|&at| is_value(line.cell(at)))
            && !valued.iter().any(|&at| notation.is_text(line.cell(at)))
    };
    let Some(start) = lines.iter().position(is_data) else {
        return Ok(Some(
            lines
                .iter()
                .position(|line| line.written >= width)
                .unwrap_or(0),
        ));
    };
    let narrowest = body
        .iter()
        .filter(|line| is_data(line))
        .map(|line| line.cells.len())
        .min();
    let narrowest = narrowest.unwrap_or(width);
    // Lines that name most of the columns, the fullest and most word-like first, then the lowest.
    let names = |line: &Line| line.cells.iter().filter(|cell| !cell.is_empty()).count();
    let rank = |line: &Line| {
        let only_words = !line.cells.iter().any(|cell| is_value(cell));
        (
            !line.is_comment(),
            !is_units(line, notation),
            line.cells.len() >= narrowest,
            only_words,
        )
    };
    let is_candidate = |line: &Line| {
        line.cells.iter().any(|cell| notation.is_text(cell))
            && (line.cells.len() >= narrowest || 2 * names(line) > narrowest)
            && (!line.is_comment() || [width, usual].contains(&line.cells.len()))
    };
    let candidates = (0..start).filter(|&index| is_candidate(&lines[index]));
    if let Some(index) = candidates.max_by_key(|&index| rank(&lines[index])) {
        return Ok(Some(index));
    }
    // pandas numbers the columns of a frame that has no names.
    let first = &lines[start];
    let counts = |cells: &[String]| {
        cells
            .iter()
            .enumerate()
            .all(|(n, cell)| *cell == n.to_string())
    };
    let has_fractions = |at| body.iter().any(|line| line.cell(at).contains('.'));
    if first.cell(0).is_empty() && counts(&first.cells[1..]) {
        Ok(Some(start))
    } else if first.cells.len() > 1 && counts(&first.cells) && (0..width).all(has_fractions) {
        Err(Problem::AmbiguousHeader(first.number))
    } else {
        Ok(None)
    }
}

/// The number of lines of text above a table that has no header.
fn count_titles(lines: &[Line], notation: &Notation, options: &Options) -> usize {
    let is_title = |line: &Line| {
        line.is_comment()
            || (!options.no_header && line.cells.len() == 1 && notation.is_text(line.cell(0)))
    };
    lines.iter().position(|line| !is_title(line)).unwrap_or(0)
}

/// A line such as `(s),(m/s)`.
fn is_units(line: &Line, notation: &Notation) -> bool {
    let is_unit =
        |cell: &String| cell.starts_with(['(', '[']) && cell.contains(char::is_alphabetic);
    line.cells.iter().any(is_unit)
        && line
            .cells
            .iter()
            .all(|cell| is_unit(cell) || notation.is_missing(cell))
}

fn columns(header: Option<&Line>, rows: &[Line], notation: &Notation) -> Vec<Column> {
    let mut names = header.map_or(Vec::new(), |line| line.cells.clone());
    if header.is_some_and(Line::is_comment) {
        names[0] = names[0].trim_start_matches(['#', ' ']).to_owned();
    }
    let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if header.is_some_and(|header| lacks_index_name(header, rows, widest)) {
        names.insert(0, String::new());
    }
    // Beyond the header's own cells, a value means a broken row, not one more column.
    let width = header.map_or(widest, |line| widest.min(line.written).max(names.len()));
    names.resize(width, String::new());
    let column = |(at, name): (usize, String)| {
        let cells = || {
            rows.iter()
                .map(|row| row.cell(at))
                .filter(|cell| !notation.is_missing(cell))
        };
        let count = |kind| {
            cells()
                .filter(|cell| notation.kind_of(cell) == kind)
                .count()
        };
        let kind = [Some(Kind::Time), Some(Kind::Number), None]
            .into_iter()
            .max_by_key(|&kind| (count(kind), kind.is_some()));
        let kind = kind.flatten().filter(|_| cells().next().is_some());
        let is_compact = cells().count() >= 3 && cells().all(is_compact_date);
        let kind = if is_compact { Some(Kind::Time) } else { kind };
        let unnamed_first = at == 0 && header.is_some() && name.is_empty();
        // R labels a repeated row 7.1, beside 7. pandas writes no float without its point.
        let holds_labels = kind.is_none() || cells().any(|cell| cell.parse::<u64>().is_ok());
        Column {
            is_index: (unnamed_first || is_old_index(&name)) && !is_compact && holds_labels,
            name: match name.is_empty() {
                true if unnamed_first => "index".to_owned(),
                true => format!("column{}", at + 1),
                false => name,
            },
            text: cells()
                .next()
                .filter(|_| kind.is_none())
                .map(crate::error::excerpt),
            kind,
        }
    };
    names.into_iter().enumerate().map(column).collect()
}

/// What pandas calls an index that it saved and read back, once or more.
fn is_old_index(name: &str) -> bool {
    name.split('.').next() == Some("Unnamed: 0")
}

/// A date such as 20240131. Other numbers of eight digits hardly ever look so, row after row.
fn is_compact_date(cell: &str) -> bool {
    matches!(cell.parse(), Ok(18_000_000..22_000_000))
        && time::parse(cell, DateOrder::Ymd, 0).is_some()
}

/// R's `write.table` gives every row a distinct label, and the header no cell for it.
fn lacks_index_name(header: &Line, rows: &[Line], widest: usize) -> bool {
    let mut seen = HashSet::new();
    widest == header.written + 1
        && rows
            .iter()
            .all(|row| row.written == widest && seen.insert(row.cell(0)))
}
