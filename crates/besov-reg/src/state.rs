//! All that a regressor has been told and has learnt.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::data::{Column, Kind, Retention, Row, Rows, Schema};
use crate::engine::{AnyEngine, Pool, Recipe};
use crate::error::{Error, damaged, intact, same};
use crate::limits::usable;
use crate::settings::{Preset, Settings};

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) inputs: usize,
    pub(crate) settings: Settings,
    pub(crate) schema: Option<Schema>,
    pub(crate) attributes: BTreeMap<String, String>,
    pub(crate) rows_outside_box: u64,
    /// Whether the engine has dropped its rows.
    pub(crate) is_predict_only: bool,
    /// What had become of the rows before that.
    pub(crate) retention: Option<Retention>,
    pub(crate) engine: AnyEngine,
}

impl State {
    pub(crate) fn new(inputs: usize, settings: Settings) -> Result<Self, Error> {
        settings.check(inputs)?;
        let engine = AnyEngine::new(inputs, &settings)?;
        engine.get().accepts(inputs, &settings)?;
        Ok(Self {
            inputs,
            settings,
            schema: None,
            attributes: BTreeMap::new(),
            rows_outside_box: 0,
            is_predict_only: false,
            retention: None,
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
        engine.check(inputs, settings)?;
        let holds_none = self.is_predict_only || engine.rows() == 0;
        intact(
            engine
                .store()
                .is_none_or(|store| (store.points() == 0) == holds_none),
            "row count",
        )
    }

    /// Learns all of these rows, or none of them.
    pub(crate) fn learn(&mut self, rows: Rows, pool: Option<&Pool>) -> Result<(), Error> {
        self.can_learn()?;
        let settings = &self.settings;
        rows.check(self.inputs, settings.missing_inputs)?;
        settings.refuse(
            rows.has_groups() && settings.preset != Preset::Default,
            "groups",
        )?;
        self.engine
            .get_mut()
            .learn(rows, Recipe { settings, pool })?;
        if let Some(ranges) = &settings.input_box {
            let is_outside = |row: &Row| {
                row.x
                    .iter()
                    .zip(ranges)
                    .any(|(x, (low, high))| x < low || x > high)
            };
            let outside = rows.iter().filter(is_outside).count() as u64;
            self.rows_outside_box = self.rows_outside_box.saturating_add(outside);
        }
        Ok(())
    }

    /// Adds all that another has learnt, or nothing.
    pub(crate) fn merge(&mut self, other: &Self, pool: Option<&Pool>) -> Result<(), Error> {
        self.can_learn().and(other.can_learn())?;
        same("number of inputs", self.inputs, other.inputs)?;
        same("preset", self.settings.preset, other.settings.preset)?;
        let (mut schema, mut engine) = (self.schema.clone(), Cow::Borrowed(&other.engine));
        if let (Some(ours), Some(theirs)) = (&mut schema, &other.schema) {
            same(
                "names of the columns",
                ours.list(Column::name),
                theirs.list(Column::name),
            )?;
            same(
                "kinds of the columns",
                ours.list(Column::kind),
                theirs.list(Column::kind),
            )?;
            // Each shard numbered the levels as it met them.
            for (input, (ours, theirs)) in ours.inputs.iter_mut().zip(&theirs.inputs).enumerate() {
                if ours.kind == Kind::Category && ours.levels != theirs.levels {
                    if self.has_values(input) && other.has_values(input) {
                        let are_named = |column: &Column| !column.levels.is_empty();
                        same(
                            "use of names for levels",
                            are_named(ours),
                            are_named(theirs),
                        )?;
                    }
                    engine
                        .to_mut()
                        .relabel(input, &ours.absorb(theirs), &other.settings);
                }
            }
        }
        same(
            "categories",
            &self.settings.categories,
            &other.settings.categories,
        )?;
        let mut settings = self.settings.clone();
        settings.assumptions.agree(&other.settings.assumptions)?;
        settings.missing_inputs |= other.settings.missing_inputs;
        self.engine.merge(
            &engine,
            Recipe {
                settings: &settings,
                pool,
            },
        )?;
        self.settings = settings;
        self.schema = schema.or_else(|| other.schema.clone());
        for (name, value) in &other.attributes {
            self.attributes
                .entry(name.clone())
                .or_insert_with(|| value.clone());
        }
        self.rows_outside_box = self.rows_outside_box.saturating_add(other.rows_outside_box);
        Ok(())
    }

    /// The state with each level `l` of a category replaced by the number `values[l]`.
    pub(crate) fn with_number(&self, input: usize, values: &[f64]) -> Result<Self, Error> {
        self.settings.refuse(
            self.settings.preset != Preset::Default,
            "changing a category to a number",
        )?;
        let is_level =
            |row: Row| row.x[input].is_nan() || (0.0..values.len() as f64).contains(&row.x[input]);
        let is_covered = || {
            self.engine
                .get()
                .store()
                .is_some_and(|store| store.single_rows().all(is_level))
        };
        let mut old = self.clone();
        if !(old.settings.categories.remove(&input)
            && values.iter().copied().all(usable)
            && is_covered())
        {
            return Err(Error::setting(
                "the input",
                "a category with a finite value for each level",
                input,
            ));
        }
        old.engine.relabel(input, values, &self.settings);
        if let Some(column) = old.schema.as_mut().map(|schema| &mut schema.inputs[input]) {
            *column = Column::new(column.name(), Kind::Number);
        }
        // A new store, since one without categories may pool its rows.
        let mut new = Self::new(self.inputs, old.settings.clone())?;
        new.merge(&old, None).map(|()| new)
    }

    fn has_values(&self, input: usize) -> bool {
        let store = self.engine.get().store();
        store.is_some_and(|store| store.ranges[input].0 <= store.ranges[input].1)
    }

    fn can_learn(&self) -> Result<(), Error> {
        if self.is_predict_only {
            Err(Error::PredictOnly)
        } else {
            Ok(())
        }
    }
}
