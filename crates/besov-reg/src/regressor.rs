//! The estimator as a user meets it: rows in, predictions out, in the user's own units.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::error::{intact, same};
use crate::fit::Fit;
use crate::online::{Online, in_random_order};
use crate::store::Store;
use crate::{Certificate, Column, Error, Pool, Preset, Schema, Settings, Summary, latest, usable};

/// Learns a function of up to 32 inputs from noisy rows, with no tuning.
///
/// Rows can be added and predictions asked for in any order. Learning only records a row: the
/// first prediction after it does the fitting, and later ones reuse it. That is the `default`
/// preset: the other two learn each row as it comes, and need the rows in random order.
///
/// ```
/// use besov_reg::{Regressor, Settings};
///
/// let x: Vec<f64> = (0..500).map(|i| f64::from(i) / 50.0).collect();
/// let y: Vec<f64> = x.iter().map(|x| x.sin()).collect();
///
/// let mut regressor = Regressor::new(1, Settings::new())?;
/// regressor.learn_many(&x, &y)?;
/// assert!((regressor.predict_one(&[2.01])? - 2.01_f64.sin()).abs() < 1e-3);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Regressor {
    state: State,
    fit: OnceLock<Fit>,
    /// A pool of the caller's own.
    pool: Option<Pool>,
}

/// All that has been learnt, as the model file holds it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State {
    inputs: usize,
    settings: Settings,
    schema: Option<Schema>,
    rows_outside_box: u64,
    engine: Engine,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Engine {
    Latest(Store),
    Online(Box<Online>),
}

impl Regressor {
    /// A regressor that has learnt nothing yet, for rows of this many inputs.
    ///
    /// # Errors
    /// If there are no inputs or too many, or a setting is out of range.
    pub fn new(inputs: usize, settings: Settings) -> Result<Self, Error> {
        settings.check(inputs)?;
        let engine = match settings.preset {
            Preset::Default => Engine::Latest(Store::new(inputs, &settings)),
            Preset::Averaged | Preset::Paper => {
                Engine::Online(Box::new(Online::new(inputs, &settings)))
            }
        };
        let state = State {
            inputs,
            settings,
            schema: None,
            rows_outside_box: 0,
            engine,
        };
        Ok(Self {
            state,
            fit: OnceLock::new(),
            pool: None,
        })
    }

    /// A regressor with a pool of your own. It cannot be saved.
    ///
    /// # Errors
    /// As [`new`](Self::new), and for the `paper` preset, whose pool is the paper's.
    pub fn with_pool(inputs: usize, settings: Settings, pool: Pool) -> Result<Self, Error> {
        if settings.preset == Preset::Paper {
            return Err(Error::setting(
                "the preset of a custom pool",
                "default or averaged",
                settings.preset,
            ));
        }
        Ok(Self {
            pool: Some(pool),
            ..Self::new(inputs, settings)?
        })
    }

    /// Learns a whole table, whose order does not matter. `x` holds the rows one after another.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`learn_many`](Self::learn_many), and if there are no rows.
    pub fn fit(inputs: usize, settings: Settings, x: &[f64], y: &[f64]) -> Result<Self, Error> {
        let mut regressor = Self::new(inputs, settings)?;
        regressor.learn_table(x, y)?;
        regressor.fitted()?;
        Ok(regressor)
    }

    /// Learns one row.
    ///
    /// So that predicting and learning in turn stays cheap, a function already fitted is kept until
    /// the rows have grown by a fifth. [`refresh`](Self::refresh) brings it up to date.
    ///
    /// # Errors
    /// If the row has the wrong length or a value that is not finite.
    pub fn learn_one(&mut self, x: &[f64], y: f64) -> Result<(), Error> {
        self.learn(x, &[y])?;
        if self
            .fit
            .get()
            .is_some_and(|fit| self.rows().saturating_sub(fit.summary.rows) > fit.summary.rows / 5)
        {
            self.refresh();
        }
        Ok(())
    }

    /// Learns the next rows of a stream. `x` holds them one after another.
    /// Where the stream is cut into calls has no effect on the result.
    ///
    /// # Errors
    /// If the lengths disagree or a value is not finite. No row is then learnt.
    pub fn learn_many(&mut self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        self.learn(x, y)?;
        self.refresh();
        Ok(())
    }

    /// As [`learn_many`](Self::learn_many), for rows whose order means nothing.
    /// The `averaged` and `paper` presets learn them shuffled by the seed.
    ///
    /// # Errors
    /// As [`learn_many`](Self::learn_many).
    pub fn learn_table(&mut self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        if self.preset() == Preset::Default {
            return self.learn_many(x, y);
        }
        self.check_table(x, y)?;
        let rows = x.chunks_exact(self.inputs()).zip(y.iter().copied());
        let (x, y): (Vec<&[f64]>, Vec<f64>) = in_random_order(rows.collect(), self.seed())
            .into_iter()
            .unzip();
        self.learn_many(&x.concat(), &y)
    }

    /// Makes the next prediction use every row learnt so far.
    pub fn refresh(&mut self) {
        self.fit.take();
    }

    fn learn(&mut self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        self.check_table(x, y)?;
        let state = &mut self.state;
        let rows = x.chunks_exact(state.inputs);
        match &mut state.engine {
            Engine::Latest(store) => rows.clone().zip(y).for_each(|(row, &y)| store.push(row, y)),
            Engine::Online(run) => run.learn(
                rows.clone().zip(y.iter().copied()),
                &state.settings,
                self.pool.as_ref(),
            )?,
        }
        if let Some(ranges) = &state.settings.input_box {
            let outside = |row: &&[f64]| {
                row.iter()
                    .zip(ranges)
                    .any(|(x, (low, high))| x < low || x > high)
            };
            state.rows_outside_box = state
                .rows_outside_box
                .saturating_add(rows.filter(outside).count() as u64);
        }
        Ok(())
    }

    fn check_table(&self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        self.check_rows(x, y.len())?;
        match y.iter().position(|&value| !usable(value)) {
            Some(row) => Err(Error::BadTarget { row, value: y[row] }),
            None => Ok(()),
        }
    }

    fn check_rows(&self, x: &[f64], rows: usize) -> Result<(), Error> {
        let inputs = self.inputs();
        if x.len() != rows * inputs {
            return Err(Error::Length {
                what: "input values",
                expected: rows * inputs,
                found: x.len(),
            });
        }
        match x.iter().position(|&value| !usable(value)) {
            Some(at) => Err(Error::BadInput {
                row: at / inputs,
                input: at % inputs,
                value: x[at],
            }),
            None => Ok(()),
        }
    }

    /// Adds all that another regressor has learnt. Below the memory cap, the result is that of one
    /// fit on the rows of both, and each merge of `averaged` or `paper` models takes as long.
    ///
    /// # Errors
    /// If the two differ in their inputs, their columns or their preset.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        let (ours, theirs) = (&mut self.state, &other.state);
        same("number of inputs", ours.inputs, theirs.inputs)?;
        same("preset", ours.settings.preset, theirs.settings.preset)?;
        if let (Some(ours), Some(theirs)) = (&ours.schema, &theirs.schema) {
            same(
                "names of the columns",
                ours.list(Column::name),
                theirs.list(Column::name),
            )?;
            same(
                "kinds of the columns",
                ours.list(Column::kind),
                theirs.list(Column::kind),
            )?;
        }
        match (&mut ours.engine, &theirs.engine) {
            (Engine::Latest(ours), Engine::Latest(theirs)) => ours.merge(theirs),
            (Engine::Online(run), Engine::Online(theirs)) => {
                same(
                    "use of a custom pool",
                    self.pool.is_some(),
                    other.pool.is_some(),
                )?;
                run.merge(theirs, &ours.settings, self.pool.as_ref())?;
            }
            _ => intact(false, "preset")?,
        }
        ours.schema = ours.schema.take().or_else(|| theirs.schema.clone());
        ours.rows_outside_box = ours
            .rows_outside_box
            .saturating_add(theirs.rows_outside_box);
        self.refresh();
        Ok(())
    }

    /// The fit is made outside the lock: it uses the thread pool, whose workers may be waiting here too.
    fn fitted(&self) -> Result<&Fit, Error> {
        if let Some(fit) = self.fit.get() {
            return Ok(fit);
        }
        if self.rows() == 0 {
            return Err(Error::NoRows);
        }
        let pool = self.pool.clone().unwrap_or_default();
        let mut fit = match &self.state.engine {
            Engine::Latest(store) => latest::fit(store, &pool, self.state.settings.seed)?,
            Engine::Online(run) => run.fit(self.state.settings.seed)?,
        };
        fit.summary.rows_outside_box = self.state.rows_outside_box;
        Ok(self.fit.get_or_init(|| fit))
    }

    /// The prediction for one row. Beyond the box of the data it levels off, and never wraps around.
    ///
    /// # Errors
    /// If nothing has been learnt, or the row has the wrong length or a value that is not finite.
    pub fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        self.check_rows(x, 1)?;
        match &self.state.engine {
            Engine::Latest(_) => Ok(self.fitted()?.predict_one(x)),
            Engine::Online(run) => run.predict_one(x),
        }
    }

    /// The prediction for each row of `x`, which holds them one after another.
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one).
    pub fn predict_many(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        self.check_rows(x, x.len().div_ceil(self.inputs()))?;
        match &self.state.engine {
            Engine::Latest(_) => Ok(self.fitted()?.predict_many(x, self.inputs())),
            Engine::Online(run) => run.predict_many(x, self.inputs()),
        }
    }

    /// The lower and upper end of a range that should hold a fresh target at `x` with probability `level`.
    /// Its width follows the local noise, and it always holds the prediction.
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one), and unless `0 < level < 1`.
    pub fn predict_interval(&self, x: &[f64], level: f64) -> Result<(f64, f64), Error> {
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::setting(
                "the level of an interval",
                "between 0 and 1",
                level,
            ));
        }
        let centre = self.predict_one(x)?;
        Ok(self.fitted()?.interval(x, centre, level))
    }

    /// An upper bound on the risk of the `averaged` or `paper` preset, given a range that holds
    /// every possible target. See [`Certificate`] for what it assumes.
    ///
    /// # Errors
    /// For the `default` preset, before any row has been predicted, if a target lay outside the
    /// range, and unless `0.5 < confidence < 1`.
    pub fn certificate(
        &self,
        target_range: (f64, f64),
        confidence: f64,
    ) -> Result<Certificate, Error> {
        match &self.state.engine {
            Engine::Latest(_) => Err(Error::setting(
                "the preset of a certificate",
                "averaged or paper",
                self.preset(),
            )),
            Engine::Online(run) => run.tally.certificate(target_range, confidence),
        }
    }

    /// What the fit chose and measured.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn summary(&self) -> Result<&Summary, Error> {
        Ok(&self.fitted()?.summary)
    }

    /// The number of inputs of a row.
    pub fn inputs(&self) -> usize {
        self.state.inputs
    }

    /// The number of rows learnt.
    pub fn rows(&self) -> u64 {
        match &self.state.engine {
            Engine::Latest(store) => store.rows(),
            Engine::Online(run) => run.store.rows(),
        }
    }

    /// The preset.
    pub fn preset(&self) -> Preset {
        self.state.settings.preset
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.state.settings.seed
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    /// The names and kinds of the columns, if they have been set.
    pub fn schema(&self) -> Option<&Schema> {
        self.state.schema.as_ref()
    }

    /// Names the columns, for whoever opens the model later.
    ///
    /// # Errors
    /// Unless there is one column for each input.
    pub fn set_schema(&mut self, schema: Schema) -> Result<(), Error> {
        if schema.inputs().len() != self.inputs() {
            return Err(Error::Length {
                what: "input columns",
                expected: self.inputs(),
                found: schema.inputs().len(),
            });
        }
        self.state.schema = Some(schema);
        Ok(())
    }

    /// What the model file holds: the state, and the fit if it has been made.
    pub(crate) fn parts(&self) -> Result<(&State, Option<&Fit>), Error> {
        if self.pool.is_some() {
            Err(Error::CustomPool)
        } else {
            Ok((&self.state, self.fit.get()))
        }
    }

    /// Checks what a model file held.
    pub(crate) fn from_parts((state, fit): (State, Option<Fit>)) -> Result<Self, Error> {
        state
            .settings
            .check(state.inputs)
            .map_err(|error| Error::Damaged(error.to_string()))?;
        intact(
            state
                .schema
                .as_ref()
                .is_none_or(|schema| schema.inputs().len() == state.inputs),
            "columns",
        )?;
        intact(
            matches!(state.engine, Engine::Latest(_)) == (state.settings.preset == Preset::Default),
            "preset",
        )?;
        match &state.engine {
            Engine::Latest(store) => store.check(state.inputs, &state.settings)?,
            Engine::Online(run) => run.check(state.inputs, &state.settings)?,
        }
        fit.as_ref()
            .map(|fit| fit.check(state.inputs))
            .transpose()?;
        Ok(Self {
            state,
            fit: fit.map(OnceLock::from).unwrap_or_default(),
            pool: None,
        })
    }
}
