//! The estimator as a user meets it: rows in, predictions out, in the user's own units.

mod band;
mod explain;
mod file;
mod matrix;
mod online;
mod wavelet;

use std::sync::OnceLock;

use besov_parallel::InitLock;

use crate::data::{Retention, Rows, Schema, Store, check_inputs};
use crate::engine::{Certificate, Engine, Pool, Recipe};
use crate::error::{Error, same};
use crate::model::{Model, Summary};
use crate::settings::{Preset, Settings};
use crate::state::State;

/// Learns a function of up to 1,024 inputs from noisy rows, with no tuning.
///
/// Rows can be added and predictions asked for in any order. Learning only records a row: the
/// first prediction after it does the fitting, and later ones reuse it. That is the `default`
/// preset. The others learn each row as it comes: `online` in any order, the rest in random order.
///
/// Threads may share a regressor: the first to need the fit makes it, and the others wait.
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
    /// Held while the fit, its band or its effects are made.
    fitting: InitLock,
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
            fitting: InitLock::default(),
            pool: None,
        })
    }

    /// A regressor with a pool of your own. It cannot be saved.
    ///
    /// # Errors
    /// As [`new`](Self::new), and for the `paper`, `wavelet` and `online` presets, whose pools are their own.
    pub fn with_pool(inputs: usize, settings: Settings, pool: Pool) -> Result<Self, Error> {
        if matches!(
            settings.preset,
            Preset::Paper | Preset::Online | Preset::Wavelet
        ) {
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
        if regressor.as_online().is_none() {
            // No other thread has it yet, so it needs neither the lock nor threads of its own.
            regressor.fit = regressor.make_fit()?.into();
        }
        regressor.summary()?;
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
        self.state.learn(Rows::new(x, &[y]), self.pool.as_ref())?;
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
        self.learn(Rows::new(x, y))
    }

    /// As [`learn_many`](Self::learn_many), for rows whose order means nothing.
    /// The `wavelet`, `averaged` and `paper` presets learn them shuffled by the seed.
    ///
    /// # Errors
    /// As [`learn_many`](Self::learn_many).
    pub fn learn_table(&mut self, x: &[f64], y: &[f64]) -> Result<(), Error> {
        self.learn(Rows::new(x, y).unordered())
    }

    /// As [`learn_many`](Self::learn_many), for rows that may have weights.
    ///
    /// # Errors
    /// As [`learn_many`](Self::learn_many), and if a weight is negative or the preset takes none.
    pub fn learn(&mut self, rows: Rows) -> Result<(), Error> {
        self.state.learn(rows, self.pool.as_ref())?;
        self.refresh();
        Ok(())
    }

    /// Makes the next prediction use every row learnt so far.
    pub fn refresh(&mut self) {
        if !self.is_predict_only() {
            self.fit.take();
        }
    }

    /// Adds all that another regressor has learnt. Below the memory cap, the result is that of one
    /// fit on the rows of both, and each merge of `wavelet`, `averaged` or `paper` models takes as long.
    ///
    /// # Errors
    /// If the two differ in their inputs, their columns or their preset, or that is `online`, or `wavelet` past the memory cap.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if self.preset() != Preset::Default && self.preset() == other.preset() {
            same(
                "use of a custom pool",
                self.pool.is_some(),
                other.pool.is_some(),
            )?;
        }
        self.state.merge(&other.state, self.pool.as_ref())?;
        self.refresh();
        Ok(())
    }

    /// Reads a category as a number from now on, so that it can merge with a model that always did.
    /// Level `l` becomes `values[l]`.
    ///
    /// # Errors
    /// Unless the preset is `default`, the input is a category, and there is a finite value for each level.
    pub fn category_to_number(&mut self, input: usize, values: &[f64]) -> Result<(), Error> {
        self.state = self.state.with_number(input, values, self.pool.as_ref())?;
        self.refresh();
        Ok(())
    }

    fn fitted(&self) -> Result<&Model, Error> {
        self.fitting.get_or_try_init(&self.fit, || self.make_fit())
    }

    fn make_fit(&self) -> Result<Model, Error> {
        if self.rows() == 0 {
            return Err(Error::NoRows);
        }
        let mut fit = self.engine().model(self.recipe())?;
        fit.summary.rows_outside_box = self.state.rows_outside_box;
        Ok(fit)
    }

    /// The prediction for one row. Beyond the box of the data it levels off, and never wraps around.
    ///
    /// # Errors
    /// If nothing has been learnt, or the row has the wrong length or a value that is not finite.
    pub fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        self.check_inputs(x, 1)?;
        let live = self.engine().predict(x);
        live.unwrap_or_else(|| {
            Ok(self.settings().exposure_of(x) * self.fitted()?.function.predict_one(x))
        })
    }

    /// The prediction for each row of `x`, which holds them one after another.
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one).
    pub fn predict_many(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        self.check_inputs(x, x.len().div_ceil(self.inputs()))?;
        let live = self.engine().predict_many(x);
        live.unwrap_or_else(|| {
            Ok(self.exposed(x, self.fitted()?.function.predict_many(x, self.inputs())))
        })
    }

    /// The lower and upper end of a range that should hold a fresh target at `x` with probability `level`.
    /// Its width follows the local noise, and grows in gaps between the rows and outside them. It stays
    /// within what the target can be, and always holds the prediction.
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one), and unless `0 < level < 1`.
    pub fn predict_interval(&self, x: &[f64], level: f64) -> Result<(f64, f64), Error> {
        check_level("the level of an interval", level)?;
        if self.preset() == Preset::Online {
            return self.predict_interval_weighted(x, level, 1.0);
        }
        let (mut centre, model) = (self.predict_one(x)?, self.fitted()?);
        if self.settings().exposure_input().is_some() {
            centre = model.function.predict_one(x);
        }
        Ok(model.interval(x, centre, self.settings().exposure_of(x), level))
    }

    /// An upper bound on the risk of the `wavelet`, `averaged` or `paper` preset, given a range that holds
    /// every possible target. See [`Certificate`] for what it assumes.
    ///
    /// # Errors
    /// For the `default` and `online` presets, before any row has been predicted, if a target lay outside the
    /// range, and unless `0.5 < confidence < 1`.
    pub fn certificate(
        &self,
        target_range: (f64, f64),
        confidence: f64,
    ) -> Result<Certificate, Error> {
        let certificate = self.engine().certificate(target_range, confidence);
        certificate.unwrap_or_else(|| {
            let name = "the preset of a certificate";
            Err(Error::setting(
                name,
                "wavelet, averaged or paper",
                self.preset(),
            ))
        })
    }

    /// What the fit chose and measured.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn summary(&self) -> Result<&Summary, Error> {
        match self.as_online() {
            Some(online) => online.summary(self.state.rows_outside_box),
            None => Ok(&self.fitted()?.summary),
        }
    }

    /// The same function with its intervals and its band, and no training row. It can be shared, but cannot learn or merge.
    ///
    /// # Errors
    /// If nothing has been learnt.
    pub fn predict_only(&self) -> Result<Self, Error> {
        self.summary()?;
        if self.preset() == Preset::Default {
            self.effects()?;
            self.band()?;
        }
        let mut stripped = self.clone();
        stripped.state.retention = self.retention();
        stripped.state.engine.get_mut().forget_rows();
        stripped.state.is_predict_only = true;
        Ok(stripped)
    }

    /// Whether it came from [`predict_only`](Self::predict_only).
    pub fn is_predict_only(&self) -> bool {
        self.state.is_predict_only
    }

    /// What became of the rows under the memory cap. The `online` preset holds no rows, and has no answer.
    ///
    /// ```
    /// use besov_reg::{Regressor, Settings};
    ///
    /// let x: Vec<f64> = (0..20_000).map(f64::from).collect();
    /// let mut regressor = Regressor::new(1, Settings::new().memory_cap(1 << 20))?;
    /// regressor.learn_many(&x, &x)?;
    /// let rows = regressor.retention().unwrap();
    /// assert_eq!((rows.kept() + rows.pooled(), rows.dropped()), (20_000, 0));
    /// # Ok::<(), besov_reg::Error>(())
    /// ```
    pub fn retention(&self) -> Option<Retention> {
        self.state.retention.or_else(|| self.engine().retention())
    }

    /// About the bytes that fitting the rows held so far takes. It is at most the memory cap.
    /// A fit that also tries a link or clipped residuals may take up to twice as many.
    pub fn memory_needed(&self) -> u64 {
        let needed = self.engine().store().map_or(0, Store::memory_needed);
        needed.min(self.settings().memory_cap)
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

    /// The settings that it was made with, and the times and categories of its schema.
    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    /// The names and kinds of the columns, if they have been set.
    pub fn schema(&self) -> Option<&Schema> {
        self.state.schema.as_ref()
    }

    /// Names the columns, and declares those that are [times](Settings::times) or [categories](Settings::categories).
    ///
    /// These add to what the settings declare, and hold for the rows already learnt too. Under a preset that has
    /// no calendar, a time is a number.
    ///
    /// # Errors
    /// Unless there is one column for each input, and if a kind cannot take effect: the settings or the preset
    /// rule it out, the model is predict-only, or a new category's rows were already learnt online or pooled.
    pub fn set_schema(&mut self, schema: Schema) -> Result<(), Error> {
        if schema.inputs().len() != self.inputs() {
            return Err(Error::Length {
                what: "input columns",
                expected: self.inputs(),
                found: schema.inputs().len(),
            });
        }
        if let Some(state) = self.state.with_kinds(&schema, self.pool.as_ref())? {
            self.state = state;
            self.refresh();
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

    fn check_inputs(&self, x: &[f64], rows: usize) -> Result<(), Error> {
        check_inputs(self.inputs(), x, rows, self.settings().missing_inputs)?;
        let exposures = x
            .chunks_exact(self.inputs())
            .map(|row| self.settings().exposure_of(row));
        match exposures
            .enumerate()
            .find(|pair| pair.1.is_nan() || pair.1 < 0.0)
        {
            Some((row, value)) => Err(Error::BadExposure { row, value }),
            None => Ok(()),
        }
    }

    /// A value for an exposure of 1 at each row, brought to the row's own.
    fn exposed(&self, x: &[f64], mut values: Vec<f64>) -> Vec<f64> {
        for (value, row) in values.iter_mut().zip(x.chunks_exact(self.inputs())) {
            *value = (*value * self.settings().exposure_of(row)).clamp(f64::MIN, f64::MAX);
        }
        values
    }

    fn recipe(&self) -> Recipe<'_> {
        Recipe {
            settings: self.settings(),
            pool: self.pool.as_ref(),
        }
    }

    fn engine(&self) -> &dyn Engine {
        self.state.engine.get()
    }
}

fn check_level(name: &'static str, level: f64) -> Result<(), Error> {
    match level > 0.0 && level < 1.0 {
        true => Ok(()),
        false => Err(Error::setting(name, "between 0 and 1", level)),
    }
}
