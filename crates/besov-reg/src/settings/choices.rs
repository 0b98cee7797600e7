//! The settings, and their checks.

use std::collections::BTreeSet;

use super::assumptions::Assumptions;
use super::bounds::Bounds;
use super::grids::Grids;
use super::preset::Preset;
use crate::error::Error;
use crate::limits::{MAX_INPUTS, usable};

/// The choices made before learning. None is needed; all are checked by
/// [`Regressor::new`](crate::Regressor::new).
///
/// ```
/// use besov_reg::{Regressor, Settings};
///
/// let settings = Settings::new().seed(7).memory_cap(64 << 20);
/// assert!(Regressor::new(2, settings.clone()).is_ok());
/// assert!(Regressor::new(2, settings.input_box([(0.0, 1.0)])).is_err());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Settings {
    pub(crate) preset: Preset,
    pub(crate) seed: u64,
    pub(crate) input_box: Option<Vec<(f64, f64)>>,
    pub(crate) expected_rows: Option<u64>,
    pub(crate) memory_cap: u64,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) grids: Grids,
    pub(crate) missing_inputs: bool,
    pub(crate) categories: BTreeSet<usize>,
    pub(crate) times: BTreeSet<usize>,
    pub(crate) assumptions: Assumptions,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            seed: 0,
            input_box: None,
            expected_rows: None,
            memory_cap: 512 << 20,
            bounds: None,
            grids: Grids::thinned(),
            missing_inputs: false,
            categories: BTreeSet::new(),
            times: BTreeSet::new(),
            assumptions: Assumptions::default(),
        }
    }
}

impl Settings {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimator. The default is [`Preset::Default`].
    pub fn preset(mut self, preset: Preset) -> Self {
        self.preset = preset;
        self
    }

    /// The seed of every random choice. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The lowest and highest value expected of each input. By default the box comes from the data.
    ///
    /// [`Summary::rows_outside_box`](crate::Summary::rows_outside_box) counts the rows outside it.
    /// The `default` preset learns those like any other row.
    pub fn input_box(mut self, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.input_box = Some(ranges.into_iter().collect());
        self
    }

    /// The number of rows that a stream will bring, at least 1: the paper's T.
    /// The `default` preset does not need it.
    pub fn expected_rows(mut self, rows: u64) -> Self {
        self.expected_rows = Some(rows);
        self
    }

    /// About the most memory that learning may take, in bytes: at least 1 MiB, and 512 MiB by default.
    /// Past it, a sample is kept and the other rows are pooled or summed: see [`Retention`](crate::Retention).
    pub fn memory_cap(mut self, bytes: u64) -> Self {
        self.memory_cap = bytes;
        self
    }

    /// Whether NaN stands for a missing input. By default it is an error.
    ///
    /// Such rows are learnt and predicted. Only a row that lacks every input is not learnt.
    pub fn missing_inputs(mut self, allowed: bool) -> Self {
        self.missing_inputs = allowed;
        self
    }

    /// The inputs, counted from 0, whose numbers are only labels. By default there are none.
    ///
    /// Rare levels shrink toward the others, and one never seen gets the general prediction.
    pub fn categories(mut self, inputs: impl IntoIterator<Item = usize>) -> Self {
        self.categories = inputs.into_iter().collect();
        self
    }

    /// The inputs, counted from 0, that are seconds since 1970-01-01 00:00. By default there are none.
    ///
    /// Each also offers its weekday, its hour and its day of the year, where they help.
    pub fn times(mut self, inputs: impl IntoIterator<Item = usize>) -> Self {
        self.times = inputs.into_iter().collect();
        self
    }

    /// Whether the noise is correlated from row to row along the first input, and so is not to be
    /// followed. By default rows are taken to be independent.
    pub fn correlated_noise(mut self, is_correlated: bool) -> Self {
        self.assumptions.correlated_noise = is_correlated;
        self
    }

    /// Waves along this input that are shorter than `span`, in its own units, are noise. By default none is.
    pub fn min_scale(mut self, input: usize, span: f64) -> Self {
        self.assumptions.min_scales.insert(input, span);
        self
    }

    /// Fits this quantile of the target, strictly between 0 and 1, in place of its mean.
    pub fn quantile(mut self, level: f64) -> Self {
        self.assumptions.quantile = Some(level);
        self
    }

    /// The inputs, counted from 0, along which the prediction never falls, whatever the others are.
    /// By default there are none.
    pub fn increasing(mut self, inputs: impl IntoIterator<Item = usize>) -> Self {
        self.assumptions.increasing = inputs.into_iter().collect();
        self
    }

    /// As [`increasing`](Self::increasing), for those along which it never rises.
    pub fn decreasing(mut self, inputs: impl IntoIterator<Item = usize>) -> Self {
        self.assumptions.decreasing = inputs.into_iter().collect();
        self
    }

    /// The function repeats along this input with this period, in its own units, as an angle or
    /// an hour does. By default no input is cyclic.
    pub fn cyclic(mut self, input: usize, period: f64) -> Self {
        self.assumptions.periods.insert(input, period);
        self
    }

    /// The mean is proportional to this input, as claims are to years insured. By default there is none.
    ///
    /// A prediction is for the row's own exposure. [Terms](crate::Regressor::predict_terms) and importances are for an exposure of 1.
    ///
    /// ```
    /// use besov_reg::{Regressor, Settings};
    ///
    /// // The inputs are a zone and the years insured. Each year brings three claims.
    /// let (x, claims) = ([1.0, 2.0, 1.0, 1.0, 1.0, 4.0], [6.0, 3.0, 12.0]);
    /// let regressor = Regressor::fit(2, Settings::new().exposure(1), &x, &claims)?;
    /// assert_eq!(regressor.predict_one(&[1.0, 10.0])?, 30.0);
    /// # Ok::<(), besov_reg::Error>(())
    /// ```
    pub fn exposure(mut self, input: usize) -> Self {
        self.assumptions.exposure = Some(input);
        self
    }

    /// Whether every row counts in full, however far it lies from the others. By default an outlier is set aside,
    /// and heavy tails are clipped.
    pub fn keep_outliers(mut self, keeps: bool) -> Self {
        self.assumptions.keeps_outliers = keeps;
        self
    }

    /// The input that is the [`exposure`](Self::exposure), if one is.
    pub fn exposure_input(&self) -> Option<usize> {
        self.assumptions.exposure
    }

    /// A row's exposure, which is 1 if the model has none.
    #[inline]
    pub(crate) fn exposure_of(&self, x: &[f64]) -> f64 {
        self.assumptions.exposure.map_or(1.0, |input| x[input])
    }

    /// Whether it is to [`keep_outliers`](Self::keep_outliers).
    pub fn keeps_outliers(&self) -> bool {
        self.assumptions.keeps_outliers
    }

    /// Whether [`correlated_noise`](Self::correlated_noise) is assumed.
    pub fn has_correlated_noise(&self) -> bool {
        self.assumptions.correlated_noise
    }

    /// An input's [`min_scale`](Self::min_scale), if it has one.
    pub fn min_scale_of(&self, input: usize) -> Option<f64> {
        self.assumptions.min_scales.get(&input).copied()
    }

    /// The [`quantile`](Self::quantile) that is fitted, unless the mean is.
    pub fn quantile_level(&self) -> Option<f64> {
        self.assumptions.quantile
    }

    /// Whether an input is one of the [`increasing`](Self::increasing).
    pub fn is_increasing(&self, input: usize) -> bool {
        self.assumptions.increasing.contains(&input)
    }

    /// Whether an input is one of the [`decreasing`](Self::decreasing).
    pub fn is_decreasing(&self, input: usize) -> bool {
        self.assumptions.decreasing.contains(&input)
    }

    /// An input's period, if it is [`cyclic`](Self::cyclic).
    pub fn period_of(&self, input: usize) -> Option<f64> {
        self.assumptions.periods.get(&input).copied()
    }

    /// The [`preset`](Self::preset).
    pub fn chosen_preset(&self) -> Preset {
        self.preset
    }

    /// The [`memory_cap`](Self::memory_cap), in bytes.
    pub fn memory_limit(&self) -> u64 {
        self.memory_cap
    }

    /// Whether [`missing_inputs`](Self::missing_inputs) are allowed.
    pub fn allows_missing_inputs(&self) -> bool {
        self.missing_inputs
    }

    /// Whether an input is one of the [`categories`](Self::categories).
    pub fn is_category(&self, input: usize) -> bool {
        self.categories.contains(&input)
    }

    /// The `paper` preset's B, kappa and sigma_0. By default B and sigma_0 come from the rows so
    /// far, around the median target, and kappa is 1/2.
    ///
    /// With these, the box and the row count all set, nothing comes from the data.
    pub fn bounds(mut self, bounds: Bounds) -> Self {
        self.bounds = Some(bounds);
        self
    }

    /// The `paper` preset's experts. The default is [`Grids::thinned`].
    /// The printed grids need [`expected_rows`](Self::expected_rows).
    pub fn grids(mut self, grids: Grids) -> Self {
        self.grids = grids;
        self
    }

    /// Refuses a feature, if it is asked for, in the name of the preset.
    pub(crate) fn refuse(&self, is_asked: bool, feature: &'static str) -> Result<(), Error> {
        if is_asked {
            let preset = self.preset.to_string();
            return Err(Error::Unsupported { preset, feature });
        }
        Ok(())
    }

    pub(crate) fn check(&self, inputs: usize) -> Result<(), Error> {
        if !(1..=MAX_INPUTS).contains(&inputs) {
            return Err(Error::InputCount(inputs));
        }
        if let Some(ranges) = &self.input_box {
            if ranges.len() != inputs {
                return Err(Error::Length {
                    what: "ranges in the input box",
                    expected: inputs,
                    found: ranges.len(),
                });
            }
            if let Some(range) = ranges
                .iter()
                .find(|&&(low, high)| !(usable(low) && usable(high) && low <= high))
            {
                return Err(Error::setting(
                    "a range of the input box",
                    "finite, low end first",
                    range,
                ));
            }
        }
        if let Some(input) = self
            .categories
            .union(&self.times)
            .find(|&&input| input >= inputs)
        {
            let name = "the index of a category or a time";
            return Err(Error::setting(
                name,
                "less than the number of inputs",
                input,
            ));
        }
        if let Some(input) = self.categories.intersection(&self.times).next() {
            return Err(Error::setting(
                "a time",
                "an input that is no category",
                input,
            ));
        }
        if let Some(input) = self
            .exposure_input()
            .filter(|input| self.times.contains(input))
        {
            return Err(Error::setting(
                "the exposure",
                "an input that is no time",
                input,
            ));
        }
        self.assumptions.check(inputs, &self.categories)?;
        if let Some(feature) = self.assumptions.first() {
            self.refuse(self.preset != Preset::Default, feature)?;
        }
        if self.expected_rows == Some(0) {
            return Err(Error::setting("the expected row count", "at least 1", 0));
        }
        if self.memory_cap < 1 << 20 {
            return Err(Error::setting(
                "the memory cap",
                "at least 1 MiB (1048576 bytes)",
                self.memory_cap,
            ));
        }
        Ok(())
    }
}
