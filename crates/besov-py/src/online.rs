//! The row-by-row [`besov_online::Learner`] as a Python class, for `besov.river`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use besov_online::{Error, Settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// A row takes microseconds, so these methods keep the interpreter's lock: giving it up costs more.
#[derive(Debug)]
#[pyclass(frozen, module = "besov._native")]
pub struct Learner(Mutex<besov_online::Learner>);

impl Learner {
    fn lock(&self) -> MutexGuard<'_, besov_online::Learner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Learner {
    #[new]
    fn new(
        inputs: usize,
        categories: Vec<usize>,
        seed: u64,
        memory_cap: Option<u64>,
    ) -> PyResult<Self> {
        let mut settings = Settings::new(inputs).categories(categories).seed(seed);
        if let Some(bytes) = memory_cap {
            settings = settings.memory_cap(bytes);
        }
        Ok(Self(
            besov_online::Learner::new(settings).map_err(raise)?.into(),
        ))
    }

    fn learn(&self, x: Vec<f64>, y: f64, weight: f64) -> PyResult<Option<f64>> {
        self.lock().learn_weighted(&x, y, weight).map_err(raise)
    }

    /// `None` before the first row.
    fn predict(&self, x: Vec<f64>) -> PyResult<Option<f64>> {
        once_learnt(self.lock().predict(&x))
    }

    fn interval(&self, x: Vec<f64>, level: f64, weight: f64) -> PyResult<Option<(f64, f64)>> {
        once_learnt(self.lock().interval_weighted(&x, level, weight))
    }

    /// Against pieces that stay within the targets' range.
    fn regret_bound(&self, cells: u64) -> PyResult<Option<f64>> {
        let guarantee = self.lock().guarantee();
        once_learnt(guarantee.and_then(|found| found.regret_bound(cells, found.target_range())))
    }

    fn rows(&self) -> u64 {
        self.lock().rows()
    }

    fn __sizeof__(&self) -> u64 {
        self.lock().memory()
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let bytes = self.lock().save();
        PyBytes::new(py, &bytes)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        Ok(Self(
            besov_online::Learner::load(bytes).map_err(raise)?.into(),
        ))
    }
}

fn once_learnt<T>(result: Result<T, Error>) -> PyResult<Option<T>> {
    match result {
        Err(Error::NoRows) => Ok(None),
        other => other.map(Some).map_err(raise),
    }
}

fn raise(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}
