//! Where a table starts and what its columns are, as its first rows show.

mod column;
mod delimiter;
mod footer;
mod foreign;
mod grid;
mod header;
mod profile;
mod sample;
mod spacing;
mod suffixes;

use std::collections::HashSet;

use crate::cell::{Notation, unescape_formula};
use crate::error::Problem;
use crate::note::Note;
use crate::options::{DateOrder, DecimalMark, Options};
use crate::source::Form;
use crate::text::{Alignment, Records};
pub use column::Column;
pub use grid::{Grid, Row};
pub use profile::Profile;
use sample::Line;
pub use spacing::Spacing;

pub struct Layout {
    pub columns: Vec<Column>,
    pub grid: Grid,
    pub has_header: bool,
    /// What was taken for something other than data.
    pub notes: Vec<Note>,
}

/// Finds the separator and the header, and leaves the records at the first row of data.
pub fn detect(
    records: &mut Records,
    notation: &mut Notation,
    options: &Options,
    expected: &[&str],
) -> Result<Layout, Problem> {
    let form = records.source.form;
    records.hurry = options.hurry;
    if let Some(header) = options.header.filter(|_| !form.is_named()) {
        records.skip_to_line(header)?;
    }
    if form == Form::Text {
        records.delimiter = match options.delimiter {
            Some(delimiter) if delimiter.is_ascii() => delimiter,
            _ => delimiter::detect(records, notation, options, expected)?,
        };
    } else if form != Form::Cells {
        notation.mark.get_or_insert(DecimalMark::Point);
    }
    let mut lines = sample::take(records, notation)?;
    let first = lines.first().filter(|_| form == Form::Text);
    if first.is_some_and(|line| line.cells.iter().any(|cell| cell.contains('\0'))) {
        return Err(Problem::NotText("binary data"));
    }
    if let Some(format) = first.and_then(|_| foreign::format(&lines)) {
        return Err(Problem::NotText(format));
    }
    let hint = first
        .filter(|line| line.cell(0).starts_with("sep="))
        .map(|line| line.number);
    lines.drain(..usize::from(hint.is_some()));
    if lines.is_empty() {
        return Err(options.header.map_or(Problem::Empty, Problem::NoSuchHeader));
    }
    notation.order = notation
        .order
        .or_else(|| earlier_order(&lines, notation, options));

    let mut notes = Vec::new();
    let (header, start) = match form {
        Form::Records | Form::Cells => (Some(0), 1),
        _ => header::find(&lines, notation, options, expected, &mut notes)?,
    };
    let last_skipped = start.checked_sub(1).map(|index| lines[index].number);
    records.skip_to_line(last_skipped.or(hint).unwrap_or(0) + 1)?;
    let mut rows = lines.split_off(start);
    if !rows.iter().all(|row| row.is_comment) {
        rows.retain(|row| !row.is_comment);
    }
    let header = header.map(|index| &lines[index]);
    let names = match header {
        Some(header) if form.is_named() => Vec::from_iter(
            (0..header.written).map(|at| unescape_formula(header.cell(at)).to_owned()),
        ),
        _ => names(header, &rows, notation, options, &mut notes)?,
    };
    let alignment = (records.delimiter == b' ').then(|| align(header, &mut rows, names.len()));
    let mut columns = column::from_sample(
        names,
        header.is_some(),
        &records.source.declared,
        &rows,
        notation,
    );
    if let Some(header) = header {
        columns[0].alias = alias(header);
    }
    Ok(Layout {
        grid: Grid::new(&columns, alignment, form, notation),
        columns,
        has_header: header.is_some(),
        notes,
    })
}

/// The order of an earlier table's dates, unless a date here cannot be read so.
fn earlier_order(lines: &[Line], notation: &Notation, options: &Options) -> Option<DateOrder> {
    let order = options.fallback.as_ref()?.dates?;
    let contradicts = |cell: &String| {
        !notation.is_date(cell, order)
            && [DateOrder::Dmy, DateOrder::Mdy]
                .iter()
                .any(|&other| notation.is_date(cell, other))
    };
    (!sample::body(lines)
        .iter()
        .flat_map(|line| &line.cells)
        .any(contradicts))
    .then_some(order)
}

/// One name for each column, which is empty where the header gives none.
fn names(
    header: Option<&Line>,
    rows: &[Line],
    notation: &Notation,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Vec<String>, Problem> {
    let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let Some(header) = header else {
        return Ok(vec![String::new(); widest]);
    };
    let mut names: Vec<String> = header
        .cells
        .iter()
        .map(|name| unescape_formula(name).to_owned())
        .collect();
    if header.is_comment {
        names[0] = header.first_word().to_owned();
    }
    if widest == header.written + 1 && rows.iter().all(|row| row.written == widest) {
        let told = options.row_names
            || options
                .fallback
                .as_ref()
                .is_some_and(|earlier| earlier.row_names);
        if !told && !start_with_names(rows, notation) {
            return Err(Problem::ShortHeader {
                line: header.number,
                names: header.written,
            });
        } else if !told {
            notes.push(Note::RowNames);
        }
        names.insert(0, String::new());
    }
    // A value beyond the header's last cell is an error in its row, so it adds no column.
    names.resize(widest.min(header.written).max(names.len()), String::new());
    Ok(names)
}

/// R's `write.table` gives every row a distinct name, and the header no cell for it.
/// The names are quoted beside bare numbers, or are words, or count from 1.
fn start_with_names(rows: &[Line], notation: &Notation) -> bool {
    let mut seen = HashSet::new();
    let counts = rows
        .iter()
        .zip(1..)
        .all(|(row, n): (_, usize)| row.cell(0) == n.to_string());
    // A number that was split at its comma, as 100,000 or 20,05, leaves a cell with a leading zero or of three digits.
    let has_leading_zero =
        |cell: &String| cell.len() > 1 && cell.starts_with('0') && cell.parse::<u32>().is_ok();
    let is_group = |cell: &String| cell.len() == 3 && cell.parse::<u32>().is_ok();
    let last_cells = || rows.iter().filter_map(|row| row.cells.last());
    let is_split_number = last_cells().any(has_leading_zero)
        || (rows[0].delimiter == b',' && last_cells().all(is_group));
    rows.iter().all(|row| seen.insert(row.cell(0)))
        && (rows.iter().all(|row| row.starts_with_quotes_alone)
            || (!is_split_number
                && (counts || rows.iter().all(|row| notation.is_text(row.cell(0))))))
}

/// Finds the characters that each column spans, with the header if it lines up, and moves the cells of short rows to their columns.
fn align(header: Option<&Line>, rows: &mut [Line], width: usize) -> Alignment {
    let header = header.map(|line| match line.is_comment {
        true => line.raw.replacen(['#', '%'], " ", 1),
        false => line.raw.clone(),
    });
    let texts = || rows.iter().map(|row| &*row.raw);
    let alignment = Alignment::of(texts().chain(header.as_deref()), width)
        .or_else(|| Alignment::of(texts(), width))
        .unwrap_or_default();
    for row in rows.iter_mut().filter(|row| row.written < width) {
        let columns = alignment.columns(&row.raw, width).unwrap_or_default();
        let cells = std::mem::replace(&mut row.cells, vec![String::new(); width]);
        columns
            .into_iter()
            .zip(cells)
            .for_each(|(at, cell)| row.cells[at] = cell);
    }
    alignment
}

/// A first name that starts with `#` or `%` is found with its mark and without it.
fn alias(header: &Line) -> Option<String> {
    let other = if header.is_comment {
        header.cell(0)
    } else {
        header.first_word()
    };
    header
        .cell(0)
        .starts_with(['#', '%'])
        .then(|| other.to_owned())
}
