//! All that a regressor has been told and has learnt.

use std::collections::BTreeMap;

use crate::data::Schema;
use crate::engine::AnyEngine;
use crate::error::{Error, damaged, intact};
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) inputs: usize,
    pub(crate) settings: Settings,
    pub(crate) schema: Option<Schema>,
    pub(crate) attributes: BTreeMap<String, String>,
    pub(crate) rows_outside_box: u64,
    pub(crate) engine: AnyEngine,
}

impl State {
    pub(crate) fn new(inputs: usize, settings: Settings) -> Result<Self, Error> {
        settings.check(inputs)?;
        let engine = AnyEngine::new(inputs, &settings);
        engine.get().accepts(inputs, &settings)?;
        Ok(Self {
            inputs,
            settings,
            schema: None,
            attributes: BTreeMap::new(),
            rows_outside_box: 0,
            engine,
        })
    }

    /// Checks what a model file held.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let (inputs, settings, engine) = (self.inputs, &self.settings, self.engine.get());
        settings.check(inputs).map_err(damaged)?;
        engine.accepts(inputs, settings).map_err(damaged)?;
        let fits = |schema: &Schema| schema.inputs().len() == inputs;
        intact(self.schema.as_ref().is_none_or(fits), "columns")?;
        intact(self.engine.preset() == settings.preset, "preset")?;
        engine.check(inputs, settings)
    }
}
