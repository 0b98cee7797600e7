//! [`Regressor`] as a Python class, and the ways in which its methods reach it.

mod methods;

use std::sync::Arc;

use besov_reg::{Error, Regressor};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::convert::raise;
use crate::shared::Shared;
use crate::{threads, wording};

type Values<'py> = Bound<'py, PyArray1<f64>>;

/// Signals are checked after each thread has predicted from this many input values.
const VALUES_PER_STEP: usize = 1 << 16;

/// A regressor that Python threads can share. The Python half lets one of them change it at a time.
#[derive(Debug)]
#[pyclass(frozen, module = "besov._native")]
pub struct Model(Shared<Regressor>);

impl Model {
    /// For work that may have to make the fit first.
    fn read<T: Send + 'static>(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(Arc<Regressor>) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let regressor = self.0.snapshot(py);
        threads::run_interruptibly(py, threads, move || work(regressor))?.map_err(raise)
    }

    /// For a short change.
    fn write(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(&mut Regressor) -> Result<(), besov_frame::Error> + Send,
    ) -> PyResult<()> {
        let run = |regressor: &mut Regressor| threads::run(threads, || work(regressor));
        self.0.change(py, run)?.map_err(wording::raise)
    }

    /// For a long change. It is made to a copy, so an interruption leaves the model as it was.
    fn rewrite(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(&mut Regressor) -> Result<(), besov_frame::Error> + Send + 'static,
    ) -> PyResult<()> {
        let changed = self.read(py, threads, |regressor| {
            let mut copy = Regressor::clone(&regressor);
            Ok(work(&mut copy).map(|()| copy))
        })?;
        self.0.replace(py, changed.map_err(wording::raise)?);
        Ok(())
    }

    /// Joins the answers to the rows of `x`, some at a time. `prepare` does all the slow work beforehand.
    fn answer<'py>(
        &self,
        py: Python<'py>,
        x: &[f64],
        threads: usize,
        prepare: fn(&Regressor) -> Result<(), Error>,
        work: impl Fn(&Regressor, &[f64]) -> Result<Vec<f64>, Error> + Sync,
    ) -> PyResult<Values<'py>> {
        let regressor = self.read(py, threads, move |regressor| {
            prepare(&regressor).map(|()| regressor)
        })?;
        let inputs = regressor.inputs();
        let mut answers = Vec::new();
        for rows in x.chunks(VALUES_PER_STEP.next_multiple_of(inputs) * threads.max(1)) {
            py.check_signals()?;
            let step = py.detach(|| threads::run(threads, || work(&regressor, rows)));
            answers.extend(step?.map_err(raise)?);
        }
        Ok(PyArray1::from_vec(py, answers))
    }
}
