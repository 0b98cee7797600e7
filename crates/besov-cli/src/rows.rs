//! A table opened for a command: its columns chosen, its rows checked and counted.

use std::io;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use besov_reg::{Column, MAX_VALUE, Regressor};
use besov_table::{Reader, Source};

use crate::interrupt::Interrupt;
use crate::model;
use crate::output::{self, note};
use crate::progress::Progress;
use crate::reading::ReadingFlags;

pub struct Rows {
    pub table: Reader,
    pub progress: Progress,
    /// The table is a plain file, so all of it is there.
    pub is_file: bool,
    /// Rows that have every selected value.
    pub complete: u64,
    pub incomplete: u64,
    /// How often each selected column was empty.
    missing: Vec<u64>,
}

impl Rows {
    /// Opens a table. With an `interrupt`, Ctrl-C ends its rows in place of the process.
    pub fn open(
        path: &Path,
        options: &ReadingFlags,
        expected: &[&str],
        interrupt: Option<&Interrupt>,
    ) -> Result<Self> {
        let mut source = match output::is_standard(path) {
            true => Source::new("standard input", io::stdin()),
            false => Source::open(path)?,
        };
        if let Some(interrupt) = interrupt {
            interrupt.catch()?;
            source = source.wrap(|bytes| interrupt.watch(bytes));
        }
        let progress = Progress::reading(path);
        let source = source.wrap(|bytes| progress.bar.wrap_read(bytes));
        let mut table = Reader::new(source, &options.options(), expected)?;
        table.take_notes().into_iter().for_each(note);
        Ok(Self {
            table,
            progress,
            is_file: path.is_file(),
            complete: 0,
            incomplete: 0,
            missing: Vec::new(),
        })
    }

    /// Opens a table and selects a model's inputs, and then its target if that is wanted.
    /// They are found by name, or by place if either side has no names.
    pub fn open_for(
        path: &Path,
        options: &ReadingFlags,
        model: &Regressor,
        with_target: bool,
        interrupt: Option<&Interrupt>,
    ) -> Result<Self> {
        let schema = model::schema(model);
        let columns: Vec<&Column> = schema
            .inputs()
            .iter()
            .chain(with_target.then(|| schema.target()))
            .collect();
        let names: Vec<&str> = columns.iter().map(|column| column.name()).collect();
        let mut rows = Self::open(path, options, &names, interrupt)?;
        let table = &mut rows.table;
        let by_place = !(table.has_header() && model.schema().is_some())
            && table.columns().len() == columns.len()
            && names.iter().any(|name| table.find(name).is_err());
        if by_place {
            note(format_args!(
                "{}: took its columns to be {names:?}, in that order",
                table.name()
            ));
        }
        for (place, column) in columns.iter().enumerate() {
            let at = if by_place {
                place
            } else {
                table.find(column.name())?
            };
            ensure!(
                !table.selected().contains(&at),
                "{}: one column matches two of the model's: {names:?}",
                table.name()
            );
            table.select(at, model.schema().map(|_| model::kind(column)));
        }
        Ok(rows)
    }

    /// Moves to the next row, and tells whether it is complete.
    #[inline]
    pub fn advance(&mut self) -> Result<Option<bool>> {
        if !self.table.next_row()? {
            self.table.take_notes().into_iter().for_each(note);
            self.progress.clear();
            return Ok(None);
        }
        let is_complete = self
            .table
            .values()
            .iter()
            .all(|value| value.abs() <= MAX_VALUE);
        if is_complete {
            self.complete += 1;
            self.warn_of_total();
        } else {
            self.count_incomplete()?;
        }
        Ok(Some(is_complete))
    }

    /// The values of the next row that has them all.
    #[inline]
    pub fn next_complete(&mut self) -> Result<Option<&[f64]>> {
        while let Some(is_complete) = self.advance()? {
            if is_complete {
                return Ok(Some(self.table.values()));
            }
        }
        Ok(None)
    }

    /// A spreadsheet's row of totals passes for data when its label is in an unused column.
    #[inline]
    fn warn_of_total(&self) {
        if self.table.columns()[0].text().is_some()
            && self.table.cell(0).trim().eq_ignore_ascii_case("total")
        {
            let (name, line) = (self.table.name(), self.table.line());
            note(format_args!(
                "{name}: line {line} was used as data, but looks like a row of totals"
            ));
        }
    }

    fn count_incomplete(&mut self) -> Result<()> {
        self.incomplete += 1;
        self.missing.resize(self.table.values().len(), 0);
        for (index, value) in self.table.values().iter().enumerate() {
            self.missing[index] += u64::from(value.is_nan());
            if value.abs() > MAX_VALUE {
                let (name, line, column) = (
                    self.table.name(),
                    self.table.line(),
                    self.selected_name(index),
                );
                bail!(
                    "{name}: line {line}, column {column:?}: {value:e} is beyond the limit of {MAX_VALUE:e}"
                );
            }
        }
        Ok(())
    }

    fn selected_name(&self, index: usize) -> &str {
        self.table.columns()[self.table.selected()[index]].name()
    }

    /// Which columns lacked values, as in `"co2" missing in 59`.
    pub fn gaps(&self) -> String {
        let counts = self
            .missing
            .iter()
            .enumerate()
            .filter(|(_, count)| **count > 0);
        let gaps: Vec<_> = counts
            .map(|(index, count)| format!("{:?} missing in {count}", self.selected_name(index)))
            .collect();
        gaps.join(", ")
    }

    /// The count of rows used and skipped, in words.
    pub fn tally(&self) -> String {
        let reasons = if self.incomplete > 0 {
            format!(" ({})", self.gaps())
        } else {
            String::new()
        };
        format!(
            "{} used, {} skipped{reasons}",
            self.complete, self.incomplete
        )
    }

    pub fn ensure_some(&self) -> Result<()> {
        ensure!(
            self.complete > 0,
            "{}: there are no complete rows: {}",
            self.table.name(),
            self.tally()
        );
        Ok(())
    }
}
