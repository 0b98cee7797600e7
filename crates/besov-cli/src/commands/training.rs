//! What `fit` and `online` share: a table opened for learning, and a new model for it.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use besov_reg::{Preset, Regressor};
use besov_table::{Fault, Problem};

use super::columns::ColumnFlags;
use super::settings::SettingFlags;
use crate::interrupt::Interrupt;
use crate::reading::ReadingFlags;
use crate::rows::{Rows, Use};
use crate::schema::Variables;

pub struct Training<'a> {
    pub data: &'a Path,
    pub columns: &'a ColumnFlags,
    pub settings: &'a SettingFlags,
    pub table: &'a ReadingFlags,
}

impl Training<'_> {
    /// The table with its columns selected, and the number of inputs.
    pub fn open(
        &self,
        resumed: Option<&Regressor>,
        interrupt: Option<&Interrupt>,
    ) -> Result<(Rows, usize)> {
        let Some(resumed) = resumed else {
            let mut rows = Rows::open(self.data, self.table, &self.columns.expected(), interrupt)?;
            let inputs = self
                .columns
                .select(&mut rows, &self.settings.assumptions.monotone())?;
            check_groups(&rows, self.settings.preset())?;
            rows.optional = if self.settings.takes_missing_inputs() {
                inputs
            } else {
                0
            };
            return Ok((rows, inputs));
        };
        if resumed.is_predict_only() {
            bail!(besov_reg::Error::PredictOnly);
        }
        let (variables, settings) = (Variables::of(resumed), resumed.settings());
        ensure!(
            self.settings.apply(
                settings.clone(),
                &variables.inputs,
                &self.table.options_for(resumed)?
            )? == *settings,
            "a resumed model keeps its settings, and the flags ask for others: leave them out"
        );
        let mut rows = Rows::open_for(self.data, self.table, resumed, Use::Learn, interrupt)?;
        self.columns
            .resume(&mut rows, |input| settings.is_category(input), &variables)?;
        check_groups(&rows, resumed.preset())?;
        if self.settings.asks_for_complete_rows() {
            rows.optional = 0;
        }
        Ok((rows, resumed.inputs()))
    }

    /// An empty model for the columns, once a row that can be used has settled their kinds.
    pub fn new_model(&self, rows: &Rows, inputs: usize, counts_rows: bool) -> Result<Regressor> {
        rows.ensure_some()?;
        let variables = Variables::selected(&rows.table, inputs);
        let mut settings = self
            .settings
            .for_columns(&variables, &self.table.options())?;
        if counts_rows {
            settings = settings.expected_rows(rows.used);
        }
        let mut model = Regressor::new(inputs, settings)?;
        variables.keep_in(&mut model)?;
        Ok(model)
    }
}

fn check_groups(rows: &Rows, preset: Preset) -> Result<()> {
    ensure!(
        rows.group.is_none() || preset == Preset::Default,
        "the {preset} preset does not support groups of rows (--group)"
    );
    Ok(())
}

/// A word among an input's numbers may also mean that they are all labels.
pub fn suggest_categories(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref().map(besov_table::Error::problem) {
        Some(Problem::Cell {
            fault: Fault::NotNumber,
            ..
        }) => anyhow!("{error}; if an input holds labels, name it with --categories"),
        _ => error,
    }
}
