//! One sheet of a workbook: xlsx, xlsb, xls or ods.

use std::fs::File;
use std::io::{BufReader, Seek, Write};
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets};

use super::csv::Csv;
use super::pipe::{self, Bytes};
use crate::cell::fold;
use crate::error::{MAX_COLUMNS, Problem, list};
use crate::note::Note;

/// The rows that show where a sheet's table lies, and what its columns are called.
const FIRST_ROWS: u32 = 1000;

type Book = Sheets<BufReader<File>>;

/// The sheet as CSV, and a note if it had to be chosen.
pub fn read(
    file: File,
    sheet: Option<&str>,
    expected: &[&str],
    csv: Csv,
) -> Result<(Bytes, Vec<Note>), Problem> {
    let prepare = AssertUnwindSafe(|| {
        let mut book = open(file)?;
        choose(&mut book, sheet, expected).map(|chosen| (book, chosen))
    });
    let (mut book, sheet_chosen) =
        catch_unwind(prepare).unwrap_or_else(|_| Err(damaged("its decoder failed")))?;
    let names = book.sheet_names();
    let note = (sheet.is_none() && names.len() > 1).then(|| Note::Sheet {
        name: sheet_chosen.name.clone(),
        sheets: names,
    });
    let write = move |out: &mut dyn Write| write(&mut book, &sheet_chosen, csv, out);
    Ok((pipe::from_writer("workbook", write)?, Vec::from_iter(note)))
}

fn open(file: File) -> Result<Book, Problem> {
    let from_start = || -> Result<_, Problem> {
        (&file).rewind()?;
        Ok(BufReader::new(file.try_clone()?))
    };
    if let Ok(book) = calamine::Xlsx::new(from_start()?) {
        Ok(Sheets::Xlsx(book))
    } else if let Ok(book) = calamine::Xlsb::new(from_start()?) {
        Ok(Sheets::Xlsb(book))
    } else if let Ok(book) = calamine::Ods::new(from_start()?) {
        Ok(Sheets::Ods(book))
    } else if let Ok(book) = calamine::Xls::new(from_start()?) {
        Ok(Sheets::Xls(book))
    } else {
        Err(damaged(
            "it is damaged, has a password, or is another kind of document",
        ))
    }
}

struct Sheet {
    name: String,
    /// The columns that the first rows use.
    columns: Range<u32>,
    has_expected_names: bool,
}

/// The sheet of that name or number. Otherwise the first that has the `expected` names, or any cell.
fn choose(book: &mut Book, wanted: Option<&str>, expected: &[&str]) -> Result<Sheet, Problem> {
    let sheets = book.sheets_metadata().to_vec();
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
    let (mut top, mut left, mut right) = (None, u32::MAX, 0);
    visit_cells(book, name, &mut |(row, column), value| {
        if row.saturating_sub(*top.get_or_insert(row)) >= FIRST_ROWS {
            return Ok(ControlFlow::Break(()));
        }
        (left, right) = (left.min(column), right.max(column));
        if !unseen.is_empty() {
            let text = fold(&value.to_string());
            unseen.retain(|name| *name != text);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(top.map(|_| Sheet {
        name: name.to_owned(),
        columns: left..right.saturating_add(1),
        has_expected_names: unseen.is_empty(),
    }))
}

type Visitor<'a> = dyn FnMut((u32, u32), &Data) -> Result<ControlFlow<()>, Problem> + 'a;

/// Shows `visit` the cells that are not empty, row by row. Those of xlsx are never all in memory.
fn visit_cells(book: &mut Book, name: &str, visit: &mut Visitor) -> Result<(), Problem> {
    if let Sheets::Xlsx(book) = book {
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let value = Data::from(cell.get_value().clone());
            if value != Data::Empty && visit(cell.get_position(), &value)?.is_break() {
                break;
            }
        }
        return Ok(());
    }
    let range = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        if visit((top + row as u32, left + column as u32), value)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn write(book: &mut Book, sheet: &Sheet, mut csv: Csv, out: &mut dyn Write) -> Result<(), Problem> {
    if sheet.columns.len() > MAX_COLUMNS {
        return Err(Problem::ManyColumns(1));
    }
    let mut end_row = |csv: &mut Csv, row: u32| -> Result<(), Problem> {
        // Two cells mark an empty row as well as any number.
        let width = sheet
            .columns
            .len()
            .min(if csv.cells() == 0 { 2 } else { usize::MAX });
        (csv.cells()..width).for_each(|_| csv.blank());
        Ok(out.write_all(csv.end(u64::from(row) + 1)?.as_bytes())?)
    };
    let mut current = 0;
    visit_cells(book, &sheet.name, &mut |(row, column), value| {
        for done in current..row {
            end_row(&mut csv, done)?;
        }
        // A remark in the margin, far down and left of the table, belongs to no column.
        if let Some(place) = column.checked_sub(sheet.columns.start) {
            if row < current || (place as usize) < csv.cells() {
                return Err(damaged("its cells are out of order"));
            } else if place as usize >= MAX_COLUMNS {
                return Err(Problem::ManyColumns(u64::from(row) + 1));
            }
            (csv.cells()..place as usize).for_each(|_| csv.blank());
            write_cell(value, &mut csv);
        }
        current = current.max(row);
        Ok(ControlFlow::Continue(()))
    })?;
    end_row(&mut csv, current)
}

fn write_cell(value: &Data, csv: &mut Csv) {
    match value {
        Data::Float(number) => csv.float(*number),
        Data::Int(number) => csv.plain(number),
        Data::Bool(truth) => csv.plain(truth),
        Data::DateTime(time) => csv.plain(time_text(time)),
        // OpenDocument writes 13:30 as PT13H30M00S.
        Data::DurationIso(text) => {
            csv.text(&text.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"));
        }
        Data::String(text) => csv.text(text),
        other => csv.text(&other.to_string()),
    }
}

/// ISO 8601 to the millisecond, which is all that a workbook's serial days hold.
fn time_text(time: &ExcelDateTime) -> String {
    const DAY: u64 = 86_400_000;
    let serial = (time.as_f64().abs() * DAY as f64).round() as u64;
    let clock = |millis: u64| {
        let (hour, minute, second) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        let text = format!("{hour:02}:{minute:02}:{second:02}.{:03}", millis % 1000);
        text.trim_end_matches(".000").to_owned()
    };
    if time.is_duration() || serial < DAY {
        return format!(
            "{}{}",
            if time.as_f64() < 0.0 { "-" } else { "" },
            clock(serial)
        );
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let seconds = 3600 * u64::from(hour) + 60 * u64::from(minute) + u64::from(second);
    match 1000 * seconds + u64::from(milli) {
        0 => format!("{year:04}-{month:02}-{day:02}"),
        millis => format!("{year:04}-{month:02}-{day:02}T{}", clock(millis)),
    }
}

fn damaged(cause: impl ToString) -> Problem {
    Problem::damaged("workbook", cause)
}
