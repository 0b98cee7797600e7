//! The online-to-batch conversion of the `paper` and `averaged` presets: every row is predicted
//! before it is learnt, and the answer is the uniform average of the predictors played.
//!
//! The run is cut into stages of growing length. Whatever a preset takes from the data, it takes
//! at the start of a stage, from the rows before it. The stages of the first few rows are a
//! warm-up: they cannot tell a wild target from the others, so each leaves the average when it ends.

mod stage;

use std::collections::VecDeque;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

pub(crate) use self::stage::Round;
use self::stage::{Average, Stage};
use crate::certificate::{Tally, WARM_UP};
use crate::curve::Sum;
use crate::error::intact;
use crate::fit::Fit;
use crate::frame::Frame;
use crate::intervals::Spread;
use crate::order::z_order;
use crate::store::Store;
use crate::{Error, Pool, Preset, Sample, Settings, Summary, paper, parallel, usable};

/// The most rows kept to size the intervals.
const MOST_RECENT: u64 = 2048;

/// The items in an order that depends on the seed.
pub(crate) fn shuffled<T>(mut items: Vec<T>, seed: u64) -> Vec<T> {
    items.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    items
}

/// Rows in an order that depends on the seed and on the set of rows alone.
pub(crate) fn in_random_order(mut rows: Vec<(&[f64], f64)>, seed: u64) -> Vec<(&[f64], f64)> {
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    shuffled(rows, seed)
}

/// The range of the targets so far, widened by its width on each side. A target beyond it is learnt
/// as if it lay at the edge: BOA's rate never rises again after the largest loss that it has seen.
pub(crate) fn plausible((low, high): (f64, f64)) -> (f64, f64) {
    (low - (high - low), high + (high - low))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Online {
    pub(crate) store: Store,
    /// The rounds of each stage that has ended, and their average.
    finished: Vec<(u64, Average)>,
    stage: Option<Stage>,
    /// The row count at which the next stage starts.
    stage_end: u64,
    pub(crate) tally: Tally,
    /// The inputs and the target of the last rows.
    recent: VecDeque<f64>,
}

impl Online {
    pub(crate) fn new(inputs: usize, settings: &Settings) -> Self {
        // Unless the settings say everything, the first row only sets the units.
        let stage_end =
            u64::from(settings.preset != Preset::Paper || !paper::Stage::is_fixed(settings));
        Self {
            store: Store::new(inputs, settings),
            finished: Vec::new(),
            stage: None,
            stage_end,
            tally: Tally::default(),
            recent: VecDeque::new(),
        }
    }

    /// Learns rows that have been checked. Only a pool of the caller's own can fail.
    pub(crate) fn learn<'a>(
        &mut self,
        mut rows: impl ExactSizeIterator<Item = (&'a [f64], f64)>,
        settings: &Settings,
        pool: Option<&Pool>,
    ) -> Result<(), Error> {
        let may_stop_halfway =
            pool.is_some() && (rows.len() > 1 || self.store.rows() >= self.stage_end);
        let before = may_stop_halfway.then(|| self.clone());
        rows.try_for_each(|(x, y)| self.learn_one(x, y, settings, pool))
            .inspect_err(|_| {
                if let Some(before) = before {
                    *self = before;
                }
            })
    }

    fn learn_one(
        &mut self,
        x: &[f64],
        y: f64,
        settings: &Settings,
        pool: Option<&Pool>,
    ) -> Result<(), Error> {
        if self.store.rows() >= self.stage_end {
            self.restart(settings, pool)?;
        }
        match &mut self.stage {
            Some(stage) => {
                let Round { prediction, reach } = stage.play(x, y)?;
                self.tally.score(prediction, reach, y);
            }
            None => self.tally.note(y),
        }
        self.store.push(x, y);
        self.recent.extend(x.iter().copied().chain([y]));
        self.forget();
        Ok(())
    }

    fn restart(&mut self, settings: &Settings, pool: Option<&Pool>) -> Result<(), Error> {
        let previous = self.stage.as_ref().filter(|_| self.store.rows() > WARM_UP);
        let (stage, end) = Stage::start(&self.store, settings, pool, previous)?;
        match previous {
            Some(previous) => self.finished.push(previous.finished()?),
            None => {
                self.finished.clear();
                self.tally.restart();
            }
        }
        (self.stage, self.stage_end) = (Some(stage), end);
        Ok(())
    }

    /// Keeps the last quarter of the rows at most. They have had little say in the average.
    fn forget(&mut self) {
        let rows = (self.store.rows() / 4).clamp(16, MOST_RECENT) as usize;
        self.recent.drain(
            ..self
                .recent
                .len()
                .saturating_sub(rows * (self.store.inputs() + 1)),
        );
    }

    /// Runs afresh on the rows of both runs, if they still hold them all. An average of two runs
    /// would keep the bias of one.
    pub(crate) fn merge(
        &mut self,
        other: &Self,
        settings: &Settings,
        pool: Option<&Pool>,
    ) -> Result<(), Error> {
        if other.store.rows() == 0 {
            return Ok(());
        }
        let (Some(ours), Some(theirs)) = (self.rows(), other.rows()) else {
            return self.join(other);
        };
        let rows = in_random_order(ours.chain(theirs).collect(), settings.seed);
        let mut run = Self::new(self.store.inputs(), settings);
        run.learn(rows.into_iter(), settings, pool)?;
        *self = run;
        Ok(())
    }

    /// Every row learnt, unless the memory cap has pooled some.
    fn rows(&self) -> Option<impl Iterator<Item = (&[f64], f64)>> {
        let (store, inputs) = (&self.store, self.store.inputs());
        let rows = (0..store.points()).map(|index| store.point(index).0);
        (store.points() as u64 == store.rows())
            .then(|| rows.map(move |row| (&row[..inputs], row[inputs])))
    }

    /// Appends the rounds of another run to this one's. The next row starts a stage on the rows of both.
    fn join(&mut self, other: &Self) -> Result<(), Error> {
        if self.stage.is_none() {
            self.stage.clone_from(&other.stage);
        } else {
            self.finished
                .extend(other.stage.as_ref().map(Stage::finished).transpose()?);
        }
        self.finished.extend_from_slice(&other.finished);
        self.store.merge(&other.store);
        self.stage_end = self.store.rows();
        self.tally.merge(&other.tally);
        self.recent.extend(&other.recent);
        self.forget();
        Ok(())
    }

    fn rounds(&self) -> u64 {
        self.finished.iter().map(|stage| stage.0).fold(
            self.stage.as_ref().map_or(0, Stage::rounds),
            u64::saturating_add,
        )
    }

    pub(crate) fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        let Some(stage) = &self.stage else {
            return self.recent.back().copied().ok_or(Error::NoRows);
        };
        // Adding up departures from one of the stages keeps a constant exact.
        let (last, rounds) = (stage.predict(x)?, self.rounds().max(1) as f64);
        let departure = |(count, average): &(u64, Average)| {
            Ok(*count as f64 / rounds * (average.predict(x)? - last))
        };
        Ok(last
            + self
                .finished
                .iter()
                .map(departure)
                .sum::<Result<f64, Error>>()?)
    }

    /// The predictions for points that start every `stride` values.
    pub(crate) fn predict_many(&self, x: &[f64], stride: usize) -> Result<Vec<f64>, Error> {
        let blocks: Vec<&[f64]> = x.chunks(256 * stride).collect();
        let predict = |block: usize| {
            blocks[block]
                .chunks_exact(stride)
                .map(|row| self.predict_one(&row[..self.store.inputs()]))
                .collect()
        };
        let values: Result<Vec<Vec<f64>>, Error> =
            parallel::map(blocks.len(), predict).into_iter().collect();
        Ok(values?.concat())
    }

    /// The summary and the intervals of a run that has rows. The curve is empty: the run itself predicts.
    pub(crate) fn fit(&self, seed: u64) -> Result<Fit, Error> {
        let store = &self.store;
        let (frame, sample, wild_rows) = Frame::of(store, seed, true);
        let error = self.tally.error();
        let mut summary = Summary {
            rows: store.rows(),
            points: store.points() as u64,
            input_box: store.ranges().to_vec(),
            noise: (frame.scale() * crate::noise::reported(&sample).sqrt()).min(error),
            error,
            wild_rows,
            weights: vec![("constant".into(), 1.0)],
            ..Summary::default()
        };
        self.stage
            .as_ref()
            .map(|stage| stage.describe(&mut summary))
            .transpose()?;
        let spread = Spread::learn(&self.residuals(&frame, seed)?);
        Ok(Fit {
            fringe: Default::default(),
            frame,
            curve: Sum::default(),
            spread,
            summary,
        })
    }

    /// The last rows, with the average's residuals for targets.
    fn residuals(&self, frame: &Frame, seed: u64) -> Result<Sample, Error> {
        let (recent, stride) = (Vec::from(self.recent.clone()), self.store.inputs() + 1);
        let predictions = self.predict_many(&recent, stride)?;
        let (count, dimension) = (predictions.len(), frame.dimension());
        let (mut x, mut y) = (vec![0.0; count * dimension], Vec::with_capacity(count));
        for ((_, row), unit) in z_order(count, |row| &recent[row * stride..], self.store.ranges())
            .into_iter()
            .zip(x.chunks_exact_mut(dimension))
        {
            frame.to_unit(&recent[row * stride..], unit);
            let residual = recent[(row + 1) * stride - 1] - predictions[row];
            y.push(if frame.scale() > 0.0 {
                (residual / frame.scale()).clamp(-1e20, 1e20)
            } else {
                0.0
            });
        }
        Ok(Sample {
            dimension,
            x,
            y,
            weights: vec![1.0; count],
            noise_variance: 1.0,
            seed,
        })
    }

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.store.check(inputs, settings)?;
        let is_empty = self.store.rows() == 0;
        intact(
            self.stage
                .as_ref()
                .is_none_or(|stage| stage.is_valid(inputs, settings.preset)),
            "stage",
        )?;
        intact(
            self.finished.iter().all(|stage| stage.1.is_valid(inputs)),
            "average",
        )?;
        intact(
            self.stage.is_some() || self.finished.is_empty(),
            "order of stages",
        )?;
        intact(
            !is_empty || self.stage_end == Self::new(inputs, settings).stage_end,
            "first stage",
        )?;
        intact(
            self.rounds() <= self.store.rows() && self.tally.is_valid(self.rounds()),
            "losses",
        )?;
        let whole =
            self.recent.len().is_multiple_of(inputs + 1) && self.recent.is_empty() == is_empty;
        intact(
            whole && self.recent.iter().all(|&value| usable(value)),
            "recent rows",
        )
    }
}
