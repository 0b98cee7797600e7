//! Reads the chosen columns of a table as numbers, a row at a time.

use std::fmt;
use std::io::Read;

use crate::bulk;
use crate::decode::{Bytes, Decoder};
use crate::error::{Error, Fault, Problem, excerpt};
use crate::layout::{self, Column};
use crate::notation::{Kind, Notation};
use crate::number::DecimalMark;
use crate::options::Options;
use crate::records::Records;
use crate::sample;
use crate::time::DateOrder;

/// How far ahead to search for a cell that settles an ambiguous one.
const EVIDENCE_BYTES: usize = 64 << 20;
/// The same where a point is almost surely a decimal point.
const QUICK_EVIDENCE_BYTES: usize = 16 << 10;

/// A table being read: open it, [`select`](Self::select) columns, then call
/// [`next_row`](Self::next_row) until it returns false.
pub struct Reader {
    name: String,
    records: Records,
    notation: Notation,
    columns: Vec<Column>,
    has_header: bool,
    selected: Vec<usize>,
    values: Vec<f64>,
    /// Empty rows count only if a full one follows, so the record at hand waits behind this many.
    empty_rows: u64,
    waiting: bool,
    finished: bool,
    /// Whether times without and with a zone were seen.
    zones: [bool; 2],
    short_years: bool,
    notes: Vec<String>,
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("name", &self.name)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}

impl Reader {
    /// Reads as far as the header. Column names that the caller expects help to find it.
    pub fn new(
        name: impl Into<String>,
        bytes: impl Read + 'static,
        options: &Options,
        expected: &[&str],
    ) -> Result<Self, Error> {
        let notation = Notation::new(options);
        let name = name.into();
        match start(Box::new(bytes), &notation, options, expected) {
            Err(problem) => Err(Error {
                table: name,
                problem,
            }),
            Ok((records, layout)) => Ok(Self {
                name,
                records,
                notation,
                columns: layout.columns,
                has_header: layout.has_header,
                selected: Vec::new(),
                values: Vec::new(),
                empty_rows: 0,
                waiting: false,
                finished: false,
                zones: [false; 2],
                short_years: false,
                notes: layout.notes,
            }),
        }
    }

    /// The name that messages give the table.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Every column, from left to right.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Whether the table names its columns.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// The column of that name or, failing that, of that name in another case or spacing.
    pub fn find(&self, name: &str) -> Result<usize, Error> {
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.columns.len())
                .filter(|&at| same(&self.columns[at].name))
                .collect()
        };
        let (exact, folded) = (matching(&|other| other == name), layout::fold(name));
        let found = if exact.is_empty() {
            matching(&|other| layout::fold(other) == folded)
        } else {
            exact
        };
        match found[..] {
            [at] => Ok(at),
            [] => {
                let mut known: Vec<_> = self
                    .columns
                    .iter()
                    .take(20)
                    .map(|column| format!("{:?}", excerpt(&column.name)))
                    .collect();
                known.extend((self.columns.len() > 20).then(|| "...".to_owned()));
                Err(self.error(Problem::NoSuchColumn {
                    name: name.to_owned(),
                    known: known.join(", "),
                }))
            }
            _ => Err(self.error(Problem::DuplicateColumn(name.to_owned()))),
        }
    }

    /// Adds a column to [`values`](Self::values). Without a `kind`, its cells decide.
    pub fn select(&mut self, column: usize, kind: Option<Kind>) {
        self.columns[column].kind = kind.or(self.columns[column].kind);
        self.selected.push(column);
        self.values.push(f64::NAN);
    }

    /// The places of the selected columns, in the order of their values.
    pub fn selected(&self) -> &[usize] {
        &self.selected
    }

    /// The selected cells of the current row: finite numbers, and NaN where one is missing.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// A cell of the current row, as it was written.
    pub fn cell(&self, column: usize) -> &str {
        if self.waiting {
            ""
        } else {
            self.records.cell(column)
        }
    }

    /// The line on which the current row starts.
    pub fn line(&self) -> u64 {
        self.records.line()
    }

    /// Whether the next row has yet to arrive.
    pub fn may_wait(&self) -> bool {
        !self.waiting && self.records.may_wait()
    }

    /// Moves to the next row. Returns false at the end.
    #[inline]
    pub fn next_row(&mut self) -> Result<bool, Error> {
        self.read_row().map_err(|problem| self.error(problem))
    }

    /// Reads on through many rows at once, if every column is selected and its cells are plain
    /// numbers no larger than `limit`. Shows `visit` the values of each, and counts them.
    pub fn plain_rows<E: From<Error>>(
        &mut self,
        limit: f64,
        mut visit: impl FnMut(&[f64]) -> Result<(), E>,
    ) -> Result<usize, E> {
        let (width, delimiter) = (self.columns.len(), self.records.delimiter);
        let is_plain =
            |at| self.selected.contains(&at) && self.columns[at].kind == Some(Kind::Number);
        if self.waiting
            || delimiter == b' '
            || self.notation.has_own_missing_marks()
            || self.notation.mark != Some(DecimalMark::Point)
            || !(0..width).all(is_plain)
        {
            return Ok(0);
        }
        let (mut row, selected) = (self.values.clone(), self.selected.clone());
        let mut show = |cells: &[f64]| {
            cells.chunks_exact(width).try_for_each(|cells| {
                row.iter_mut()
                    .zip(&selected)
                    .for_each(|(value, &at)| *value = cells[at]);
                visit(&row)
            })
        };
        let (mut cells, mut count, mut text) = (Vec::new(), 0, String::new());
        loop {
            self.text_ahead(bulk::BYTES)?.clone_into(&mut text);
            // Other threads parse this piece while this one shows the last and reads the next.
            let (last, mut bytes) = (std::mem::take(&mut cells), 0);
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| (cells, bytes) = bulk::parse(&text, delimiter, width, limit));
                show(&last)?;
                self.text_ahead(2 * bulk::BYTES)?;
                Ok::<_, E>(())
            })?;
            self.records.pass(bytes, cells.len() / width);
            count += cells.len() / width;
            if bytes < bulk::BYTES / 2 {
                return show(&cells).map(|()| count);
            }
        }
    }

    fn text_ahead(&mut self, bytes: usize) -> Result<&str, Error> {
        self.records.text_ahead(bytes).map_err(|problem| Error {
            table: self.name.clone(),
            problem,
        })
    }

    /// What the reader assumed or skipped since this was last called, for the user to hear.
    pub fn take_notes(&mut self) -> Vec<String> {
        self.notes
            .drain(..)
            .map(|note| format!("{}: {note}", self.name))
            .collect()
    }

    fn error(&self, problem: Problem) -> Error {
        Error {
            table: self.name.clone(),
            problem,
        }
    }

    #[inline]
    fn read_row(&mut self) -> Result<bool, Problem> {
        if !self.waiting && !self.find_full_record()? {
            if !std::mem::replace(&mut self.finished, true) {
                self.note_guesses();
            }
            return Ok(false);
        }
        self.waiting = self.empty_rows > 0;
        if self.waiting {
            self.empty_rows -= 1;
            self.values.fill(f64::NAN);
            return Ok(true);
        }
        let (found, expected) = (self.records.width(), self.columns.len());
        if (expected..found).any(|at| !self.records.cell(at).trim().is_empty()) {
            return Err(Problem::ExtraCells {
                line: self.line(),
                found,
                expected,
            });
        }
        for index in 0..self.selected.len() {
            let column = self.selected[index];
            self.values[index] = match self.plain_number(column) {
                Some(value) => value,
                None => self.value(column)?,
            };
        }
        Ok(true)
    }

    #[inline]
    fn find_full_record(&mut self) -> Result<bool, Problem> {
        while self.records.advance()? {
            let is_blank = |cell: &str| cell.chars().all(|c| c.is_whitespace() || c == '\x1a');
            let is_single = self.columns.len() == 1;
            if !self.records.cells().all(is_blank) || (is_single && self.records.has_quotes()) {
                return Ok(true);
            }
            // A blank line is a row only in a table of one column, which has no other way to write it.
            self.empty_rows += u64::from(is_single || self.records.width() > 1);
        }
        Ok(false)
    }

    /// The fast path: a number that needs no thought.
    #[inline]
    fn plain_number(&self, column: usize) -> Option<f64> {
        let cell = self.records.cell(column);
        let is_plain = self.columns[column].kind == Some(Kind::Number)
            && !self.notation.has_own_missing_marks()
            && (self.notation.mark == Some(DecimalMark::Point) || !cell.contains('.'));
        is_plain
            .then(|| cell.parse::<f64>().ok())
            .flatten()
            .filter(|value| value.is_finite())
    }

    #[cold]
    fn value(&mut self, column: usize) -> Result<f64, Problem> {
        let mut result = self.interpret(column);
        if let Err(fault @ (Fault::AmbiguousMark | Fault::AmbiguousOrder)) = result {
            self.seek_evidence(column, fault)?;
            result = self.interpret(column);
        }
        result.map_err(|fault| Problem::Cell {
            line: self.line(),
            column: excerpt(&self.columns[column].name),
            cell: excerpt(self.records.cell(column).trim()),
            fault,
        })
    }

    fn interpret(&mut self, column: usize) -> Result<f64, Fault> {
        let cell = self.records.cell(column).trim();
        if self.notation.is_missing(cell) {
            return Ok(f64::NAN);
        }
        let kind = &mut self.columns[column].kind;
        *kind = kind.or_else(|| self.notation.kind_of(cell));
        if *kind != Some(Kind::Time) {
            return self.notation.number(cell);
        }
        let time = self.notation.time(cell)?;
        self.zones[usize::from(time.zoned)] = true;
        self.short_years |= time.short_year;
        Ok(time.seconds)
    }

    /// Searches the rest of this row and the coming ones for a cell that can be read one way only.
    fn seek_evidence(&mut self, column: usize, fault: Fault) -> Result<(), Problem> {
        let (cell, delimiter) = (self.records.cell(column).trim(), self.records.delimiter);
        let has_point = cell
            .split(' ')
            .next()
            .is_some_and(|start| start.contains('.'));
        // Outside files with semicolons, 1.234 is rarely a thousand; 01.02.2024 is never January.
        let has_custom = has_point
            && (fault == Fault::AmbiguousOrder || delimiter != b';' || self.columns.len() == 1);
        let example = excerpt(cell);
        let (notation, columns, selected) = (&mut self.notation, &self.columns, &self.selected);
        let mut unsettled = |record: &Records| {
            for &at in selected {
                let cell = record.cell(at).trim();
                match columns[at].kind {
                    _ if notation.is_missing(cell) => {}
                    Some(Kind::Time) => drop(notation.time(cell)),
                    _ => drop(notation.number(cell)),
                }
            }
            if fault == Fault::AmbiguousMark {
                notation.mark.is_none()
            } else {
                notation.order.is_none()
            }
        };
        let mut open = unsettled(&self.records);
        if open {
            let reach = if has_custom {
                QUICK_EVIDENCE_BYTES
            } else {
                EVIDENCE_BYTES
            };
            self.records.look_ahead(reach, |record| {
                open = unsettled(record);
                open
            })?;
        }
        if open && has_custom && fault == Fault::AmbiguousOrder {
            self.notation.order = Some(DateOrder::Dmy);
        } else if open && has_custom {
            self.notation.mark = Some(DecimalMark::Point);
            if delimiter == b'\t' {
                self.notes.push(format!("read the point in {example} as a decimal point (--decimal comma says otherwise)"));
            }
        }
        Ok(())
    }

    fn note_guesses(&mut self) {
        if self.records.guessed_legacy_encoding() {
            self.notes.push(
                "read as Windows-1252, since it is not UTF-8 (--encoding names another)".to_owned(),
            );
        }
        if self.zones == [true; 2] {
            self.notes
                .push("only some times have a zone; the others were read as UTC".to_owned());
        }
        if self.short_years {
            let first = self.notation.first_year;
            self.notes.push(format!(
                "read two-digit years as {first} to {} (--first-year moves them; if dates start with the year, give --dates ymd)",
                first + 99
            ));
        }
    }
}

/// Finds the separator and the header, and leaves the records at the first row of data.
fn start(
    bytes: Bytes,
    notation: &Notation,
    options: &Options,
    expected: &[&str],
) -> Result<(Records, layout::Layout), Problem> {
    let mut records = Records::new(Decoder::new(
        bytes,
        options.encoding.map(|encoding| encoding.0),
    )?);
    if let Some(header) = options.header {
        records.skip_to_line(header)?;
    }
    records.delimiter = match options.delimiter {
        Some(delimiter) => delimiter,
        None => sample::detect_delimiter(&mut records, notation)?,
    };
    let mut lines = sample::take(&mut records, notation)?;
    if lines
        .first()
        .is_some_and(|line| line.cells.iter().any(|cell| cell.contains('\0')))
    {
        return Err(Problem::NotText("binary data"));
    }
    let hint = lines
        .first()
        .filter(|line| line.cell(0).starts_with("sep="))
        .map(|line| line.number);
    lines.drain(..usize::from(hint.is_some()));
    let layout = layout::detect(&lines, notation, options, expected)?;
    records.skip_to_line(layout.last_skipped.max(hint.unwrap_or(0)) + 1)?;
    Ok((records, layout))
}
