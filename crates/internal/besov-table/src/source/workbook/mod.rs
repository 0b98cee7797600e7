//! One sheet of a workbook: xlsx, xlsb, xls or ods.

mod book;
mod dates;

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader, SheetType, SheetVisible};

use super::archive::Mentions;
use super::csv::Csv;
use super::{Rewritten, pipe};
use crate::cell::{Notation, UNCOMPUTED, fold, is_number};
use crate::error::{MAX_COLUMNS, Problem, list};
use crate::note::Note;
use crate::time::Clock;
use book::{Book, Position, damaged};
use dates::Serials;

/// The rows that show where a sheet's table lies, and what its columns are called.
const FIRST_ROWS: u32 = 1000;

/// The sheet as CSV, and a note if it had to be chosen.
pub fn read(
    file: File,
    mentions: Mentions,
    sheet: Option<&str>,
    expected: &[&str],
    csv: Csv,
) -> Result<Rewritten, Problem> {
    let prepare = AssertUnwindSafe(|| {
        let mut book = Book::open(file, mentions)?;
        choose(&mut book, sheet, expected).map(|chosen| (book, chosen))
    });
    let (mut book, sheet_chosen) =
        catch_unwind(prepare).unwrap_or_else(|_| Err(damaged("its decoder failed")))?;
    let names = book.sheets.sheet_names();
    let note = (sheet.is_none() && names.len() > 1).then(|| Note::Sheet {
        name: sheet_chosen.name.clone(),
        sheets: names,
    });
    let strays = sheet_chosen
        .summaries
        .values()
        .filter(|column| !column.is_uncomputed());
    let stray = strays
        .filter_map(|column| column.first_without_result)
        .min();
    let notes = note
        .into_iter()
        .chain(stray.map(|row| Note::Uncomputed {
            line: u64::from(row) + 1,
        }))
        .collect();
    let bytes = pipe::from_writer("workbook", move |out| {
        write(&mut book, sheet_chosen, csv, out)
    })?;
    Ok(Rewritten {
        notes,
        ..Rewritten::of(bytes)
    })
}

/// What the first rows of a sheet show.
struct Sheet {
    name: String,
    columns: Range<u32>,
    has_expected_names: bool,
    /// The first row with a number or a date. Those above it are titles and names.
    first_values: u32,
    summaries: HashMap<u32, ColumnSummary>,
}

/// What a column holds.
#[derive(Clone, Copy, Default)]
struct ColumnSummary {
    serials: Serials,
    values: usize,
    /// The formulas with no result, or with the 0 that some writers put in its place.
    placeholders: usize,
    has_result: bool,
    first_without_result: Option<u32>,
}

impl ColumnSummary {
    /// A row of totals that was never computed does not spoil the values above it.
    fn is_uncomputed(&self) -> bool {
        !self.has_result && self.placeholders > self.values
    }
}

/// The sheet of that name or number. Otherwise the first that has the `expected` names, or any cell.
fn choose(book: &mut Book, wanted: Option<&str>, expected: &[&str]) -> Result<Sheet, Problem> {
    let sheets = book.sheets.sheets_metadata().to_vec();
    if let Some(wanted) = wanted {
        let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let found = (sheets.iter().find(|sheet| sheet.name == wanted))
            .or_else(|| {
                sheets
                    .iter()
                    .find(|sheet| fold(&sheet.name) == fold(wanted))
            })
            .or_else(by_number)
            .ok_or_else(|| Problem::NoSuchSheet {
                name: wanted.to_owned(),
                known: list(sheets.iter().map(|sheet| &*sheet.name)),
            })?;
        return look_at(book, &found.name, expected)?.ok_or(Problem::Empty);
    }
    let mut first = None;
    for sheet in &sheets {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            match look_at(book, &sheet.name, expected)? {
                Some(sheet) if sheet.has_expected_names => return Ok(sheet),
                other => first = first.or(other),
            }
        }
    }
    first.ok_or(Problem::Empty)
}

/// What the first rows show, unless the sheet is empty.
fn look_at(book: &mut Book, name: &str, expected: &[&str]) -> Result<Option<Sheet>, Problem> {
    let mut unseen: Vec<String> = expected.iter().map(|name| fold(name)).collect();
    let (mut top, mut left, mut right, mut first_values) = (None, u32::MAX, 0, u32::MAX);
    let (mut summaries, has_placeholders) = (
        HashMap::<u32, ColumnSummary>::new(),
        book.mentions.recalculation,
    );
    book.visit_cells(name, &mut |(row, column), value, is_formula| {
        if row.saturating_sub(*top.get_or_insert(row)) >= FIRST_ROWS {
            return Ok(ControlFlow::Break(()));
        }
        (left, right) = (left.min(column), right.max(column));
        if !unseen.is_empty() {
            let text = fold(&value.to_string());
            unseen.retain(|name| *name != text);
        }
        let summary = summaries.entry(column).or_default();
        match value {
            Data::Empty => {
                summary.placeholders += 1;
                summary.first_without_result.get_or_insert(row);
            }
            Data::Float(0.0) if is_formula && has_placeholders => summary.placeholders += 1,
            _ if is_formula => summary.has_result = true,
            Data::String(text) if row > first_values || !is_number(text) => {
                summary.values += usize::from(row > first_values)
            }
            _ => (summary.values, first_values) = (summary.values + 1, first_values.min(row)),
        }
        if is_formula {
            first_values = first_values.min(row);
        }
        if let Data::DateTime(time) = value {
            summary.serials.add(time);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(top.map(|_| Sheet {
        name: name.to_owned(),
        columns: left..right.saturating_add(1),
        has_expected_names: unseen.is_empty(),
        first_values,
        summaries,
    }))
}

fn write(book: &mut Book, sheet: Sheet, csv: Csv, out: &mut dyn Write) -> Result<(), Problem> {
    if sheet.columns.len() > MAX_COLUMNS {
        return Err(Problem::ManyColumns(1));
    }
    let (name, merged) = (sheet.name.clone(), book.merged_rows(&sheet.name)?);
    let mut rows = Rows {
        sheet,
        merged,
        fills: HashMap::new(),
        is_1904: book.is_1904(),
        row: 0,
        csv,
        out,
    };
    book.visit_cells(&name, &mut |at, value, is_formula| {
        rows.add(at, value, is_formula).map(ControlFlow::Continue)
    })?;
    rows.end_row()
}

/// Writes cells that come in order as records.
struct Rows<'a> {
    sheet: Sheet,
    /// The last row of each merged cell.
    merged: HashMap<Position, u32>,
    /// For a column, the last row and the value of its latest merged cell.
    fills: HashMap<u32, (u32, Data)>,
    is_1904: bool,
    row: u32,
    csv: Csv,
    out: &'a mut dyn Write,
}

impl Rows<'_> {
    fn add(
        &mut self,
        (row, column): Position,
        value: &Data,
        is_formula: bool,
    ) -> Result<(), Problem> {
        while self.row < row {
            self.end_row()?;
        }
        // A remark in the margin, far down and left of the table, belongs to no column.
        let Some(place) = column
            .checked_sub(self.sheet.columns.start)
            .map(|place| place as usize)
        else {
            return Ok(());
        };
        let is_placeholder = is_formula && matches!(value, Data::Empty | Data::Float(0.0));
        let is_uncomputed = is_placeholder
            && self
                .sheet
                .summaries
                .get(&column)
                .is_some_and(ColumnSummary::is_uncomputed);
        if row < self.row || place < self.csv.cells() {
            return Err(damaged("its cells are out of order"));
        } else if place >= MAX_COLUMNS {
            return Err(Problem::ManyColumns(u64::from(row) + 1));
        }
        self.fill_to(place);
        match is_uncomputed {
            true => self.csv.text(UNCOMPUTED),
            false => self.write_cell(column, value),
        }
        // A name that is merged with the cell below is not also that row's unit.
        if let Some(&last) = self
            .merged
            .get(&(row, column))
            .filter(|_| row >= self.sheet.first_values)
        {
            self.fills.insert(column, (last, value.clone()));
        }
        Ok(())
    }

    /// Adds cells until there are so many: those of merged cells above, and blank ones.
    fn fill_to(&mut self, cells: usize) {
        for place in self.csv.cells()..cells {
            let column = self.sheet.columns.start + place as u32;
            match self
                .fills
                .get(&column)
                .filter(|(last, _)| self.row <= *last)
            {
                Some((_, value)) => self.write_cell(column, &value.clone()),
                None => self.csv.blank(),
            }
        }
    }

    fn end_row(&mut self) -> Result<(), Problem> {
        let width = self.sheet.columns.len();
        match self.csv.cells() {
            // Two cells mark an empty row as well as any number.
            0 => (0..width.min(2)).for_each(|_| self.csv.blank()),
            _ => self.fill_to(width),
        }
        let record = self.csv.end(u64::from(self.row) + 1)?;
        self.row = self.row.saturating_add(1);
        Ok(self.out.write_all(record.as_bytes())?)
    }

    fn write_cell(&mut self, column: u32, value: &Data) {
        let csv = &mut self.csv;
        match value {
            Data::Float(number) => csv.float(*number),
            Data::Int(number) => csv.plain(number),
            Data::Bool(truth) => csv.plain(truth),
            Data::DateTime(time) => {
                let serials = &mut self.sheet.summaries.entry(column).or_default().serials;
                serials.add(time);
                csv.plain(serials.text(time, self.is_1904));
            }
            // OpenDocument writes 13:30 as PT13H30M00S.
            Data::DurationIso(text) if let Ok(seconds) = Notation::clock(text) => {
                csv.plain(Clock(i128::from((seconds * 1e6).round() as i64) * 1000));
            }
            Data::String(text) => csv.text(text),
            other => csv.text(&other.to_string()),
        }
    }
}
