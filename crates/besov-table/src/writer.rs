//! Writes plain CSV: UTF-8, commas and decimal points, whatever the input was.

use std::io::{self, Write};

use crate::notation::Kind;
use crate::number::{self, DecimalMark};
use crate::reader::Reader;

/// Builds rows cell by cell.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    row: Vec<u8>,
}

impl<W: Write> Writer<W> {
    /// Each row goes to `out` in one write.
    pub fn new(out: W) -> Self {
        Self {
            out,
            row: Vec::new(),
        }
    }

    /// Adds a cell that a spreadsheet will not run as a formula.
    pub fn text(&mut self, text: &str) {
        let needs_quotes = text
            .bytes()
            .any(|byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r'));
        let guard = if is_formula(text) { "'" } else { "" };
        if needs_quotes {
            self.row
                .extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).bytes());
        } else {
            self.row.extend_from_slice(guard.as_bytes());
            self.row.extend_from_slice(text.as_bytes());
        }
        self.row.push(b',');
    }

    /// Adds the shortest digits that read back as `value`, or an empty cell for NaN.
    pub fn number(&mut self, value: f64) {
        if !value.is_nan() {
            self.row
                .extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
        }
        self.row.push(b',');
    }

    /// Writes the cells added since the last row.
    pub fn end_row(&mut self) -> io::Result<()> {
        self.row.pop();
        self.row.push(b'\n');
        let result = self.out.write_all(&self.row);
        self.row.clear();
        result
    }

    /// Flushes the rows that were ended.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Writes a header of the `given` names and then the `added` ones.
    /// A given name that is also an added one gains the prefix `input_`, until it stands alone.
    pub fn header<'a>(
        &mut self,
        given: impl IntoIterator<Item = &'a str>,
        added: &[&str],
    ) -> io::Result<()> {
        let given: Vec<&str> = given.into_iter().collect();
        for &name in &given {
            let mut unique = name.to_owned();
            while added.contains(&&*unique) || (unique != name && given.contains(&&*unique)) {
                unique.insert_str(0, "input_");
            }
            self.text(&unique);
        }
        added.iter().for_each(|name| self.text(name));
        self.end_row()
    }

    /// Writes the table's header and then the `added` names.
    pub fn extend_header(&mut self, table: &Reader, added: &[&str]) -> io::Result<()> {
        self.header(table.columns().iter().map(|column| &*column.name), added)
    }

    /// Writes the table's current row and then the `added` values.
    /// Selected numbers that were written another way, such as 1.234,5, become plain.
    pub fn extend_row(&mut self, table: &Reader, added: &[f64]) -> io::Result<()> {
        for (at, column) in table.columns().iter().enumerate() {
            let cell = table.cell(at);
            let value = table
                .selected()
                .iter()
                .position(|&other| other == at)
                .map(|index| table.values()[index]);
            match value {
                Some(value)
                    if column.kind == Some(Kind::Number)
                        && !value.is_nan()
                        && cell.trim().parse() != Ok(value) =>
                {
                    self.number(value);
                }
                Some(_) => self.text(cell.trim()),
                None => self.text(cell),
            }
        }
        added.iter().for_each(|&value| self.number(value));
        self.end_row()
    }
}

fn is_formula(text: &str) -> bool {
    let text = text.trim();
    let is_number = || {
        text.parse::<f64>().is_ok()
            || [DecimalMark::Point, DecimalMark::Comma]
                .iter()
                .any(|&mark| number::parse(text, mark).is_some())
    };
    text.len() > 1 && text.starts_with(['=', '+', '-', '@']) && !is_number()
}
