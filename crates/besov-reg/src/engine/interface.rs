//! What the regressor asks of every preset.

use super::certificate::Certificate;
use super::pool::Pool;
use crate::data::{Retention, Rows, Store};
use crate::error::Error;
use crate::model::Model;
use crate::settings::Settings;

/// What the user chose.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub(crate) settings: &'a Settings,
    /// A pool of the caller's own.
    pub(crate) pool: Option<&'a Pool>,
}

/// A preset's state. Every row and point that it is given has been checked.
pub(crate) trait Engine {
    /// Refuses settings that this preset cannot serve.
    fn accepts(&self, _inputs: usize, _settings: &Settings) -> Result<(), Error> {
        Ok(())
    }

    /// Checks a state that was loaded.
    fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error>;

    /// The number of rows learnt.
    fn rows(&self) -> u64;

    /// Learns all of these rows, or none of them.
    fn learn(&mut self, rows: Rows, recipe: Recipe) -> Result<(), Error>;

    /// The rows that it holds, if it holds any.
    fn store(&self) -> Option<&Store> {
        None
    }

    /// What became of the rows, if it holds any.
    fn retention(&self) -> Option<Retention> {
        self.store().map(|store| store.retention(0))
    }

    /// Drops every row that it holds, and goes on predicting as it did. It will never learn again.
    fn forget_rows(&mut self) {}

    /// Adds all that another has learnt.
    fn merge(&mut self, other: &Self, recipe: Recipe) -> Result<(), Error>
    where
        Self: Sized;

    /// The model of at least one row. The regressor keeps it until more rows come.
    fn model(&self, recipe: Recipe) -> Result<Model, Error>;

    /// The prediction for one row, from an engine that is always up to date. Otherwise the model predicts.
    fn predict(&self, _x: &[f64]) -> Option<Result<f64, Error>> {
        None
    }

    /// As [`predict`](Self::predict), for rows laid one after another.
    fn predict_many(&self, _x: &[f64]) -> Option<Result<Vec<f64>, Error>> {
        None
    }

    /// A bound on the risk, from an engine that has one.
    fn certificate(
        &self,
        _range: (f64, f64),
        _confidence: f64,
    ) -> Option<Result<Certificate, Error>> {
        None
    }
}
