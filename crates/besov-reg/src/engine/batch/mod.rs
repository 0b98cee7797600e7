//! The `default` preset: the rows are stored, and experts are weighted by cross-validation on them.

mod blend;
mod fit;
mod quantile;
mod trial;
mod validation;

use std::borrow::Cow;

use besov_uncertainty::Band;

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

    /// The confidence band of a model of these rows, or of the first of them if more have come since.
    pub(crate) fn band(&self, model: &Model, recipe: Recipe) -> Result<Band, Error> {
        let (mut store, fitted) = (Cow::Borrowed(&self.store), model.summary.rows);
        if fitted < store.rows() && store.points() as u64 == store.rows() {
            store = Cow::Owned(Store::new(store.inputs(), recipe.settings));
            let rows = self.store.single_rows().take(fitted as usize);
            rows.for_each(|row| store.to_mut().push(row));
        }
        if store.points() == 0 {
            return Err(Error::NoRows);
        }
        let pool = recipe.pool.cloned().unwrap_or_default();
        fit::band(&store, &pool, recipe.settings, &model.function)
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
