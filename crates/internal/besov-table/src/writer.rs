//! Writes plain CSV: UTF-8, commas and decimal points, whatever the input was.

use std::io::{self, Write};

use crate::cell::{Kind, UNCOMPUTED, is_formula, plain};
use crate::reader::Reader;

/// Cells as CSV, each followed by a comma, kept until the rest of their row is known.
#[derive(Clone, Debug, Default)]
pub struct Cells(Vec<u8>);

impl Cells {
    /// Adds a cell that a spreadsheet will not run as a formula.
    #[inline]
    pub fn text(&mut self, text: &str) {
        let needs_quotes = text
            .bytes()
            .any(|byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r'));
        let guard = if is_formula(text) { "'" } else { "" };
        if needs_quotes {
            self.verbatim(&format!("\"{guard}{}\"", text.replace('"', "\"\"")));
        } else {
            self.0.extend(guard.bytes());
            self.verbatim(text);
        }
    }

    /// Adds the shortest digits that read back as `value`, or an empty cell for NaN.
    #[inline]
    pub fn number(&mut self, value: f64) {
        let mut digits = zmij::Buffer::new();
        self.verbatim(if value.is_nan() {
            ""
        } else {
            digits.format(value)
        });
    }

    /// Adds a table's current row. Selected numbers that were written another way, such as
    /// 1.234,5, become plain.
    #[inline]
    pub fn row(&mut self, table: &Reader) {
        let mut at = 0;
        while let Some(column) = table.columns().get(at) {
            if let Some((run, after)) = table.plain_run(at) {
                self.verbatim(run);
                at = after;
                continue;
            }
            let cell = table.cell(at);
            match table.value(at) {
                Some((_, true)) => self.verbatim(cell),
                Some((value, _))
                    if column.kind == Some(Kind::Number)
                        && !value.is_nan()
                        && plain(cell.trim()) != Some(value) =>
                {
                    self.number(value);
                }
                Some(_) => self.text(cell.trim()),
                None if cell == UNCOMPUTED => self.text(""),
                None => self.text(cell),
            }
            at += 1;
        }
    }

    /// The text so far, parts of which [`Writer::copy`] takes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Drops every cell.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn verbatim(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b',');
    }
}

/// Builds rows cell by cell.
///
/// ```
/// let mut bytes = Vec::new();
/// let mut writer = besov_table::Writer::new(&mut bytes);
/// writer.text("=1+1");
/// writer.number(0.1);
/// writer.end_row()?;
/// assert_eq!(bytes, b"'=1+1,0.1\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    row: Cells,
}

impl<W: Write> Writer<W> {
    /// Each row goes to `out` in one write.
    pub fn new(out: W) -> Self {
        Self {
            out,
            row: Cells::default(),
        }
    }

    /// Adds a cell, as [`Cells::text`] does.
    pub fn text(&mut self, text: &str) {
        self.row.text(text);
    }

    /// Adds a cell, as [`Cells::number`] does.
    pub fn number(&mut self, value: f64) {
        self.row.number(value);
    }

    /// Adds whole cells out of [`Cells::as_bytes`].
    pub fn copy(&mut self, cells: &[u8]) {
        self.row.0.extend_from_slice(cells);
    }

    /// Writes the cells added since the last row.
    pub fn end_row(&mut self) -> io::Result<()> {
        self.row.0.pop();
        self.row.0.push(b'\n');
        let result = self.out.write_all(self.row.as_bytes());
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

    /// Writes the table's current row, as [`Cells::row`] has it, and then the `added` values.
    pub fn extend_row(&mut self, table: &Reader, added: &[f64]) -> io::Result<()> {
        self.row.row(table);
        added.iter().for_each(|&value| self.number(value));
        self.end_row()
    }
}
