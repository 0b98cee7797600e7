//! Settings and errors, between their Rust and their Python forms.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use besov_frame::parts::{Encoder, Purpose};
use besov_frame::{DecimalMark, Layout, Plan};
use besov_reg::{Error, Family, Regressor, Settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An estimator's parameters, with each column given by its name and each span as text.
#[derive(Debug, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    preset: String,
    seed: u64,
    input_box: Option<Vec<(f64, f64)>>,
    expected_rows: Option<u64>,
    memory_cap: Option<u64>,
    complete_rows: bool,
    categories: Vec<String>,
    correlated_noise: bool,
    /// A span with no name is for the first input.
    min_scale: Vec<(Option<String>, String)>,
    quantile: Option<f64>,
    increasing: Vec<String>,
    decreasing: Vec<String>,
    cyclic: Vec<(String, String)>,
    exposure: Option<String>,
    keep_outliers: bool,
}

/// The [`Settings`] that say what is known beforehand, each under its parameter's name.
#[derive(Debug, IntoPyObject)]
pub struct Assumptions {
    correlated_noise: bool,
    min_scale: BTreeMap<usize, f64>,
    quantile: Option<f64>,
    increasing: Vec<usize>,
    decreasing: Vec<usize>,
    cyclic: BTreeMap<usize, f64>,
    exposure: Option<usize>,
    keep_outliers: bool,
}

impl Assumptions {
    pub fn of(regressor: &Regressor) -> Self {
        let (settings, inputs) = (regressor.settings(), || 0..regressor.inputs());
        let spans = |of: fn(&Settings, usize) -> Option<f64>| {
            inputs()
                .filter_map(|input| Some((input, of(settings, input)?)))
                .collect()
        };
        Self {
            correlated_noise: settings.has_correlated_noise(),
            min_scale: spans(Settings::min_scale_of),
            quantile: settings.quantile_level(),
            increasing: inputs()
                .filter(|&input| settings.is_increasing(input))
                .collect(),
            decreasing: inputs()
                .filter(|&input| settings.is_decreasing(input))
                .collect(),
            cyclic: spans(Settings::period_of),
            exposure: settings.exposure_input(),
            keep_outliers: settings.keeps_outliers(),
        }
    }
}

impl Options {
    /// Which input is the first shows only in the `layout`, once that is chosen.
    pub fn plan(self, layout: Option<&Layout>) -> PyResult<Plan> {
        let mut settings = Settings::new()
            .preset(self.preset.parse().map_err(raise)?)
            .seed(self.seed)
            .keep_outliers(self.keep_outliers)
            .correlated_noise(self.correlated_noise);
        settings = self
            .input_box
            .into_iter()
            .fold(settings, Settings::input_box);
        settings = self
            .expected_rows
            .into_iter()
            .fold(settings, Settings::expected_rows);
        settings = self
            .memory_cap
            .into_iter()
            .fold(settings, Settings::memory_cap);
        settings = self.quantile.into_iter().fold(settings, Settings::quantile);
        let mut plan = Plan::new()
            .settings(settings)
            .reading(with_decimal_point())
            .complete_rows(self.complete_rows)
            .categories(self.categories)
            .increasing(self.increasing)
            .decreasing(self.decreasing);
        plan = self.exposure.into_iter().fold(plan, Plan::exposure);
        for (name, span) in &self.min_scale {
            if let Some(name) = name
                .as_deref()
                .or(layout.map(|layout| layout.inputs()[0].name()))
            {
                plan = plan.min_scale(name, &**span);
            }
        }
        Ok(self
            .cyclic
            .iter()
            .fold(plan, |plan, (name, period)| plan.cyclic(name, &**period)))
    }
}

/// Left to be detected, the mark could differ between the rows fitted and those predicted.
fn with_decimal_point() -> besov_frame::Options {
    let mut options = besov_frame::Options::default();
    options.decimal = Some(DecimalMark::Point);
    options
}

/// Text has decimal points, unless the command was told that the model's tables have commas.
pub fn encoder(regressor: &Regressor, purpose: Purpose) -> Result<Encoder, besov_frame::Error> {
    let encoder = Encoder::new(regressor, purpose)?;
    Ok(
        match encoder
            .options()
            .fallback
            .as_ref()
            .and_then(|kept| kept.decimal)
        {
            Some(DecimalMark::Comma) => encoder,
            _ => encoder.reading(with_decimal_point()),
        },
    )
}

#[pyfunction]
pub fn takes_missing_inputs(preset: &str) -> PyResult<bool> {
    Ok(besov_frame::parts::takes_missing_inputs(
        preset.parse().map_err(raise)?,
    ))
}

pub fn family_name(family: Family) -> &'static str {
    match family {
        Family::Binary => "binary",
        Family::Count => "count",
        Family::NonNegative => "non-negative",
        Family::Positive => "positive",
        _ => "real",
    }
}

pub fn raise(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// An `OSError` if the file cannot be read or written, and otherwise a `ValueError`.
pub fn raise_for_file(error: Error, path: &Path) -> PyErr {
    let message = format!("{}: {error}", path.display());
    match error {
        Error::Io(error) => io::Error::new(error.kind(), message).into(),
        _ => PyValueError::new_err(message),
    }
}
