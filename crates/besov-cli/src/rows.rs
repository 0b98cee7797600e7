//! A table opened for a command: its columns chosen, its rows checked and counted.

use std::io;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use besov_reg::{MAX_VALUE, Regressor};
use besov_table::{Kind, Options, Reader, Source};

use crate::interrupt::Interrupt;
use crate::output::{self, note};
use crate::progress::Progress;
use crate::reading::ReadingFlags;
use crate::schema::{self, Variables};

/// The most columns whose missing values are listed.
const GAPS_SHOWN: usize = 10;

/// What a model is to do with a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Predict,
    /// The target is read too.
    Evaluate,
    /// The target is read too, and new levels are added.
    Learn,
}

pub struct Rows {
    pub table: Reader,
    pub progress: Progress,
    /// The table is a plain file, so all of it is there.
    pub is_file: bool,
    /// A row can be used if it has any of this many first values, and all the others.
    pub optional: usize,
    /// The place among the values of the row's weight.
    weight: Option<usize>,
    /// The column of the row's group, which is not among the values.
    pub group: Option<usize>,
    pub used: u64,
    pub skipped: u64,
    /// The used rows that lack an input.
    pub partial: u64,
    weightless: u64,
    /// How often each selected column was empty, in the skipped rows and in the used ones.
    missing: [Vec<u64>; 2],
    has_total: bool,
}

impl Rows {
    /// Opens a table. With an `interrupt`, Ctrl-C ends its rows in place of the process.
    pub fn open(
        path: &Path,
        flags: &ReadingFlags,
        expected: &[&str],
        interrupt: Option<&Interrupt>,
    ) -> Result<Self> {
        Self::open_with(path, &flags.options(), expected, interrupt)
    }

    fn open_with(
        path: &Path,
        options: &Options,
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
        let mut table = Reader::new(source, options, expected)?;
        table.take_notes().into_iter().for_each(note);
        Ok(Self {
            table,
            progress,
            is_file: path.is_file(),
            optional: 0,
            weight: None,
            group: None,
            used: 0,
            skipped: 0,
            partial: 0,
            weightless: 0,
            missing: Default::default(),
            has_total: false,
        })
    }

    /// Opens a table and selects a model's inputs, and then its target if that is wanted.
    /// They are found by name, or by place if either side has no names.
    pub fn open_for(
        path: &Path,
        flags: &ReadingFlags,
        model: &Regressor,
        purpose: Use,
        interrupt: Option<&Interrupt>,
    ) -> Result<Self> {
        let Variables {
            inputs: mut variables,
            target,
            ..
        } = Variables::of(model);
        variables.extend((purpose != Use::Predict).then_some(target));
        let names: Vec<&str> = variables.iter().map(|variable| &*variable.name).collect();
        let mut rows = Self::open_with(path, &flags.options_for(model)?, &names, interrupt)?;
        let table = &mut rows.table;
        let by_place = !(table.has_header() && model.schema().is_some())
            && table.columns().len() == names.len()
            && names.iter().any(|name| table.find(name).is_err());
        if by_place {
            note(format_args!(
                "{}: took its columns to be {names:?}, in that order",
                table.name()
            ));
        }
        for (place, variable) in variables.iter().enumerate() {
            let at = if by_place {
                place
            } else {
                table.find(&variable.name)?
            };
            ensure!(
                !table.selected().contains(&at),
                "{}: one column matches two of the model's: {names:?}",
                table.name()
            );
            match table.columns()[at].kind() {
                // A model without names has no kinds either.
                None | Some(Kind::Time | Kind::Clock) if model.schema().is_none() => {
                    table.select(at, None)
                }
                _ => variable.select(table, at, purpose == Use::Learn),
            }
        }
        if model.settings().allows_missing_inputs() {
            rows.optional = model.inputs();
        }
        Ok(rows)
    }

    /// Selects the column of weights, after the others.
    pub fn select_weights(&mut self, at: usize) -> Result<()> {
        self.ensure_free(at)?;
        self.weight = Some(self.table.selected().len());
        self.table.select(at, Some(Kind::Number));
        Ok(())
    }

    /// Selects the column of groups, last of all.
    pub fn select_group(&mut self, at: usize) -> Result<()> {
        self.ensure_free(at)?;
        self.group = Some(at);
        Ok(())
    }

    fn ensure_free(&self, at: usize) -> Result<()> {
        let (table, name) = (self.table.name(), self.table.columns()[at].name());
        ensure!(
            !self.table.selected().contains(&at),
            "{table}: column {name:?} is chosen twice"
        );
        Ok(())
    }

    pub fn has_weights(&self) -> bool {
        self.weight.is_some()
    }

    /// Adds to a model the levels that the table has brought so far, and the names of any weights and groups.
    pub fn update(&self, model: &mut Regressor) -> Result<()> {
        schema::update(model, &self.table, self.group)
    }

    /// Moves to the next row, and tells whether it can be used.
    #[inline]
    pub fn advance(&mut self) -> Result<Option<bool>> {
        if !self.table.next_row()? {
            self.table.take_notes().into_iter().for_each(note);
            self.progress.clear();
            return Ok(None);
        }
        let values = self.table.values();
        let is_plain = values.iter().all(|value| value.abs() <= MAX_VALUE)
            && self.weight.is_none_or(|at| values[at] > 0.0);
        let is_used = is_plain || self.examine()?;
        if is_used {
            self.used += 1;
            self.warn_of_total();
        }
        Ok(Some(is_used))
    }

    /// The values of the next row that can be used.
    #[inline]
    pub fn next_used(&mut self) -> Result<Option<&[f64]>> {
        while let Some(is_used) = self.advance()? {
            if is_used {
                return Ok(Some(self.table.values()));
            }
        }
        Ok(None)
    }

    /// A spreadsheet's row of totals passes for data when its label is in a column of text.
    #[inline]
    fn warn_of_total(&mut self) {
        let is_total = |cell: &str| {
            ["total", "totals", "grand total", "sum"]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(cell))
        };
        if self.table.columns()[0].text().is_some()
            && !self.has_total
            && is_total(self.table.cell(0).trim().trim_end_matches(':'))
        {
            self.has_total = true;
            let (name, line) = (self.table.name(), self.table.line());
            note(format_args!(
                "{name}: line {line} was used as data, but looks like a row of totals"
            ));
        }
    }

    /// Counts a row that lacks a value or a weight, and tells whether it can be used all the same.
    fn examine(&mut self) -> Result<bool> {
        let values = self.table.values();
        let refuse = |place: usize, fault: String| {
            let (name, line, column) = (
                self.table.name(),
                self.table.line(),
                self.selected_name(place),
            );
            Err(anyhow!("{name}: line {line}, column {column:?}: {fault}"))
        };
        if let Some(place) = values.iter().position(|value| value.abs() > MAX_VALUE) {
            return refuse(
                place,
                format!("{:e} is beyond the limit of {MAX_VALUE:e}", values[place]),
            );
        } else if let Some(place) = self.weight.filter(|&at| values[at] < 0.0) {
            return refuse(place, format!("the weight {} is negative", values[place]));
        }
        let (optional, needed) = values.split_at(self.optional);
        let is_weightless = self.weight.is_some_and(|at| values[at] == 0.0);
        let has_input = optional.is_empty() || !optional.iter().all(|value| value.is_nan());
        let is_used = has_input && !is_weightless && !needed.iter().any(|value| value.is_nan());
        self.weightless += u64::from(is_weightless);
        *(if is_used {
            &mut self.partial
        } else {
            &mut self.skipped
        }) += 1;
        // An input that may be missing is no reason to skip a row, unless all are.
        let first = if is_used || !has_input {
            0
        } else {
            self.optional
        };
        let counts = &mut self.missing[usize::from(is_used)];
        counts.resize(values.len(), 0);
        for (count, value) in counts.iter_mut().zip(values).skip(first) {
            *count += u64::from(value.is_nan());
        }
        Ok(is_used)
    }

    fn selected_name(&self, index: usize) -> &str {
        self.table.columns()[self.table.selected()[index]].name()
    }

    fn list_gaps(&self, counts: &[u64]) -> Vec<String> {
        let mut gaps = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        let describe =
            |(index, count)| format!("{:?} missing in {count}", self.selected_name(index));
        let mut shown: Vec<_> = gaps.by_ref().take(GAPS_SHOWN).map(describe).collect();
        shown.extend(gaps.next().map(|_| "...".to_owned()));
        shown
    }

    /// Why rows were skipped, as in `"co2" missing in 59`.
    pub fn reasons(&self) -> String {
        let mut reasons = self.list_gaps(&self.missing[0]);
        reasons
            .extend((self.weightless > 0).then(|| format!("a weight of 0 in {}", self.weightless)));
        reasons.join(", ")
    }

    /// Which inputs the used rows lacked.
    pub fn gaps(&self) -> String {
        self.list_gaps(&self.missing[1]).join(", ")
    }

    /// The count of rows used and skipped, and then of those that lacked an input, in words.
    pub fn tally(&self) -> Vec<String> {
        let reasons = if self.skipped > 0 {
            format!(" ({})", self.reasons())
        } else {
            String::new()
        };
        let partial = (self.partial > 0).then(|| {
            format!(
                "{} used without every input ({})",
                self.partial,
                self.gaps()
            )
        });
        [format!(
            "{} used, {} skipped{reasons}",
            self.used, self.skipped
        )]
        .into_iter()
        .chain(partial)
        .collect()
    }

    pub fn ensure_some(&self) -> Result<()> {
        ensure!(
            self.used > 0,
            "{}: there are no complete rows: {}",
            self.table.name(),
            self.tally()[0]
        );
        Ok(())
    }
}
