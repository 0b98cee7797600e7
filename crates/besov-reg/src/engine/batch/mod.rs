//! The `default` preset: the rows are stored, and experts are weighted by cross-validation on them.
//!
//! `fit` has the steps of a fit, each in a file of its name. `overflow` and `refine` serve the rows past the memory cap.

mod band;
mod blend;
mod calibrate;
mod encode;
mod fit;
mod model;
pub(crate) mod overflow;
mod pilot;
mod quantile;
mod race;
mod refine;
mod refit;
mod task;

use std::borrow::Cow;

use besov_uncertainty::Band;

use self::overflow::{Overflow, Pilot};
use self::task::Task;
use super::interface::{Engine, Recipe};
use super::pool::Pool;
use crate::data::{Retention, Row, Rows, Store};
use crate::error::{Error, intact};
use crate::model::Model;
use crate::settings::{Assumptions, Settings};

/// Rows are summed in batches of the capacity over this. A batch shows whether the pilot still holds.
const PENDING_SHARE: u64 = 3;

#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub(crate) store: Store,
    pub(crate) overflow: Option<Box<Overflow>>,
}

impl Batch {
    pub(super) fn new(inputs: usize, settings: &Settings) -> Self {
        let store = Store::new(inputs, settings);
        Self {
            store,
            overflow: None,
        }
    }

    /// Whether rows past the cap go into binned sums. Those serve the standard pool's plain fit of independent rows.
    fn can_sum(&self, recipe: Recipe) -> bool {
        let is_plain =
            recipe.pool.is_none() && recipe.settings.assumptions == Assumptions::default();
        is_plain && !self.store.pools_rows() && !self.store.has_groups()
    }

    fn stop_summing(&mut self) {
        self.overflow = None;
        self.store.set_scores(Vec::new());
    }

    /// Stores a row, and sums it too if the store is full.
    fn push(&mut self, row: Row, recipe: Recipe) {
        if self.overflow.is_none() && self.store.is_full() {
            self.settle(recipe);
        }
        if self
            .overflow
            .as_ref()
            .is_some_and(|overflow| overflow.wants_a_pilot(&self.store))
        {
            let pilot = self.pilot(recipe);
            if let Some(overflow) = &mut self.overflow {
                overflow.pilot = pilot;
            }
        }
        self.store.push(row);
        if let Some(overflow) = &mut self.overflow {
            overflow.pending.push(row);
            if overflow.pending.rows() >= overflow.pending.capacity() / PENDING_SHARE {
                overflow.settle(&mut self.store, recipe.settings);
            }
        }
    }

    /// If the fit fails, the final one will say why.
    fn pilot(&self, recipe: Recipe) -> Option<Pilot> {
        let pool = Some(&Pool::for_terms());
        (self.store.points() > 0)
            .then(|| self.model(Recipe { pool, ..recipe }).ok().map(Pilot::of))?
    }

    /// Brings the sums up to date, and starts them if there are none.
    fn settle(&mut self, recipe: Recipe) -> &mut Overflow {
        let overflow = self
            .overflow
            .take()
            .unwrap_or_else(|| Box::new(Overflow::new(&self.store, self.pilot(recipe))));
        let overflow = self.overflow.insert(overflow);
        overflow.settle(&mut self.store, recipe.settings);
        overflow
    }

    /// Replaces each level `l` of a category by `labels[l]`.
    pub(super) fn relabel(&mut self, input: usize, labels: &[f64], settings: &Settings) {
        let Some(overflow) = &mut self.overflow else {
            return self.store.relabel(input, labels);
        };
        overflow.settle(&mut self.store, settings);
        let before = self.store.clone();
        self.store.relabel(input, labels);
        overflow.sums = overflow
            .sums
            .relabelled(input, before.kept(), self.store.kept());
        overflow.pilot = None;
    }

    /// Adds another that has lost rows: the samples are joined, and the sums added in bins that suit both.
    fn merge_sums(&mut self, mut other: Self, recipe: Recipe) {
        let [ours, theirs] =
            [&mut *self, &mut other].map(|batch| batch.settle(recipe).sums.clone());
        let before = self.store.clone();
        self.store.merge(&other.store);
        if let Some(overflow) = &mut self.overflow {
            overflow.sums = ours.blank_for(self.store.kept(), &theirs.sets());
            overflow.sums.absorb(&ours, before.kept());
            overflow.sums.absorb(&theirs, other.store.kept());
        }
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
        band::band(Task::new(&store, &pool, recipe.settings), &model.function)
    }
}

impl Engine for Batch {
    fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.store.check(inputs, settings)?;
        match &self.overflow {
            Some(overflow) => overflow.check(&self.store, settings),
            None => intact(self.store.scores().is_empty(), "scores"),
        }
    }

    fn rows(&self) -> u64 {
        self.store.rows()
    }

    fn learn(&mut self, rows: Rows, recipe: Recipe) -> Result<(), Error> {
        if self.can_sum(recipe) && !(rows.has_groups() && rows.iter().any(|row| row.group != 0)) {
            rows.iter().for_each(|row| self.push(row, recipe));
        } else {
            self.stop_summing();
            // A row with no exposure says nothing.
            let exposed = rows
                .iter()
                .filter(|row| recipe.settings.exposure_of(row.x) > 0.0);
            exposed.for_each(|row| self.store.push(row));
        }
        Ok(())
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.store)
    }

    fn retention(&self) -> Option<Retention> {
        let in_sums = |overflow: &Overflow| overflow.sums.rows() + overflow.pending.points() as u64;
        Some(
            self.store
                .retention(self.overflow.as_deref().map_or(0, in_sums)),
        )
    }

    fn forget_rows(&mut self) {
        self.stop_summing();
        self.store.clear();
    }

    fn merge(&mut self, other: &Self, recipe: Recipe) -> Result<(), Error> {
        // The other may bring blanks, which the pilot cannot read.
        if let Some(overflow) = &mut self.overflow
            && overflow.check(&self.store, recipe.settings).is_err()
        {
            overflow.settle(&mut self.store, recipe.settings);
            overflow.pilot = None;
        }
        if !(self.can_sum(recipe) && other.can_sum(recipe)) {
            self.store.merge(&other.store);
            self.stop_summing();
        } else if !other.store.is_thinned() {
            other
                .store
                .single_rows()
                .for_each(|row| self.push(row, recipe));
        } else {
            self.merge_sums(other.clone(), recipe);
        }
        Ok(())
    }

    fn model(&self, recipe: Recipe) -> Result<Model, Error> {
        let (store, settings) = (&self.store, recipe.settings);
        let pool = recipe.pool.cloned().unwrap_or_default();
        let mut model = fit::fit(Task::new(store, &pool, settings))?;
        if let Some(overflow) = &self.overflow {
            refine::refine(
                &mut model,
                store,
                overflow.settled(store, settings),
                settings,
            )?;
        }
        Ok(model)
    }
}
