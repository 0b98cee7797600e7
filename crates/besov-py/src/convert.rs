//! Settings, columns and errors, between their Rust and their Python forms.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use besov_reg::{Column, Error, Family, Kind, Regressor, Schema, Settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The name, kind and levels of each input, and then of the target.
pub type Columns = Vec<(String, String, Vec<String>)>;

const KINDS: [(&str, Kind); 4] = [
    ("number", Kind::Number),
    ("time", Kind::Time),
    ("category", Kind::Category),
    ("yes/no", Kind::Binary),
];

/// The [`Settings`] that Python offers.
#[derive(Debug, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    preset: String,
    seed: u64,
    input_box: Option<Vec<(f64, f64)>>,
    expected_rows: Option<u64>,
    memory_cap: Option<u64>,
    missing_inputs: bool,
    categories: Vec<usize>,
    times: Vec<usize>,
    assumptions: Assumptions,
}

/// The [`Settings`] that say what is known beforehand, each under its parameter's name.
#[derive(Debug, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Assumptions {
    correlated_noise: bool,
    min_scale: BTreeMap<usize, f64>,
    quantile: Option<f64>,
    increasing: Vec<usize>,
    decreasing: Vec<usize>,
    cyclic: BTreeMap<usize, f64>,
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
        }
    }

    fn apply(self, mut settings: Settings) -> Settings {
        for (input, span) in self.min_scale {
            settings = settings.min_scale(input, span);
        }
        for (input, period) in self.cyclic {
            settings = settings.cyclic(input, period);
        }
        if let Some(level) = self.quantile {
            settings = settings.quantile(level);
        }
        settings
            .correlated_noise(self.correlated_noise)
            .increasing(self.increasing)
            .decreasing(self.decreasing)
    }
}

impl Options {
    pub fn settings(self) -> Result<Settings, Error> {
        let mut settings = Settings::new()
            .preset(self.preset.parse()?)
            .seed(self.seed)
            .missing_inputs(self.missing_inputs)
            .categories(self.categories)
            .times(self.times);
        if let Some(ranges) = self.input_box {
            settings = settings.input_box(ranges);
        }
        if let Some(rows) = self.expected_rows {
            settings = settings.expected_rows(rows);
        }
        if let Some(bytes) = self.memory_cap {
            settings = settings.memory_cap(bytes);
        }
        Ok(self.assumptions.apply(settings))
    }
}

/// Whether a preset takes missing inputs, categories, and the calendar of a time.
#[pyfunction]
pub fn supports(preset: &str) -> PyResult<(bool, bool, bool)> {
    let plain = Settings::new().preset(preset.parse().map_err(raise)?);
    let takes = |settings| !matches!(Regressor::new(1, settings), Err(Error::Unsupported { .. }));
    Ok((
        takes(plain.clone().missing_inputs(true)),
        takes(plain.clone().categories([0])),
        takes(plain.times([0])),
    ))
}

pub fn schema(columns: Columns) -> PyResult<Schema> {
    let column = |(name, kind, levels): (String, String, Vec<String>)| {
        let (_, kind) = KINDS.iter().find(|known| known.0 == kind)?;
        Some(Column::new(name, *kind).with_levels(levels))
    };
    let columns: Option<Vec<_>> = columns.into_iter().map(column).collect();
    columns
        .and_then(|mut inputs| inputs.pop().map(|target| Schema::new(inputs, target)))
        .ok_or_else(|| PyValueError::new_err("the columns lack a target or a known kind"))
}

pub fn columns(schema: &Schema) -> Columns {
    let fields = |column: &Column| {
        let kind = KINDS.iter().find(|known| known.1 == column.kind());
        (
            column.name().to_owned(),
            kind.unwrap_or(&KINDS[0]).0.to_owned(),
            column.levels().to_vec(),
        )
    };
    let all = schema.inputs().iter().chain([schema.target()]);
    all.map(fields).collect()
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
