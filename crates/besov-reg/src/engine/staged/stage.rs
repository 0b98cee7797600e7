//! A stretch of rounds of the `averaged`, the `paper` or the `wavelet` preset.

use std::collections::VecDeque;
use std::fmt::Debug;

use besov_learners::Sample;

use crate::data::{Encoding, Scaling, Store};
use crate::engine::certificate::Certificate;
use crate::engine::interface::Recipe;
use crate::error::Error;
use crate::model::Summary;
use crate::objective::outliers;
use crate::settings::Settings;

/// The most inputs of these presets.
pub(crate) const MOST_INPUTS: usize = 32;

/// What was predicted in one round.
pub(crate) struct Round {
    pub(crate) prediction: f64,
    /// An interval that holds the round's predictor at every point.
    pub(crate) reach: (f64, f64),
}

/// The mean of the predictors of some rounds.
pub(crate) trait Average: Clone + Debug + Sync {
    fn predict(&self, x: &[f64]) -> Result<f64, Error>;

    /// Whether one that was loaded can belong to a model of this many inputs.
    fn is_valid(&self, inputs: usize) -> bool;
}

/// Rounds during which all that a preset takes from the data stays fixed. It predicts with their mean.
pub(crate) trait Stage: Average {
    /// What is kept of it once it has ended.
    type Finished: Average;

    /// Refuses settings under which a stage could fail to start.
    fn accepts(_inputs: usize, _settings: &Settings) -> Result<(), Error> {
        Ok(())
    }

    /// Whether the settings leave nothing to the data, so that one stage lasts from the first row on.
    fn is_fixed(_settings: &Settings) -> bool {
        false
    }

    /// The stage that follows the stored rows, and the row count at which it ends.
    fn start(store: &Store, recipe: Recipe, previous: Option<&Self>) -> Result<(Self, u64), Error>;

    /// Announces at least so many rows in all.
    fn expect(&mut self, _rows: u64) {}

    /// Predicts a row, and then learns it.
    fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error>;

    fn rounds(&self) -> u64;

    /// The average of its rounds so far.
    fn finished(&self) -> Result<Self::Finished, Error>;

    /// Fills in what it chose.
    fn describe(&self, summary: &mut Summary) -> Result<(), Error>;

    /// What it predicted for the last rows, if its average has learnt too much from them to be judged on them.
    fn forecasts(&self) -> Option<&VecDeque<f64>> {
        None
    }

    /// A bound on the risk, if its average is not that of all its rounds.
    fn certificate(
        &self,
        _range: (f64, f64),
        _confidence: f64,
    ) -> Option<Result<Certificate, Error>> {
        None
    }

    /// Drops what it holds of the rows. It will never learn again.
    fn forget_rows(&mut self) {}
}

/// The stored rows as a stage starts from them: in the unit cube, standardised, and perhaps without outliers.
pub(crate) fn prepare(
    store: &Store,
    settings: &Settings,
    drops_outliers: bool,
) -> Result<(Encoding, Scaling, Sample), Error> {
    let encoding = Encoding::of(store, settings, false);
    let sample = encoding.sample(store, settings.seed)?;
    let (scaling, sample) = Scaling::standardise(if drops_outliers {
        outliers::screen(sample)
    } else {
        sample
    });
    Ok((encoding, scaling, sample))
}
