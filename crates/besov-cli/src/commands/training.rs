//! What `fit` and `online` share: a table opened for learning, and a new model for it.

use std::path::Path;

use anyhow::{Result, ensure};
use besov_frame::Plan;
use besov_frame::parts::{Encoder, Purpose, Rows, keep_reading, takes_categories};
use besov_reg::{Regressor, Settings};
use besov_table::Reader;

use super::columns::ColumnFlags;
use super::settings::SettingFlags;
use crate::input::Input;
use crate::interrupt::Interrupt;
use crate::reading::ReadingFlags;

pub struct Training<'a> {
    pub data: &'a Path,
    pub columns: &'a ColumnFlags,
    pub settings: &'a SettingFlags,
    pub table: &'a ReadingFlags,
}

impl Training<'_> {
    /// The table with its columns selected.
    pub fn open(
        &self,
        resumed: Option<&Regressor>,
        interrupt: Option<&Interrupt>,
    ) -> Result<Input> {
        match resumed {
            Some(model) => self.open_to_resume(model, interrupt),
            None => self.open_anew(interrupt),
        }
    }

    fn open_anew(&self, interrupt: Option<&Interrupt>) -> Result<Input> {
        let (options, expected) = (self.table.options(), self.columns.expected());
        Input::open(
            self.data,
            &options,
            &expected,
            interrupt,
            |table, advice, notes| {
                advice.takes_categories = takes_categories(self.settings.preset());
                let plan = self.plan(&table, Settings::new())?;
                let rows = Rows::for_plan(table, &plan, notes)?;
                advice.inputs = Vec::from_iter(
                    rows.layout()
                        .inputs()
                        .iter()
                        .map(|input| input.name().to_owned()),
                );
                Ok(rows)
            },
        )
    }

    fn open_to_resume(&self, model: &Regressor, interrupt: Option<&Interrupt>) -> Result<Input> {
        let encoder = Encoder::new(model, Purpose::Learn)?
            .complete_rows(self.settings.complete_rows)
            .reading(self.table.options());
        let (options, layout, kept) = (encoder.options(), encoder.layout(), model.settings());
        let assumptions = &self.settings.assumptions;
        let assumed = assumptions.add_spans(
            assumptions.add_columns(Plan::new(), |name| layout.find(name).is_ok()),
            layout,
        )?;
        let asked = assumed.assume(self.settings.apply(kept.clone())?, layout)?;
        ensure!(
            self.settings.apply_box(asked, layout, options)? == *kept,
            "a resumed model keeps its settings, and the flags ask for others: leave them out"
        );
        Input::open(
            self.data,
            options,
            &encoder.names(),
            interrupt,
            |table, _, notes| {
                let plan = self.plan(&table, kept.clone())?;
                Ok(Rows::for_resuming(table, &encoder, &plan, notes)?)
            },
        )
    }

    fn plan(&self, table: &Reader, settings: Settings) -> Result<Plan> {
        let is_name = |name: &str| table.find(name).is_ok();
        let plan = self
            .settings
            .assumptions
            .add_columns(self.columns.plan(is_name), is_name);
        Ok(plan
            .complete_rows(self.settings.complete_rows)
            .settings(self.settings.apply(settings)?))
    }

    /// An empty model for the columns, once a row that can be used has settled their kinds.
    pub fn new_model(&self, input: &Input, counts_rows: bool) -> Result<Regressor> {
        input.ensure_some()?;
        let layout = input.rows.layout();
        let plan = self
            .settings
            .assumptions
            .add_spans(self.plan(input.table(), Settings::new())?, &layout)?;
        let mut settings =
            self.settings
                .apply_box(plan.settings_for(&layout)?, &layout, &self.table.options())?;
        if counts_rows {
            settings = settings.expected_rows(input.rows.tally().used());
        }
        let mut model = Regressor::new(layout.inputs().len(), settings)?;
        layout.keep_in(&mut model)?;
        Ok(model)
    }

    /// Has a model keep the reading flags, and what the table has shown of its columns so far.
    pub fn update(&self, model: &mut Regressor, input: &Input) -> Result<()> {
        keep_reading(&self.table.options(), model);
        Ok(input.rows.update(model)?)
    }
}
