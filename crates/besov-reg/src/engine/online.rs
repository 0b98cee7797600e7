//! The `online` preset: a [`besov_online::Learner`], which is its own model.

use std::sync::OnceLock;

use besov_online::Learner;

use super::{Engine, Recipe};
use crate::data::Rows;
use crate::error::{Error, intact};
use crate::model::{Model, Summary};
use crate::settings::{Preset, Settings};

#[derive(Clone, Debug)]
pub(crate) struct Online {
    pub(crate) learner: Learner,
    /// What was predicted for the last row, before it was learnt.
    pub(crate) last_prediction: Option<f64>,
    summary: OnceLock<Summary>,
}

fn learner_settings(inputs: usize, settings: &Settings) -> besov_online::Settings {
    let ours = besov_online::Settings::new(inputs)
        .categories(settings.categories.iter().copied())
        .memory_cap(settings.memory_cap)
        .seed(settings.seed);
    settings
        .input_box
        .iter()
        .cloned()
        .fold(ours, besov_online::Settings::input_box)
}

fn unsupported(feature: &'static str) -> Error {
    let preset = Preset::Online.to_string();
    Error::Unsupported { preset, feature }
}

impl Online {
    pub(crate) fn new(inputs: usize, settings: &Settings) -> Result<Self, Error> {
        settings.refuse(inputs > besov_online::MAX_INPUTS, "more than 32 inputs")?;
        Ok(Self::of(Learner::new(learner_settings(inputs, settings))?))
    }

    pub(crate) fn of(learner: Learner) -> Self {
        Self {
            learner,
            last_prediction: None,
            summary: OnceLock::new(),
        }
    }

    pub(crate) fn summary(&self, rows_outside_box: u64) -> Result<&Summary, Error> {
        if let Some(summary) = self.summary.get() {
            return Ok(summary);
        }
        let found = self.learner.summary()?;
        let named = found
            .weights
            .iter()
            .map(|&(name, weight)| (name.to_owned(), weight));
        let mut weights: Vec<_> = named.filter(|(_, weight)| *weight > 0.0).collect();
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(self.summary.get_or_init(|| Summary {
            rows: self.rows(),
            rows_outside_box,
            points: 0,
            input_box: found
                .ranges
                .iter()
                .map(|range| range.unwrap_or_default())
                .collect(),
            depth: found.depth,
            noise: found.noise,
            error: found.error,
            clipping: found.clipping,
            wild_rows: found.wild_rows,
            terms: found.terms,
            weights,
        }))
    }
}

impl Engine for Online {
    fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        intact(
            *self.learner.settings() == learner_settings(inputs, settings),
            "settings",
        )
    }

    fn rows(&self) -> u64 {
        self.learner.rows()
    }

    /// The learner refuses no row that has passed the regressor's checks.
    fn learn(&mut self, rows: Rows, _: Recipe) -> Result<(), Error> {
        self.summary.take();
        for row in rows.iter() {
            self.last_prediction = self.learner.learn_weighted(row.x, row.y, row.weight)?;
        }
        Ok(())
    }

    fn forget_rows(&mut self) {
        self.learner.drop_rows();
    }

    fn merge(&mut self, _: &Self, _: Recipe) -> Result<(), Error> {
        Err(unsupported(
            "merging, since its models keep no rows and depend on their order: resume one on the other's rows",
        ))
    }

    fn model(&self, _: Recipe) -> Result<Model, Error> {
        Err(unsupported("a fitted function apart from its learner"))
    }

    fn predict(&self, x: &[f64]) -> Option<Result<f64, Error>> {
        Some(self.learner.predict(x).map_err(Error::from))
    }

    fn predict_many(&self, x: &[f64]) -> Option<Result<Vec<f64>, Error>> {
        let rows = x.chunks_exact(self.learner.settings().inputs());
        Some(rows.map(|x| Ok(self.learner.predict(x)?)).collect())
    }
}
