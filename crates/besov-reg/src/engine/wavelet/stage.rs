//! The `wavelet` preset: the estimator as the one stage of a run, which shuffles tables and sizes intervals.

use std::collections::VecDeque;

use besov_paper::estimator::MAX_INPUTS;

use super::regression::WaveletEstimator;
use crate::data::Store;
use crate::engine::certificate::Certificate;
use crate::engine::interface::Recipe;
use crate::engine::staged::{Average, MOST_RECENT, Round, Run, Stage};
use crate::error::Error;
use crate::limits::usable;
use crate::model::Summary;
use crate::settings::{Preset, Settings};

#[derive(Clone, Debug)]
pub(crate) struct WaveletStage {
    pub(crate) estimator: WaveletEstimator,
    /// What was predicted for the last rows.
    pub(crate) forecasts: VecDeque<f64>,
}

impl WaveletStage {
    /// A run that has learnt nothing, unless the rows need another preset.
    pub(crate) fn run(inputs: usize, settings: &Settings) -> Result<Run<Self>, Error> {
        let refusals = [
            (
                inputs > MAX_INPUTS,
                "more than 3 inputs: use the default preset",
            ),
            (
                !settings.categories.is_empty(),
                "categories: use the default preset",
            ),
            (
                settings.missing_inputs,
                "missing inputs: use the default preset",
            ),
            (
                !settings.times.is_empty(),
                "the calendar of a time: use the default preset",
            ),
        ];
        refusals
            .into_iter()
            .try_for_each(|(is_asked, feature)| settings.refuse(is_asked, feature))?;
        Ok(Run::new(inputs, settings))
    }
}

impl Stage for WaveletStage {
    type Finished = Self;

    fn is_fixed(_: &Settings) -> bool {
        true
    }

    fn start(store: &Store, recipe: Recipe, _: Option<&Self>) -> Result<(Self, u64), Error> {
        // The stored rows need less than the other half.
        let mut estimator = WaveletEstimator::new(store.inputs(), recipe.settings.memory_cap / 2)?;
        estimator.expect_rows(recipe.settings.expected_rows.unwrap_or(0));
        Ok((
            Self {
                estimator,
                forecasts: VecDeque::new(),
            },
            u64::MAX,
        ))
    }

    fn expect(&mut self, rows: u64) {
        self.estimator.expect_rows(rows);
    }

    fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error> {
        let prediction = self.estimator.learn_one(x, y)?.unwrap_or(y);
        if self.forecasts.len() as u64 >= MOST_RECENT {
            self.forecasts.pop_front();
        }
        self.forecasts.push_back(prediction);
        Ok(Round {
            prediction,
            reach: self.estimator.state.range(),
        })
    }

    fn rounds(&self) -> u64 {
        self.estimator.rows()
    }

    /// Only a merge that cannot run afresh asks for it.
    fn finished(&self) -> Result<Self, Error> {
        Err(Error::Unsupported {
            preset: Preset::Wavelet.to_string(),
            feature: "merging past the memory cap, since it learns the rows of both models afresh: raise the cap, or resume one model on the other's rows",
        })
    }

    fn describe(&self, summary: &mut Summary) -> Result<(), Error> {
        let names = self.estimator.bases.iter().flat_map(|basis| {
            ["wide", "narrow"]
                .map(|margin| format!("{} wavelets, {margin} margin", basis.filter().name()))
        });
        summary.weights = names
            .zip(self.estimator.weights().iter().copied())
            .collect();
        summary.terms = vec![(0..self.estimator.inputs()).collect()];
        summary.depth = self.estimator.state.depth();
        summary.wild_rows = 0;
        Ok(())
    }

    fn forecasts(&self) -> Option<&VecDeque<f64>> {
        Some(&self.forecasts)
    }

    fn certificate(
        &self,
        range: (f64, f64),
        confidence: f64,
    ) -> Option<Result<Certificate, Error>> {
        Some(self.estimator.certificate(range, confidence))
    }

    fn forget_rows(&mut self) {
        self.estimator.state.forget();
        self.forecasts.clear();
    }
}

impl Average for WaveletStage {
    fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.estimator.state.predict(x))
    }

    fn is_valid(&self, inputs: usize) -> bool {
        let WaveletEstimator { state, tallies, .. } = &self.estimator;
        self.estimator.inputs() == inputs
            && tallies.len() == state.epochs().count()
            && tallies.iter().all(|tally| tally.is_valid(tally.rounds))
            && tallies
                .iter()
                .map(|tally| tally.rounds)
                .fold(0, u64::saturating_add)
                == state.rounds()
            && self
                .forecasts
                .iter()
                .all(|&forecast| usable(forecast / 2.0))
    }
}
