//! The `default` preset: the rows are stored, and experts are weighted by cross-validation on them.

mod blend;
mod fit;
mod trial;
mod validation;

use super::interface::{Engine, Recipe};
use crate::data::{Rows, Store};
use crate::error::Error;
use crate::model::Model;
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub(crate) store: Store,
}

impl Batch {
    pub(super) fn new(inputs: usize, settings: &Settings) -> Self {
        let store = Store::new(inputs, settings);
        Self { store }
    }
}

impl Engine for Batch {
    fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.store.check(inputs, settings)
    }

    fn rows(&self) -> u64 {
        self.store.rows()
    }

    fn learn(&mut self, rows: Rows, _: Recipe) -> Result<(), Error> {
        rows.iter().for_each(|row| self.store.push(row));
        Ok(())
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.store)
    }

    fn forget_rows(&mut self) {
        self.store.clear();
    }

    fn merge(&mut self, other: &Self, _: Recipe) -> Result<(), Error> {
        self.store.merge(&other.store);
        Ok(())
    }

    fn model(&self, recipe: Recipe) -> Result<Model, Error> {
        fit::fit(
            &self.store,
            &recipe.pool.cloned().unwrap_or_default(),
            recipe.settings,
        )
    }
}
