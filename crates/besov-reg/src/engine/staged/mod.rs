//! The online-to-batch conversion of the `paper` and `averaged` presets: every row is predicted
//! before it is learnt, and the answer is the uniform average of the predictors played.
//!
//! The run is cut into stages of growing length. Whatever a preset takes from the data, it takes
//! at the start of a stage, from the rows before it. The stages of the first few rows are a
//! warm-up: they cannot tell an outlier from the others, so each leaves the average when it ends.
//! The `wavelet` preset is one stage, with an average of its own.

mod stage;

use std::collections::VecDeque;

use besov_learners::order::{shuffled, z_order};
use besov_learners::{Curve, Sample, noise};
use besov_uncertainty::{Ignorance, Support};

pub(crate) use self::stage::{Average, MOST_INPUTS, Round, Stage, prepare};
use super::certificate::{Certificate, Tally, WARM_UP};
use super::interface::{Engine, Recipe};
use crate::data::{Encoding, Row, Rows, Store};
use crate::error::{Error, intact};
use crate::limits::usable;
use crate::model::{Diagnostics, Function, Intervals, Model, Summary, Unit};
use crate::objective::link::{Family, Link};
use crate::settings::Settings;

/// The most rows kept to size the intervals.
pub(crate) const MOST_RECENT: u64 = 2048;
/// A ratio that steps between round numbers never have, so that rounding decides no comparison of two.
const UNEVEN: f64 = std::f64::consts::FRAC_PI_3;

/// Rows in a pseudo-random order. [`Certificate`] says what that promises at a fixed seed.
///
/// The shuffle is keyed by the rows as well as the seed: one fixed shuffle would put the same ranks
/// in the warm-up of every table. Rows are sorted first, so that their order has no effect. But if
/// most are repeats, the sorted rows are too few kinds of table to be a key, and their order is needed too.
fn in_random_order(rows: Vec<(&[f64], f64)>, seed: u64) -> Vec<(&[f64], f64)> {
    let mut sorted = rows.clone();
    sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let distinct = sorted.chunk_by(|a, b| a == b).count();
    let rows = if 2 * distinct > rows.len() {
        sorted
    } else {
        rows
    };
    // Only comparisons go into the key, so that a change of units keeps the order.
    let mut key = crc32fast::Hasher::new();
    for pair in rows.windows(2) {
        let values = |row: usize| pair[row].0.iter().chain([&pair[row].1]);
        values(0)
            .zip(values(1))
            .for_each(|(a, b)| key.update(&[u8::from(a < b) + 2 * u8::from(a > b)]));
    }
    // Targets that rise with the sorted rows, as under a constant input, compare alike in every table. Their steps do not.
    for three in rows.windows(3) {
        let step = |row: usize| (three[row + 1].1 - three[row].1).abs();
        key.update(&[u8::from(step(1) > UNEVEN * step(0))]);
    }
    shuffled(rows, seed ^ u64::from(key.finalize()) << 32)
}

#[derive(Clone, Debug)]
pub(crate) struct Run<S: Stage> {
    pub(crate) store: Store,
    /// The rounds of each stage that has ended, and their average.
    pub(crate) finished: Vec<(u64, S::Finished)>,
    pub(crate) stage: Option<S>,
    /// The row count at which the next stage starts.
    pub(crate) stage_end: u64,
    pub(crate) tally: Tally,
    /// The inputs and the target of the last rows.
    pub(crate) recent: VecDeque<f64>,
}

impl<S: Stage> Run<S> {
    pub(super) fn new(inputs: usize, settings: &Settings) -> Self {
        Self {
            store: Store::new(inputs, settings),
            finished: Vec::new(),
            stage: None,
            // Unless the settings say everything, the first row only sets the units.
            stage_end: u64::from(!S::is_fixed(settings)),
            tally: Tally::default(),
            recent: VecDeque::new(),
        }
    }

    /// Plays rows in turn, which may be a whole table. Only a pool of the caller's own can fail.
    fn play<'a>(
        &mut self,
        mut rows: impl ExactSizeIterator<Item = (&'a [f64], f64)>,
        is_table: bool,
        recipe: Recipe,
    ) -> Result<(), Error> {
        let expected = if is_table {
            self.store.rows().saturating_add(rows.len() as u64)
        } else {
            0
        };
        let may_stop_halfway =
            recipe.pool.is_some() && (rows.len() > 1 || self.store.rows() >= self.stage_end);
        let before = may_stop_halfway.then(|| self.clone());
        rows.try_for_each(|(x, y)| self.play_one(x, y, expected, recipe))
            .inspect_err(|_| {
                if let Some(before) = before {
                    *self = before;
                }
            })
    }

    fn play_one(&mut self, x: &[f64], y: f64, expected: u64, recipe: Recipe) -> Result<(), Error> {
        if self.store.rows() >= self.stage_end {
            self.restart(recipe)?;
        }
        match &mut self.stage {
            Some(stage) => {
                stage.expect(expected);
                let Round { prediction, reach } = stage.play(x, y)?;
                self.tally.score(prediction, reach, y);
            }
            None => self.tally.note(y),
        }
        self.store.push(Row {
            x,
            y,
            weight: 1.0,
            group: 0,
        });
        self.recent.extend(x.iter().copied().chain([y]));
        self.forget();
        Ok(())
    }

    fn restart(&mut self, recipe: Recipe) -> Result<(), Error> {
        let previous = self.stage.as_ref().filter(|_| self.store.rows() > WARM_UP);
        let (stage, end) = S::start(&self.store, recipe, previous)?;
        match previous {
            Some(previous) => self
                .finished
                .push((previous.rounds(), previous.finished()?)),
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

    /// Every row learnt, unless the memory cap has pooled some.
    fn single_rows(&self) -> Option<impl Iterator<Item = (&[f64], f64)>> {
        let rows = self.store.iter().map(|point| (point.row.x, point.row.y));
        (self.store.points() as u64 == self.store.rows()).then_some(rows)
    }

    /// Appends the rounds of another run to this one's. The next row starts a stage on the rows of both.
    fn join(&mut self, other: &Self) -> Result<(), Error> {
        if self.stage.is_none() {
            self.stage.clone_from(&other.stage);
        } else if let Some(stage) = &other.stage {
            self.finished.push((stage.rounds(), stage.finished()?));
        }
        self.finished.extend_from_slice(&other.finished);
        self.store.merge(&other.store);
        // A stage that was never to end, and has met no other, goes on.
        let goes_on = self.finished.is_empty() && other.stage_end == u64::MAX;
        self.stage_end = if goes_on { u64::MAX } else { self.store.rows() };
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

    fn average(&self, x: &[f64]) -> Result<f64, Error> {
        let Some(stage) = &self.stage else {
            return self.recent.back().copied().ok_or(Error::NoRows);
        };
        // Adding up departures from one of the stages keeps a constant exact.
        let (last, rounds) = (stage.predict(x)?, self.rounds().max(1) as f64);
        let departure = |(count, average): &(u64, S::Finished)| {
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
    fn averages(&self, x: &[f64], stride: usize) -> Result<Vec<f64>, Error> {
        let blocks: Vec<&[f64]> = x.chunks(256 * stride).collect();
        let predict = |block: usize| {
            blocks[block]
                .chunks_exact(stride)
                .map(|row| self.average(&row[..self.store.inputs()]))
                .collect()
        };
        let values: Result<Vec<Vec<f64>>, Error> = besov_parallel::map(blocks.len(), predict)
            .into_iter()
            .collect();
        Ok(values?.concat())
    }

    /// The last rows, with the average's residuals for targets.
    fn residuals(&self, encoding: &Encoding, scale: f64, seed: u64) -> Result<Sample, Error> {
        let (recent, stride) = (Vec::from(self.recent.clone()), self.store.inputs() + 1);
        let rows = recent.len() / stride;
        let predictions = match self.stage.as_ref().and_then(S::forecasts) {
            Some(all) if all.len() >= rows => all.range(all.len() - rows..).copied().collect(),
            _ => self.averages(&recent, stride)?,
        };
        let (count, dimension) = (predictions.len(), encoding.dimension());
        let (mut x, mut y) = (vec![0.0; count * dimension], Vec::with_capacity(count));
        let mut keys = z_order(
            count,
            |row| &recent[row * stride..],
            &self.store.input_box(),
        );
        keys.chunk_by_mut(|a, b| a.0 == b.0).for_each(|tied| {
            let inputs = |key: &(u64, usize)| &recent[key.1 * stride..][..stride - 1];
            tied.sort_by(|a, b| {
                inputs(a)
                    .partial_cmp(inputs(b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
        });
        for ((_, row), unit) in keys.into_iter().zip(x.chunks_exact_mut(dimension)) {
            encoding.to_unit(&recent[row * stride..], unit);
            let residual = recent[(row + 1) * stride - 1] - predictions[row];
            y.push(if scale > 0.0 {
                (residual / scale).clamp(-1e20, 1e20)
            } else {
                0.0
            });
        }
        Ok(Sample::in_order(dimension, x, y)?.with_seed(seed))
    }
}

impl<S: Stage> Engine for Run<S> {
    fn accepts(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        settings.refuse(inputs > MOST_INPUTS, "more than 32 inputs")?;
        settings.refuse(settings.missing_inputs, "missing inputs")?;
        settings.refuse(!settings.categories.is_empty(), "categories")?;
        settings.refuse(!settings.times.is_empty(), "the calendar of a time")?;
        S::accepts(inputs, settings)
    }

    fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.store.check(inputs, settings)?;
        let is_empty = self.store.rows() == 0;
        intact(
            self.stage
                .as_ref()
                .is_none_or(|stage| stage.is_valid(inputs)),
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
        let whole = self.recent.len().is_multiple_of(inputs + 1)
            && self.recent.is_empty() == (self.store.points() == 0);
        intact(
            whole && self.recent.iter().all(|&value| usable(value)),
            "recent rows",
        )
    }

    fn rows(&self) -> u64 {
        self.store.rows()
    }

    fn learn(&mut self, rows: Rows, recipe: Recipe) -> Result<(), Error> {
        recipe
            .settings
            .refuse(rows.iter().any(|row| row.weight != 1.0), "weights")?;
        let mut pairs: Vec<_> = rows.iter().map(|row| (row.x, row.y)).collect();
        if rows.is_unordered() {
            pairs = in_random_order(pairs, recipe.settings.seed);
        }
        self.play(pairs.into_iter(), rows.is_unordered(), recipe)
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.store)
    }

    fn forget_rows(&mut self) {
        self.store.clear();
        self.recent.clear();
        self.stage.iter_mut().for_each(S::forget_rows);
    }

    /// Runs afresh on the rows of both runs, if they still hold them all. An average of two runs
    /// would keep the bias of one.
    fn merge(&mut self, other: &Self, recipe: Recipe) -> Result<(), Error> {
        if other.store.rows() == 0 {
            return Ok(());
        }
        let (Some(ours), Some(theirs)) = (self.single_rows(), other.single_rows()) else {
            return self.join(other);
        };
        let rows = in_random_order(ours.chain(theirs).collect(), recipe.settings.seed);
        let mut run = Self::new(self.store.inputs(), recipe.settings);
        run.play(rows.into_iter(), true, recipe)?;
        *self = run;
        Ok(())
    }

    /// The summary and the intervals of a run that has rows. The curve is empty: the run itself predicts.
    fn model(&self, recipe: Recipe) -> Result<Model, Error> {
        let store = &self.store;
        let (encoding, scaling, sample) = prepare(store, recipe.settings, true)?;
        let error = self.tally.error();
        let mut summary = Summary {
            rows: store.rows(),
            points: store.points() as u64,
            input_box: store.input_box(),
            noise: (scaling.scale * noise::total_variance(&sample).sqrt()).min(error),
            error,
            wild_rows: (store.points() - sample.len()) as u64,
            weights: vec![("constant".into(), 1.0)],
            ..Summary::default()
        };
        if let Some(stage) = &self.stage {
            stage.describe(&mut summary)?;
            summary.weights.retain(|expert| expert.1 > 0.0);
            summary.weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        let residuals = self.residuals(&encoding, scaling.scale, recipe.settings.seed)?;
        let support = Support::of(store.single_rows().map(|row| row.y));
        let mut intervals = Intervals::of(residuals, Unit::Fixed(scaling.scale), support);
        if scaling.scale > 0.0 {
            let value = |point: &[f64]| {
                let mut row = Vec::from_iter(store.input_box().iter().map(|range| range.0));
                encoding.to_inputs(point, &mut row);
                self.average(&row).map_or(0.0, |y| scaling.standardised(y))
            };
            let values = |points: &[f64]| points.chunks(sample.dimension()).map(value).collect();
            intervals.ignorance = Ignorance::learn(&sample, values, error / scaling.scale);
        }
        Ok(Model {
            diagnostics: Diagnostics::default(),
            intervals,
            function: Function {
                encoding,
                curve: Curve::default(),
                extrapolation: Default::default(),
                scaling,
                link: Link::Identity,
            },
            family: Family::Real,
            summary,
            effects: Default::default(),
            band: Default::default(),
        })
    }

    fn predict(&self, x: &[f64]) -> Option<Result<f64, Error>> {
        self.stage.is_some().then(|| self.average(x))
    }

    fn predict_many(&self, x: &[f64]) -> Option<Result<Vec<f64>, Error>> {
        self.stage
            .is_some()
            .then(|| self.averages(x, self.store.inputs()))
    }

    fn certificate(
        &self,
        range: (f64, f64),
        confidence: f64,
    ) -> Option<Result<Certificate, Error>> {
        let own = self
            .stage
            .as_ref()
            .and_then(|stage| stage.certificate(range, confidence));
        own.or_else(|| Some(self.tally.certificate(range, confidence)))
    }
}
