//! All that a regressor has been told and has learnt.

use std::borrow::Cow;
use std::collections::BTreeMap;

use besov_learners::statistics::range;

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
        if let Some(input) = settings.exposure_input() {
            rows.check_exposures(self.inputs, input)?;
        }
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
        if schema.is_none() && other.schema.is_some() {
            settings.times.extend(&other.settings.times);
        }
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

    /// The state with a new schema's times and categories added to the settings, unless it adds none.
    pub(crate) fn with_kinds(
        &self,
        schema: &Schema,
        pool: Option<&Pool>,
    ) -> Result<Option<Self>, Error> {
        let dated = self.settings.clone().times([0]);
        let has_calendar = self.engine.get().accepts(self.inputs, &dated).is_ok();
        let mut settings = self.settings.clone();
        for (input, column) in schema.inputs.iter().enumerate() {
            // A stored model whose schema was ignored predicts as it did, also when that schema gains a level.
            let is_new =
                (self.schema.as_ref()).is_none_or(|old| old.inputs[input].kind != column.kind);
            match column.kind {
                Kind::Time if is_new && has_calendar => settings.times.extend([input]),
                Kind::Category if is_new => settings.categories.extend([input]),
                _ => {}
            }
        }
        if settings == self.settings {
            return Ok(None);
        }
        settings.check(self.inputs)?;
        self.engine.get().accepts(self.inputs, &settings)?;
        // The online preset reads a time as it does a number, so only a category changes its function.
        let category = settings
            .categories
            .difference(&self.settings.categories)
            .next()
            .copied();
        if self.settings.preset == Preset::Default || category.is_some() {
            self.can_learn()?;
        }
        let state = Self {
            settings,
            ..self.clone()
        };
        let Some(input) = category else {
            return Ok(Some(state));
        };
        if self.engine.get().rows() == 0 {
            let engine = AnyEngine::new(self.inputs, &state.settings)?;
            return Ok(Some(Self { engine, ..state }));
        }
        if self
            .engine
            .get()
            .retention()
            .is_none_or(|rows| rows.pooled() > 0)
        {
            return Err(Error::setting(
                "a new category",
                "an input whose values have not already been learnt online or pooled as numbers",
                schema.inputs[input].name(),
            ));
        }
        state.with_new_store(pool).map(Some)
    }

    /// The state with each level `l` of a category replaced by the number `values[l]`.
    pub(crate) fn with_number(
        &self,
        input: usize,
        values: &[f64],
        pool: Option<&Pool>,
    ) -> Result<Self, Error> {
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
        if let Some(ranges) = old
            .settings
            .input_box
            .as_mut()
            .filter(|_| !values.is_empty())
        {
            ranges[input] = range(values.iter().copied());
        }
        old.with_new_store(pool)
    }

    /// The same rows in a new store, since the categories decide whether a store may pool them.
    fn with_new_store(&self, pool: Option<&Pool>) -> Result<Self, Error> {
        let mut new = Self::new(self.inputs, self.settings.clone())?;
        new.merge(self, pool).map(|()| new)
    }

    fn has_values(&self, input: usize) -> bool {
        let store = self.engine.get().store();
        store.is_some_and(|store| store.range(input).is_some())
    }

    fn can_learn(&self) -> Result<(), Error> {
        if self.is_predict_only {
            Err(Error::PredictOnly)
        } else {
            Ok(())
        }
    }
}
