//! Reads the chosen columns of a table as numbers, a row at a time.

mod ambiguity;
mod bad_cells;
mod bulk;
mod convention;
mod cursor;
mod decimal;
mod extremes;
mod field;
mod observations;
mod parts;
mod survey;

use std::fmt;

use crate::cell::{Kind, Levels, Notation, fold, group_label, unescape_formula};
use crate::error::{Error, Fault, Problem, excerpt, list};
use crate::layout::{self, Column};
use crate::note::Note;
use crate::options::{DecimalMark, Options};
use crate::source::Source;
use crate::text::Records;
use ambiguity::Ambiguity;
use cursor::Cursor;
use field::Field;
use observations::Observations;

/// A table being read: open it, [`select`](Self::select) columns, then call
/// [`next_row`](Self::next_row) until it returns false. The crate's first page has an example.
pub struct Reader {
    name: String,
    cursor: Cursor,
    notation: Notation,
    earlier_mark: Option<DecimalMark>,
    columns: Vec<Column>,
    has_header: bool,
    selected: Vec<usize>,
    /// For each column, its place among the selected.
    places: Vec<Option<usize>>,
    fields: Vec<Field>,
    values: Vec<f64>,
    finished: bool,
    observations: Observations,
    notes: Vec<Note>,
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
    pub fn new(mut source: Source, options: &Options, expected: &[&str]) -> Result<Self, Error> {
        let (name, mut notation) = (source.name.clone(), Notation::new(options));
        let fail = |problem| Error::new(&name, problem);
        let (text, may_have_header) = match source.folder.take() {
            Some(folder) => parts::join(source, &folder, options, expected).map_err(fail)?,
            None => (source.text(options, expected).map_err(fail)?, true),
        };
        let mut records = Records::new(text);
        let layout =
            layout::detect(&mut records, &mut notation, options, expected).map_err(fail)?;
        Ok(Self {
            name,
            cursor: Cursor::new(records, layout.grid),
            notation,
            earlier_mark: options
                .fallback
                .as_ref()
                .and_then(|earlier| earlier.decimal),
            places: vec![None; layout.columns.len()],
            columns: layout.columns,
            has_header: layout.has_header && may_have_header,
            selected: Vec::new(),
            fields: Vec::new(),
            values: Vec::new(),
            finished: false,
            observations: Observations::default(),
            notes: layout.notes,
        })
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
        let matching = |same: &dyn Fn(&Column) -> bool| {
            let found: Vec<usize> = (0..self.columns.len())
                .filter(|&at| same(&self.columns[at]))
                .collect();
            Some(found).filter(|found| !found.is_empty())
        };
        let folded = fold(unescape_formula(name));
        let found = matching(&|column| column.name == name)
            .or_else(|| matching(&|column| fold(&column.name) == folded))
            .or_else(|| {
                matching(&|column| {
                    column
                        .alias
                        .as_ref()
                        .is_some_and(|alias| fold(alias) == folded)
                })
            });
        match found.as_deref() {
            Some(&[at]) => Ok(at),
            Some(_) => Err(self.error(Problem::DuplicateColumn(name.to_owned()))),
            None => Err(self.error(Problem::NoSuchColumn {
                name: name.to_owned(),
                known: list(self.columns.iter().map(Column::name)),
            })),
        }
    }

    /// Adds a column to [`values`](Self::values). Without a `kind`, its cells decide.
    /// The levels of a category are coded in the order in which they come.
    ///
    /// # Panics
    ///
    /// If there is no such column.
    pub fn select(&mut self, column: usize, kind: Option<Kind>) {
        self.columns[column].kind = kind.or(self.columns[column].kind);
        self.add_field(column, Levels::default());
    }

    /// Adds a category whose levels are known, as from an earlier table.
    ///
    /// # Panics
    ///
    /// If there is no such column.
    pub fn select_levels(&mut self, column: usize, levels: Levels) {
        self.columns[column].kind = Some(Kind::Category);
        self.add_field(column, levels);
    }

    fn add_field(&mut self, column: usize, levels: Levels) {
        self.places[column] = Some(self.selected.len());
        self.selected.push(column);
        self.fields.push(Field::new(levels));
        self.values.push(f64::NAN);
    }

    /// The places of the selected columns, in the order of their values.
    pub fn selected(&self) -> &[usize] {
        &self.selected
    }

    /// The levels met so far in a column, if it was selected as a category.
    pub fn levels(&self, column: usize) -> Option<&Levels> {
        let place = (*self.places.get(column)?)?;
        (self.columns[column].kind == Some(Kind::Category)).then(|| &self.fields[place].levels)
    }

    /// The selected cells of the current row: finite numbers, and NaN where one is missing.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// A cell of the current row, as it was written.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cursor.cell(column)
    }

    /// A hash of a cell of the current row, which names its group in this table and in any other.
    /// It is the same for each spelling of a number, and is 0 just if the cell is missing.
    pub fn group_label(&self, column: usize) -> u64 {
        // Models hold these labels, so a cell counts as earlier releases saw it.
        let stored = self.columns.get(column).and_then(|column| column.stored);
        group_label(self.cell(stored.unwrap_or(column)), &self.notation)
    }

    /// The value of a selected cell, and whether it was written as a plain number.
    #[inline]
    pub(crate) fn value(&self, column: usize) -> Option<(f64, bool)> {
        self.places[column].map(|place| {
            (
                self.values[place],
                self.fields[place].is_plain && !self.cursor.is_empty,
            )
        })
    }

    /// The run of selected plain numbers from a column of the current row on, as CSV, and the column after it.
    #[inline]
    pub(crate) fn plain_run(&self, start: usize) -> Option<(&str, usize)> {
        let is_plain =
            |place: &&Option<usize>| place.is_some_and(|place| self.fields[place].is_plain);
        let end = start + self.places[start..].iter().take_while(is_plain).count();
        let text = self.cursor.records.run_of_cells(start..end);
        text.filter(|_| !self.cursor.is_empty)
            .map(|text| (text, end))
    }

    /// The line on which the current row starts. In a workbook, Parquet or JSON, its number.
    pub fn line(&self) -> u64 {
        self.cursor.records.line()
    }

    /// Whether the next row has yet to arrive.
    #[inline]
    pub fn may_wait(&self) -> bool {
        !self.cursor.is_empty && self.cursor.records.may_wait()
    }

    /// Waits for the next row, or until a live [`Source`] pauses. The current row's cells are lost.
    pub fn wait(&mut self) {
        if !self.cursor.is_empty {
            self.cursor.records.wait();
        }
    }

    /// Moves to the next row. Returns false at the end.
    #[inline]
    pub fn next_row(&mut self) -> Result<bool, Error> {
        self.read_row().map_err(|problem| self.error(problem))
    }

    /// Reads on through many rows at once, on all threads, while every column is selected and holds
    /// plain numbers no larger than `limit`. Shows `visit` the values of some rows at a time, and
    /// counts the rows. There is then no current row.
    pub fn plain_rows<E>(
        &mut self,
        limit: f64,
        mut visit: impl FnMut(&[f64]) -> Result<(), E>,
    ) -> Result<usize, E> {
        let is_plain =
            |column: &Column| column.kind == Some(Kind::Number) && column.suffixes.unit.is_empty();
        let places: Option<Vec<usize>> = self.places.iter().copied().collect();
        let (records, fields) = (&mut self.cursor.records, &mut self.fields);
        let Some(places) = places.filter(|places| places.len() == fields.len()) else {
            return Ok(0);
        };
        if self.cursor.is_empty
            || !bulk::suits(records.delimiter)
            || !self.columns.iter().all(is_plain)
        {
            return Ok(0);
        }
        let format = bulk::Format {
            delimiter: records.delimiter,
            has_points: self.notation.mark == Some(DecimalMark::Point),
            places,
            limit,
            codes: &self.notation.codes,
        };
        format.read(records, |rows| {
            for row in rows.chunks_exact(fields.len()) {
                fields
                    .iter_mut()
                    .zip(row)
                    .for_each(|(field, &value)| field.extremes.add(value));
            }
            visit(rows)
        })
    }

    /// What the reader assumed or skipped since this was last called, for the user to hear.
    /// Some notes come only once the last row has been read.
    pub fn take_notes(&mut self) -> Vec<String> {
        let notes = self.take_typed_notes().into_iter();
        notes.map(|note| format!("{}: {note}", self.name)).collect()
    }

    /// The same notes as [`take_notes`](Self::take_notes), as data. Each is given once, by either method.
    pub fn take_typed_notes(&mut self) -> Vec<Note> {
        let mut notes = self.cursor.records.source.take_notes();
        notes.append(&mut self.notes);
        notes
    }

    fn error(&self, problem: Problem) -> Error {
        Error::new(&self.name, problem)
    }

    #[inline]
    fn read_row(&mut self) -> Result<bool, Problem> {
        if !self.cursor.advance(&mut self.observations)? {
            self.finish();
            return Ok(false);
        }
        if !self.cursor.is_empty {
            self.observations
                .check_quotes(&self.cursor.records, self.columns.len());
        }
        for place in 0..self.selected.len() {
            let at = self.selected[place];
            if let Some(stored) = self.columns[at].stored
                && self.fields[place].takes_stored(&self.columns[at], self.cursor.cell(stored))
            {
                self.cursor.records.replace_cell(at, stored);
            }
            let plain = self.fields[place].read_fast(
                self.cursor.cell(at),
                self.cursor.records.bytes_from_cell(at),
                &self.columns[at],
                &self.notation,
            );
            self.values[place] = match plain {
                Some(value) => value,
                None => self.read_cell(place)?,
            };
        }
        Ok(true)
    }

    #[cold]
    fn read_cell(&mut self, place: usize) -> Result<f64, Problem> {
        let at = self.selected[place];
        let read = |this: &mut Self| {
            this.fields[place].read(
                this.cursor.cell(at),
                &mut this.columns[at],
                &mut this.notation,
                &mut this.observations,
            )
        };
        let mut result = read(self);
        if let Err(fault @ (Fault::AmbiguousMark | Fault::AmbiguousOrder)) = result {
            let ambiguity = Ambiguity {
                fault,
                column: at,
                columns: &self.columns,
                selected: &self.selected,
                earlier_mark: self.earlier_mark,
            };
            self.notes
                .extend(ambiguity.settle(&mut self.cursor, &mut self.notation));
            result = read(self);
        }
        result.map_err(|fault| Problem::Cell {
            line: self.line(),
            column: excerpt(&self.columns[at].name),
            cell: excerpt(self.cell(at).trim()),
            fault,
        })
    }

    #[cold]
    fn finish(&mut self) {
        if !std::mem::replace(&mut self.finished, true) {
            self.notes
                .extend(self.observations.notes(self.notation.first_year));
            for (field, &at) in self.fields.iter().zip(&self.selected) {
                self.notes.extend(field.notes(&self.columns[at]));
            }
        }
    }
}
