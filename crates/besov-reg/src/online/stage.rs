//! A stretch of rounds of either online preset.

use serde::{Deserialize, Serialize};

use crate::store::Store;
use crate::{Error, Pool, Preset, Settings, Summary, averaged, paper};

/// What was predicted in one round.
pub(crate) struct Round {
    pub(crate) prediction: f64,
    /// An interval that holds the round's predictor at every point.
    pub(crate) reach: (f64, f64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Stage {
    Paper(paper::Stage),
    Averaged(averaged::Stage),
}

/// The mean of the predictors of a stage that has ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Average {
    Paper(paper::Average),
    Averaged(averaged::Average),
}

impl Stage {
    /// The stage that follows the stored rows, and the row count at which it ends.
    pub(super) fn start(
        store: &Store,
        settings: &Settings,
        pool: Option<&Pool>,
        previous: Option<&Self>,
    ) -> Result<(Self, u64), Error> {
        if settings.preset == Preset::Paper {
            return paper::Stage::start(store, settings)
                .map(|(stage, end)| (Self::Paper(stage), end));
        }
        let previous = match previous {
            Some(Self::Averaged(stage)) => Some(stage),
            _ => None,
        };
        let pool = pool.cloned().unwrap_or_default();
        averaged::Stage::start(store, &pool, settings.seed, previous)
            .map(|(stage, end)| (Self::Averaged(stage), end))
    }

    pub(super) fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error> {
        match self {
            Self::Paper(stage) => stage.play(x, y),
            Self::Averaged(stage) => stage.play(x, y),
        }
    }

    pub(super) fn rounds(&self) -> u64 {
        match self {
            Self::Paper(stage) => stage.rounds(),
            Self::Averaged(stage) => stage.rounds(),
        }
    }

    pub(super) fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        match self {
            Self::Paper(stage) => stage.predict(x),
            Self::Averaged(stage) => Ok(stage.average().predict(x)),
        }
    }

    /// Its rounds and their average so far.
    pub(super) fn finished(&self) -> Result<(u64, Average), Error> {
        let average = match self {
            Self::Paper(stage) => Average::Paper(stage.average()?),
            Self::Averaged(stage) => Average::Averaged(stage.average().clone()),
        };
        Ok((self.rounds(), average))
    }

    /// Fills in what the stage chose.
    pub(super) fn describe(&self, summary: &mut Summary) -> Result<(), Error> {
        match self {
            Self::Paper(stage) => {
                summary.input_box = stage.input_box().to_vec();
                summary.terms = vec![(0..summary.input_box.len()).collect()];
                (summary.depth, summary.clipping, summary.weights) =
                    (stage.depth(), stage.clipping(), stage.weights());
                summary.wild_rows = 0;
            }
            Self::Averaged(stage) => {
                summary.terms = stage.terms();
                (summary.depth, summary.clipping, summary.weights) =
                    (stage.depth(), stage.clipping(), stage.weights()?);
            }
        }
        summary.weights.retain(|expert| expert.1 > 0.0);
        summary.weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(())
    }

    pub(super) fn is_valid(&self, inputs: usize, preset: Preset) -> bool {
        match self {
            Self::Paper(stage) => preset == Preset::Paper && stage.is_valid(inputs),
            Self::Averaged(stage) => preset == Preset::Averaged && stage.is_valid(inputs),
        }
    }
}

impl Average {
    pub(super) fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        match self {
            Self::Paper(average) => average.predict(x),
            Self::Averaged(average) => Ok(average.predict(x)),
        }
    }

    pub(super) fn is_valid(&self, inputs: usize) -> bool {
        match self {
            Self::Paper(average) => average.is_valid(inputs),
            Self::Averaged(average) => average.is_valid(inputs),
        }
    }
}
