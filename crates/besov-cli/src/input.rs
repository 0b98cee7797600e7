//! A table opened for a command: its rows, with their notes and their progress on the terminal.

use std::io;
use std::path::Path;

use anyhow::Result;
use besov_frame::Note;
use besov_frame::parts::{Encoder, Purpose, Rows};
use besov_reg::Regressor;
use besov_table::{Options, Reader, Source};

use crate::advice::Advice;
use crate::interrupt::Interrupt;
use crate::output;
use crate::progress::Progress;
use crate::reading::ReadingFlags;

pub struct Input {
    pub rows: Rows,
    pub progress: Progress,
    pub advice: Advice,
    /// The table is a plain file or a folder, so all of it is there.
    pub is_file: bool,
}

impl Input {
    /// Opens a table, and has `select` choose its columns. With an `interrupt`, Ctrl-C ends its rows in place of the process.
    pub fn open(
        path: &Path,
        options: &Options,
        expected: &[&str],
        interrupt: Option<&Interrupt>,
        select: impl FnOnce(Reader, &mut Advice, &mut Vec<Note>) -> Result<Rows>,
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
        let mut table = Reader::new(source, options, expected)?;
        let (mut advice, mut notes) = (Advice::on(table.name()), Vec::new());
        advice.tell(table.take_typed_notes().into_iter().map(Note::Table));
        let rows = select(table, &mut advice, &mut notes);
        advice.tell(notes);
        Ok(Self {
            rows: rows.map_err(|error| advice.explain(error))?,
            progress,
            advice,
            is_file: !output::is_standard(path) && (path.is_file() || path.is_dir()),
        })
    }

    /// Opens a table that a model is to predict, or to be evaluated on.
    pub fn open_for(
        path: &Path,
        flags: &ReadingFlags,
        model: &Regressor,
        purpose: Purpose,
        complete_rows: bool,
    ) -> Result<Self> {
        let encoder = Encoder::new(model, purpose)?
            .complete_rows(complete_rows)
            .reading(flags.options());
        Self::open(
            path,
            encoder.options(),
            &encoder.names(),
            None,
            |table, _, notes| Ok(Rows::for_model(table, &encoder, notes)?),
        )
    }

    /// Works on the rows, then tells their notes and explains any error.
    #[inline]
    pub fn read<T, E: Into<anyhow::Error>>(
        &mut self,
        work: impl FnOnce(&mut Rows) -> Result<T, E>,
    ) -> Result<T> {
        let result = work(&mut self.rows);
        self.advice.tell(self.rows.take_notes());
        result.map_err(|error| self.advice.explain(error.into()))
    }

    /// Moves to the next row, and tells whether it can be used.
    #[inline]
    pub fn advance(&mut self) -> Result<Option<bool>> {
        let row = self.read(Rows::advance)?;
        if row.is_none() {
            self.progress.clear();
        }
        Ok(row)
    }

    #[inline]
    pub fn table(&self) -> &Reader {
        self.rows.table()
    }

    /// The count of rows used and skipped, and then of those that lacked an input, in words.
    pub fn tally(&self) -> Vec<String> {
        let tally = self.rows.tally();
        let (skipped, incomplete) = (tally.skipped(), tally.incomplete());
        let mut lines = vec![format!("{} used, {} skipped", tally.used(), skipped.rows)];
        if skipped.rows > 0 {
            lines[0] += &format!(" ({skipped})");
        }
        if incomplete.rows > 0 {
            lines.push(format!(
                "{} used without every input ({incomplete})",
                incomplete.rows
            ));
        }
        lines
    }

    pub fn ensure_some(&self) -> Result<()> {
        self.rows
            .tally()
            .ensure_some()
            .map_err(|error| self.advice.explain(error.into()))
    }
}
