//! The cells and the merged ranges of a sheet, whatever the workbook's format.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::ops::ControlFlow;

use calamine::{Data, Reader, Sheets};
use quick_xml::events::{BytesStart, Event};

use crate::error::Problem;
use crate::source::archive::Mentions;

/// A row and a column, from 0.
pub type Position = (u32, u32);

/// Is shown a cell's position, its value, and whether it is known to be a formula.
pub type Visitor<'a> = dyn FnMut(Position, &Data, bool) -> Result<ControlFlow<()>, Problem> + 'a;

pub struct Book {
    pub sheets: Sheets<BufReader<File>>,
    pub mentions: Mentions,
    file: File,
}

impl Book {
    pub fn open(file: File, mentions: Mentions) -> Result<Self, Problem> {
        let from_start = || -> Result<_, Problem> {
            (&file).rewind()?;
            Ok(BufReader::new(file.try_clone()?))
        };
        let sheets = if let Ok(book) = calamine::Xlsx::new(from_start()?) {
            Sheets::Xlsx(book)
        } else if let Ok(book) = calamine::Xlsb::new(from_start()?) {
            Sheets::Xlsb(book)
        } else if let Ok(book) = calamine::Ods::new(from_start()?) {
            Sheets::Ods(book)
        } else if let Ok(book) = calamine::Xls::new(from_start()?) {
            Sheets::Xls(book)
        } else {
            return Err(damaged(
                "it is damaged, has a password, or is another kind of document",
            ));
        };
        Ok(Self {
            sheets,
            mentions,
            file,
        })
    }

    /// Whether serial days count from 1904.
    pub fn is_1904(&self) -> bool {
        match &self.sheets {
            Sheets::Xlsx(book) => book.has_1904_epoch(),
            Sheets::Xlsb(book) => book.has_1904_epoch(),
            Sheets::Xls(book) => book.has_1904_epoch(),
            Sheets::Ods(_) => false,
        }
    }

    /// Shows `visit` the cells that have a value or a formula, row by row. Those of xlsx are never all in memory.
    pub fn visit_cells(&mut self, sheet: &str, visit: &mut Visitor) -> Result<(), Problem> {
        if let Sheets::Xlsx(book) = &mut self.sheets {
            let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                let (value, is_formula) = (Data::from(cell.value), cell.formula.is_some());
                if (value != Data::Empty || is_formula)
                    && visit(cell.pos, &value, is_formula)?.is_break()
                {
                    break;
                }
            }
            return Ok(());
        }
        let values = self.sheets.worksheet_range(sheet).map_err(damaged)?;
        let formulas = match &mut self.sheets {
            Sheets::Ods(book) => book.worksheet_formula(sheet).map_err(damaged)?,
            _ => calamine::Range::empty(),
        };
        let position = |start: Option<Position>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        let mut filled = (values.used_cells())
            .map(|(row, column, value)| (position(values.start(), row, column), value))
            .peekable();
        let mut computed = (formulas.used_cells())
            .map(|(row, column, _)| position(formulas.start(), row, column))
            .peekable();
        while let Some(at) = filled
            .peek()
            .map(|cell| cell.0)
            .into_iter()
            .chain(computed.peek().copied())
            .min()
        {
            let value = filled
                .next_if(|cell| cell.0 == at)
                .map_or(&Data::Empty, |cell| cell.1);
            if visit(at, value, computed.next_if_eq(&at).is_some())?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The last row of each merged cell that spans several rows.
    pub fn merged_rows(&mut self, sheet: &str) -> Result<HashMap<Position, u32>, Problem> {
        let ranges = match &mut self.sheets {
            Sheets::Xlsx(_) | Sheets::Ods(_) if !self.mentions.merged_cells => Vec::new(),
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Ods(_) => return spanned_rows(&self.file, sheet),
        };
        let tall = ranges
            .into_iter()
            .filter(|range| range.end.0 > range.start.0);
        Ok(tall.map(|range| (range.start, range.end.0)).collect())
    }
}

/// The same for OpenDocument, where calamine does not tell.
fn spanned_rows(file: &File, sheet: &str) -> Result<HashMap<Position, u32>, Problem> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let content = archive.by_name("content.xml").map_err(damaged)?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    let attribute = |tag: &BytesStart, name: &str| {
        let value = tag.try_get_attribute(name).ok()??.value;
        Some(quick_xml::escape::unescape(&value).ok()?.into_owned())
    };
    let count = |tag: &BytesStart, name| {
        attribute(tag, name)
            .and_then(|count| count.parse().ok())
            .unwrap_or(1u32)
    };
    let (mut spans, mut buffer, mut is_inside) = (HashMap::new(), Vec::new(), false);
    let (mut row, mut next_row, mut column) = (0u32, 0u32, 0u32);
    loop {
        buffer.clear();
        let tag = match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(spans),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:table" => is_inside = attribute(&tag, "table:name").as_deref() == Some(sheet),
            "table:table-row" if is_inside => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count(&tag, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" if is_inside => {
                if let rows @ 2.. = count(&tag, "table:number-rows-spanned") {
                    spans.insert((row, column), row.saturating_add(rows - 1));
                }
                column = column.saturating_add(count(&tag, "table:number-columns-repeated"));
            }
            _ => {}
        }
    }
}

pub fn damaged(cause: impl ToString) -> Problem {
    Problem::damaged("workbook", cause)
}
