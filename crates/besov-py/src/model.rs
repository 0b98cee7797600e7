//! [`Regressor`] as a Python class.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use besov_reg::{Column, Error, Kind, Regressor, Schema, Settings};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rayon::prelude::*;

use crate::threads;

type Values<'py> = Bound<'py, PyArray1<f64>>;

/// The name of each input with whether it is a time, and the name of the target.
type Columns = (Vec<(String, bool)>, String);

/// A regressor that Python threads can share. Its lock is taken only without the interpreter's.
#[derive(Debug)]
#[pyclass(frozen, module = "besov._native")]
pub struct Model(RwLock<Regressor>);

impl Model {
    fn of(regressor: Result<Regressor, Error>) -> PyResult<Self> {
        let regressor = regressor.map_err(|error| raise(error, None))?;
        Ok(Self(RwLock::new(regressor)))
    }

    /// For work that starts no threads.
    fn look<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&Regressor) -> T + Send) -> T {
        py.detach(|| work(&self.0.read().unwrap_or_else(PoisonError::into_inner)))
    }

    fn read<T: Send>(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(&Regressor) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.look(py, |regressor| {
            threads::run(threads, || work(regressor))?
                .map_err(|error| raise(error, regressor.schema()))
        })
    }

    fn write(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(&mut Regressor) -> Result<(), Error> + Send,
    ) -> PyResult<()> {
        py.detach(|| {
            let regressor = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
            threads::run(threads, || work(regressor))?
                .map_err(|error| raise(error, regressor.schema()))
        })
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        inputs: usize,
        columns: Option<Columns>,
        preset: &str,
        seed: u64,
        input_box: Option<Vec<(f64, f64)>>,
        expected_rows: Option<u64>,
        memory_cap: Option<u64>,
    ) -> PyResult<Self> {
        Self::of(preset.parse().and_then(|preset| {
            let mut settings = Settings::new().preset(preset).seed(seed);
            if let Some(ranges) = input_box {
                settings = settings.input_box(ranges);
            }
            if let Some(rows) = expected_rows {
                settings = settings.expected_rows(rows);
            }
            if let Some(bytes) = memory_cap {
                settings = settings.memory_cap(bytes);
            }
            let mut regressor = Regressor::new(inputs, settings)?;
            if let Some(columns) = columns {
                regressor.set_schema(schema(columns))?;
            }
            Ok(regressor)
        }))
    }

    fn learn(
        &self,
        py: Python<'_>,
        x: PyReadonlyArray1<'_, f64>,
        y: PyReadonlyArray1<'_, f64>,
        in_order: bool,
        threads: usize,
    ) -> PyResult<()> {
        let (x, y) = (x.as_slice()?, y.as_slice()?);
        self.write(py, threads, |regressor| {
            if in_order {
                regressor.learn_many(x, y)
            } else {
                regressor.learn_table(x, y)
            }
        })
    }

    fn merge(&self, py: Python<'_>, other: &Self, threads: usize) -> PyResult<()> {
        // With a copy, two locks are never held at once.
        let other = other.look(py, Regressor::clone);
        self.write(py, threads, |regressor| regressor.merge(&other))
    }

    fn predict<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        let x = x.as_slice()?;
        let predictions = self.read(py, threads, |regressor| regressor.predict_many(x))?;
        Ok(PyArray1::from_vec(py, predictions))
    }

    fn predict_interval<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        level: f64,
        threads: usize,
    ) -> PyResult<(Values<'py>, Values<'py>)> {
        let x = x.as_slice()?;
        let (lower, upper) = self.read(py, threads, |regressor| {
            // Otherwise each thread would make the fit for itself.
            regressor.summary()?;
            let rows = x.par_chunks(regressor.inputs()).enumerate();
            rows.map(|(row, x)| {
                let interval = regressor.predict_interval(x, level);
                interval.map_err(|error| match error {
                    Error::BadInput { input, value, .. } => Error::BadInput { row, input, value },
                    other => other,
                })
            })
            .collect::<Result<(Vec<_>, Vec<_>), _>>()
        })?;
        Ok((PyArray1::from_vec(py, lower), PyArray1::from_vec(py, upper)))
    }

    fn risk_bound(&self, py: Python<'_>, range: (f64, f64), confidence: f64) -> PyResult<f64> {
        let certificate = self.look(py, |regressor| regressor.certificate(range, confidence));
        Ok(certificate
            .map_err(|error| raise(error, None))?
            .risk_bound())
    }

    /// Makes the fit, if rows have come since the last.
    fn summary<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Bound<'py, PyDict>> {
        let summary = self.read(py, threads, |regressor| regressor.summary().cloned())?;
        let fields = PyDict::new(py);
        fields.set_item("rows_outside_box", summary.rows_outside_box())?;
        fields.set_item("points", summary.points())?;
        fields.set_item("input_box", summary.input_box())?;
        fields.set_item("depth", summary.depth())?;
        fields.set_item("noise", summary.noise())?;
        fields.set_item("error", summary.error())?;
        fields.set_item("clipping", summary.clipping())?;
        fields.set_item("wild_rows", summary.wild_rows())?;
        fields.set_item("terms", summary.terms())?;
        fields.set_item("weights", summary.weights())?;
        Ok(fields)
    }

    fn inputs(&self, py: Python<'_>) -> usize {
        self.look(py, Regressor::inputs)
    }

    fn rows(&self, py: Python<'_>) -> u64 {
        self.look(py, Regressor::rows)
    }

    fn columns(&self, py: Python<'_>) -> Option<Columns> {
        self.look(py, |regressor| regressor.schema().map(columns))
    }

    fn preset(&self, py: Python<'_>) -> String {
        self.look(py, Regressor::preset).to_string()
    }

    fn settings_json(&self, py: Python<'_>) -> PyResult<String> {
        self.look(py, |regressor| serde_json::to_string(regressor.settings()))
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.look(py, |regressor| regressor.save(&path))
            .map_err(|error| raise_for_file(error, &path))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let regressor = py.detach(|| Regressor::load(&path));
        let regressor = regressor.map_err(|error| raise_for_file(error, &path))?;
        Ok(Self(RwLock::new(regressor)))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = self.look(py, Regressor::to_bytes);
        Ok(PyBytes::new(
            py,
            &bytes.map_err(|error| raise(error, None))?,
        ))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        Self::of(py.detach(|| Regressor::from_bytes(bytes)))
    }
}

fn schema((inputs, target): Columns) -> Schema {
    let column =
        |(name, is_time)| Column::new(name, if is_time { Kind::Time } else { Kind::Number });
    Schema::new(
        inputs.into_iter().map(column).collect(),
        column((target, false)),
    )
}

fn columns(schema: &Schema) -> Columns {
    let pair = |column: &Column| (column.name().to_owned(), column.kind() == Kind::Time);
    (
        schema.inputs().iter().map(pair).collect(),
        schema.target().name().to_owned(),
    )
}

fn raise(error: Error, schema: Option<&Schema>) -> PyErr {
    PyValueError::new_err(match (&error, schema) {
        (Error::BadInput { input, .. }, Some(schema)) => {
            format!("column '{}': {error}", schema.inputs()[*input].name())
        }
        _ => error.to_string(),
    })
}

/// An `OSError` if the file cannot be read or written, and otherwise a `ValueError`.
fn raise_for_file(error: Error, path: &Path) -> PyErr {
    let message = format!("{}: {error}", path.display());
    match error {
        Error::Io(error) => io::Error::new(error.kind(), message).into(),
        _ => PyValueError::new_err(message),
    }
}
