//! A file's rows on their way to a model, one at a time and in bounded memory.

mod select;

use std::collections::BTreeMap;

use besov_reg::{MAX_VALUE, Regressor};
use besov_table::{Kind, Reader};

use crate::batch::Batch;
use crate::error::{Error, Fault, Place, Result};
use crate::layout::Layout;
use crate::note::{Note, excerpt};
use crate::role::Role;
use crate::tally::Tally;
use crate::variable::Variable;

/// Where fewer plain rows than this come together, the next `ODD_ROWS` are read one by one.
const PLAIN_ROWS: usize = 1000;
const ODD_ROWS: usize = 20_000;
/// The levels are checked for pooling once in this many rows.
const POOLING_CHECK_ROWS: u64 = 1024;

/// A table whose columns have been chosen, and whose rows are checked and counted as they are read.
///
/// The reader's [values](Reader::values) are the inputs, any target, and the amounts of any roles.
#[derive(Debug)]
pub struct Rows {
    table: Reader,
    /// The inputs and the target as they were chosen, or none if the caller selected the columns.
    variables: Vec<Variable>,
    /// The places of the variables that have a limit of their own.
    limited: Vec<usize>,
    roles: BTreeMap<Role, usize>,
    tally: Tally,
    notes: Vec<Note>,
    has_totals: bool,
    /// The columns whose pooled levels have been noted.
    pooled: Vec<usize>,
}

impl Rows {
    /// A table whose columns the caller has selected. A row is used if it has them all.
    pub fn new(table: Reader) -> Self {
        Self::with(table, Vec::new(), BTreeMap::new(), 0)
    }

    /// Selects the amounts of the `roles`, after the `variables`, of which so many are `optional`.
    fn with(
        mut table: Reader,
        variables: Vec<Variable>,
        roles: BTreeMap<Role, usize>,
        optional: usize,
    ) -> Self {
        let amounts = table.selected().len();
        for (_, &at) in roles.iter().filter(|(role, _)| !role.holds_labels()) {
            table.select(at, Some(Kind::Number));
        }
        let names = table
            .selected()
            .iter()
            .map(|&at| table.columns()[at].name().to_owned());
        let is_limited = |&place: &usize| {
            place < variables.len()
                && (variables[place].limit() < MAX_VALUE || variables[place].is_exposure)
        };
        Self {
            tally: Tally::new(names.collect(), optional, amounts),
            limited: (0..amounts).filter(is_limited).collect(),
            table,
            variables,
            roles,
            notes: Vec::new(),
            has_totals: false,
            pooled: Vec::new(),
        }
    }

    /// The reader, at the current row.
    pub fn table(&self) -> &Reader {
        &self.table
    }

    /// Waits for the next row of a live stream, as [`Reader::wait`] does.
    pub fn wait(&mut self) {
        self.table.wait();
    }

    /// The count of the rows so far.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The notes since this was last called. Most come once the last row has been read.
    #[inline]
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    /// The current row's amount of a role, such as its weight.
    pub fn amount(&self, role: Role) -> Option<f64> {
        let at = self.roles.get(&role)?;
        let place = self
            .table
            .selected()
            .iter()
            .position(|selected| selected == at)?;
        Some(self.table.values()[place])
    }

    /// Moves to the next row and tells whether it can be used, or gives `None` at the end.
    ///
    /// # Errors
    /// At a bad cell. The error also names the first bad cell of each other column, as far as it can look ahead.
    #[inline]
    pub fn advance(&mut self) -> Result<Option<bool>> {
        match self.table.next_row() {
            Ok(true) => {}
            Ok(false) => {
                self.finish();
                return Ok(None);
            }
            Err(first) => return Err(self.bad_cells(first)),
        }
        for &place in &self.limited {
            if let Some(fault) =
                self.variables[place].fault(self.table.values()[place], self.cell(place))
            {
                return Err(self.refuse(place, fault));
            }
        }
        let is_used = self
            .tally
            .admit(self.table.values())
            .map_err(|(place, fault)| self.refuse(place, fault))?;
        if is_used {
            self.note_totals();
            if self.tally.used.is_multiple_of(POOLING_CHECK_ROWS) {
                self.note_pooling();
            }
        }
        Ok(Some(is_used))
    }

    fn cell(&self, place: usize) -> &str {
        self.table.cell(self.table.selected()[place])
    }

    #[cold]
    fn refuse(&self, place: usize, fault: Fault) -> Error {
        Error::Cell {
            place: Place::Line(self.table.line()),
            column: self.tally.name(place).to_owned(),
            cell: excerpt(self.cell(place).trim()),
            fault,
        }
    }

    #[cold]
    fn bad_cells(&mut self, first: besov_table::Error) -> Error {
        let others = self.table.other_bad_cells(&first);
        let first = Error::of_reader(first, Place::Line);
        if others.is_empty() {
            return first;
        }
        let others = others
            .into_iter()
            .map(|error| Error::of_reader(error, Place::Line));
        Error::Several([first].into_iter().chain(others).collect())
    }

    #[cold]
    fn finish(&mut self) {
        for note in self.table.take_typed_notes() {
            if let besov_table::Note::Percentages { column } = &note {
                let places = self.variables.iter_mut().zip(self.table.selected());
                for (variable, _) in
                    places.filter(|(_, at)| self.table.columns()[**at].name() == column)
                {
                    variable.is_percent = true;
                }
            }
            self.notes.push(Note::Table(note));
        }
        self.note_pooling();
    }

    /// A spreadsheet's row of totals passes for data when its label is in a column of text.
    #[inline]
    fn note_totals(&mut self) {
        let is_total = |cell: &str| {
            ["total", "totals", "grand total", "sum"]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(cell))
        };
        if self.table.columns()[0].text().is_some()
            && !self.has_totals
            && is_total(self.table.cell(0).trim().trim_end_matches(':'))
        {
            self.has_totals = true;
            self.notes.push(Note::Totals {
                line: self.table.line(),
            });
        }
    }

    fn note_pooling(&mut self) {
        for &at in self.table.selected() {
            if self
                .table
                .levels(at)
                .is_some_and(|levels| levels.has_pooled())
                && !self.pooled.contains(&at)
            {
                self.pooled.push(at);
                self.notes.push(Note::PooledLevels {
                    column: self.table.columns()[at].name().to_owned(),
                });
            }
        }
    }

    /// The columns as the rows so far have shown them. Those that were blank get their kind from their first value.
    ///
    /// # Panics
    /// If the caller selected the columns.
    pub fn layout(&self) -> Layout {
        assert!(
            !self.variables.is_empty(),
            "the columns were not chosen by a plan or a model"
        );
        let mut variables = self.variables.clone();
        for (variable, &at) in variables.iter_mut().zip(self.table.selected()) {
            match (self.table.columns()[at].kind(), self.table.levels(at)) {
                (_, Some(levels)) if variable.is_category() => variable.set_levels(levels.names()),
                (Some(kind), _) if variable.is_unsettled => variable.kind = kind,
                _ => {}
            }
        }
        let name =
            |(&role, &at): (&Role, &usize)| (role, self.table.columns()[at].name().to_owned());
        Layout {
            variables,
            roles: self.roles.iter().map(name).collect(),
        }
    }

    /// Adds to a regressor that names its columns the levels that the table has brought so far, and the names of its roles.
    ///
    /// # Errors
    /// As [`Layout::keep_in`].
    pub fn update(&self, model: &mut Regressor) -> Result<()> {
        if model.schema().is_none() {
            return Ok(());
        }
        let (mut kept, read) = (Layout::of(model), self.layout());
        for (kept, read) in kept.variables.iter_mut().zip(read.variables) {
            if kept.kind == read.kind {
                *kept = read;
            }
        }
        kept.roles = read.roles;
        kept.keep_in(model)
    }

    /// An empty batch for these rows.
    pub fn batch(&self) -> Batch {
        Batch::new(
            self.variables.len().saturating_sub(1),
            self.roles.keys().copied(),
        )
    }

    /// Adds the current row to a batch.
    ///
    /// # Errors
    /// If there is no memory for it.
    #[inline]
    pub fn add_to(&self, batch: &mut Batch) -> Result<()> {
        batch.push(self.table.values(), |role| {
            self.table.group_label(self.roles[&role])
        })
    }

    /// Reads until a batch holds `count` rows. Returns false if the table ends first.
    ///
    /// # Errors
    /// As [`advance`](Self::advance).
    pub fn fill(&mut self, batch: &mut Batch, count: usize) -> Result<bool> {
        while batch.targets().len() < count {
            match self.advance()? {
                Some(true) => self.add_to(batch)?,
                Some(false) => {}
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Reads all the rest into a batch, and has `teach` empty it whenever it holds `size` rows. The last rows stay in it.
    ///
    /// # Errors
    /// As [`advance`](Self::advance), and those of `teach`.
    pub fn drain<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        size: usize,
        mut teach: impl FnMut(&mut Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut offer = |batch: &mut Batch| {
            if batch.targets().len() < size {
                Ok(())
            } else {
                teach(batch)
            }
        };
        // Rows of plain numbers are read in bulk. A role is checked row by row, where an error can name its line.
        loop {
            let count = match self.roles.is_empty() {
                true => self.table.plain_rows(MAX_VALUE, |rows| {
                    batch.extend(rows)?;
                    offer(batch)
                })?,
                false => 0,
            };
            self.tally.used += count as u64;
            let wanted = if count < PLAIN_ROWS { ODD_ROWS } else { 1 };
            if !self.fill(batch, batch.targets().len() + wanted)? {
                return Ok(());
            }
            offer(batch)?;
        }
    }
}
