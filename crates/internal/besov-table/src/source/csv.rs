//! Typed values as the CSV that reads back as them.

use crate::error::{MAX_LINE_BYTES, Problem};

/// Builds one record at a time.
pub struct Csv {
    /// Text cells are said to have a decimal comma, so true numbers must be written to match.
    decimal_comma: bool,
    delimiter: u8,
    record: String,
    cells: usize,
}

impl Csv {
    pub fn new(decimal_comma: bool) -> Self {
        Self {
            decimal_comma,
            delimiter: b',',
            record: String::new(),
            cells: 0,
        }
    }

    pub fn delimited(delimiter: u8) -> Self {
        Self {
            delimiter,
            ..Self::new(false)
        }
    }

    /// The number of cells in the record so far.
    pub fn cells(&self) -> usize {
        self.cells
    }

    fn start_cell(&mut self) {
        match self.cells {
            0 => self.record.clear(),
            _ => self.record.push(self.delimiter.into()),
        }
        self.cells += 1;
    }

    pub fn blank(&mut self) {
        self.start_cell();
    }

    pub fn text(&mut self, text: &str) {
        self.start_cell();
        // A long shared string may stand in thousands of cells, and the record is refused anyway.
        if self.record.len() <= MAX_LINE_BYTES {
            self.record.push('"');
            match text.contains('"') {
                true => self.record.push_str(&text.replace('"', "\"\"")),
                false => self.record.push_str(text),
            }
            self.record.push('"');
        }
    }

    /// A cell of another table, which is quoted only if it must be.
    pub fn cell(&mut self, text: &str) {
        if text
            .bytes()
            .any(|byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r'))
        {
            self.text(text);
        } else {
            self.start_cell();
            self.record.push_str(text);
        }
    }

    /// A value whose text needs no quotes and has no decimal mark.
    #[cfg(any(feature = "parquet", feature = "workbook"))]
    pub fn plain(&mut self, value: impl std::fmt::Display) {
        use std::fmt::Write;
        self.start_cell();
        let _ = write!(self.record, "{value}");
    }

    /// A number that is already written out, with a decimal point.
    pub fn digits(&mut self, digits: &str) {
        if self.decimal_comma {
            self.text(&digits.replace('.', ","));
        } else {
            self.start_cell();
            self.record.push_str(digits);
        }
    }

    /// The shortest digits that tell `value` from the others of its type.
    #[cfg(any(feature = "parquet", feature = "workbook"))]
    pub fn float(&mut self, value: impl zmij::Float) {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format(value);
        self.digits(digits.strip_suffix(".0").unwrap_or(digits));
    }

    /// Ends the record, which is number `line`, and returns it.
    pub fn end(&mut self, line: u64) -> Result<&str, Problem> {
        if std::mem::take(&mut self.cells) == 0 {
            self.record.clear();
        }
        if self.record.len() > MAX_LINE_BYTES {
            return Err(Problem::LongLine(line));
        }
        self.record.push('\n');
        Ok(&self.record)
    }
}
