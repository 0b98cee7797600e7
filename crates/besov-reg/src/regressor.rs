//! The estimator as a user meets it: rows in, predictions out, in the user's own units.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::OnceLock;

use crate::data::{Column, Rows, Schema, check_inputs};
use crate::engine::{Certificate, Engine, Pool, Recipe};
use crate::error::{Error, same};
use crate::format::{self, write_atomically};
use crate::model::{Model, Summary};
use crate::settings::{Preset, Settings};
use crate::state::State;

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
    fit: OnceLock<Model>,
    /// A pool of the caller's own.
    pool: Option<Pool>,
}

impl Regressor {
    /// A regressor that has learnt nothing yet, for rows of this many inputs.
    ///
    /// # Errors
    /// If there are no inputs or too many, or a setting is out of range.
    pub fn new(inputs: usize, settings: Settings) -> Result<Self, Error> {
        Ok(Self {
            state: State::new(inputs, settings)?,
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
        self.learn(x, &[y], |engine, rows, recipe| engine.learn(rows, recipe))?;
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
        self.learn(x, y, |engine, rows, recipe| engine.learn(rows, recipe))?;
        self.refresh();
        Ok(())
    }

    /// As [`learn_many`](Self::learn_many), for rows whose order means nothing.
    /// The `averaged` and `paper` presets learn them shuffled by the seed.
    ///
    /// # Errors
    /// As [`learn_many`](Self::learn_many).
    pub fn learn_table(&mut self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        self.learn(x, y, |engine, rows, recipe| {
            engine.learn_table(rows, recipe)
        })?;
        self.refresh();
        Ok(())
    }

    /// Makes the next prediction use every row learnt so far.
    pub fn refresh(&mut self) {
        self.fit.take();
    }

    fn learn(
        &mut self,
        x: &[f64],
        y: &[f64],
        how: fn(&mut dyn Engine, Rows, Recipe) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let state = &mut self.state;
        let recipe = Recipe {
            settings: &state.settings,
            pool: self.pool.as_ref(),
        };
        how(
            state.engine.get_mut(),
            Rows::new(state.inputs, x, y)?,
            recipe,
        )?;
        let rows = x.chunks_exact(state.inputs);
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
        if ours.settings.preset != Preset::Default {
            same(
                "use of a custom pool",
                self.pool.is_some(),
                other.pool.is_some(),
            )?;
        }
        let recipe = Recipe {
            settings: &ours.settings,
            pool: self.pool.as_ref(),
        };
        ours.engine.merge(&theirs.engine, recipe)?;
        for (name, value) in &theirs.attributes {
            ours.attributes
                .entry(name.clone())
                .or_insert_with(|| value.clone());
        }
        ours.schema = ours.schema.take().or_else(|| theirs.schema.clone());
        ours.rows_outside_box = ours
            .rows_outside_box
            .saturating_add(theirs.rows_outside_box);
        self.refresh();
        Ok(())
    }

    /// The fit is made outside the lock: it uses the thread pool, whose workers may be waiting here too.
    fn fitted(&self) -> Result<&Model, Error> {
        if let Some(fit) = self.fit.get() {
            return Ok(fit);
        }
        if self.rows() == 0 {
            return Err(Error::NoRows);
        }
        let mut fit = self.engine().model(Recipe {
            settings: &self.state.settings,
            pool: self.pool.as_ref(),
        })?;
        fit.summary.rows_outside_box = self.state.rows_outside_box;
        Ok(self.fit.get_or_init(|| fit))
    }

    /// The prediction for one row. Beyond the box of the data it levels off, and never wraps around.
    ///
    /// # Errors
    /// If nothing has been learnt, or the row has the wrong length or a value that is not finite.
    pub fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        check_inputs(self.inputs(), x, 1)?;
        let live = self.engine().predict(x);
        live.unwrap_or_else(|| Ok(self.fitted()?.predict_one(x)))
    }

    /// The prediction for each row of `x`, which holds them one after another.
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one).
    pub fn predict_many(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        check_inputs(self.inputs(), x, x.len().div_ceil(self.inputs()))?;
        let live = self.engine().predict_many(x);
        live.unwrap_or_else(|| Ok(self.fitted()?.predict_many(x, self.inputs())))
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
        let certificate = self.engine().certificate(target_range, confidence);
        certificate.unwrap_or_else(|| {
            let name = "the preset of a certificate";
            Err(Error::setting(name, "averaged or paper", self.preset()))
        })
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
        self.engine().rows()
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

    /// The value that [`set_attribute`](Self::set_attribute) gave this name.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.state.attributes.get(name).map(String::as_str)
    }

    /// Keeps a fact of the caller's own with the model and in its file, such as how its table was read.
    pub fn set_attribute(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.state.attributes.insert(name.into(), value.into());
    }

    fn engine(&self) -> &dyn Engine {
        self.state.engine.get()
    }
}

/// The model file.
impl Regressor {
    /// Writes the model file. If that fails or is cut short, a file already at `path` stays whole.
    ///
    /// The file holds all that is needed to go on learning, which includes rows of the data.
    /// It holds the fitted function too if a prediction or a summary has been asked for since
    /// the last row; otherwise the first prediction after loading does the fitting.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`](crate::MAX_MODEL_BYTES), or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |out| self.write(out))
    }

    /// Opens a model file, and checks all that it holds.
    ///
    /// # Errors
    /// If it cannot be read, is no model, is damaged or too large, or has a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(File::open(path)?)
    }

    /// The bytes of the model file.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`](crate::MAX_MODEL_BYTES).
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes)?;
        Ok(bytes)
    }

    /// The model in the bytes of a model file.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (state, fit) = format::decode(bytes)?;
        Ok(Self {
            state,
            fit: fit.map(OnceLock::from).unwrap_or_default(),
            pool: None,
        })
    }

    /// Reads a model file to its end. What does not start as one is refused after 20 bytes.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(source: impl Read) -> Result<Self, Error> {
        Self::from_bytes(&format::read(source)?)
    }

    fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        match self.pool {
            Some(_) => Err(Error::CustomPool),
            None => format::encode(&self.state, self.fit.get(), out),
        }
    }
}
