//! [`Regressor`] as a Python class.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

use besov_reg::{Error, Preset, Regressor, Rows, Schema};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rayon::prelude::*;

use crate::convert::{self, Assumptions, Columns, Options, raise, raise_for_file};
use crate::shared::Shared;
use crate::threads;

type Values<'py> = Bound<'py, PyArray1<f64>>;
type Array<'py, T = f64> = PyReadonlyArray1<'py, T>;
type Arrays<'py> = (
    Array<'py>,
    Array<'py>,
    Option<Array<'py>>,
    Option<Array<'py, u64>>,
);

/// Signals are checked after each thread has predicted from this many input values.
const VALUES_PER_STEP: usize = 1 << 16;
/// Fewer rows than this are learnt before anyone could interrupt.
const MANY_ROWS: usize = 1024;
/// Copying this many rows costs less than learning one of them does, row by row.
const COPIES_PER_ROW: u64 = 64;
/// How a model file of the first format starts.
const FORMAT_1: &[u8] = b"\x89BESOV\r\n\x01\0\0\0";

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
        work: impl FnOnce(&mut Regressor) -> Result<(), Error> + Send,
    ) -> PyResult<()> {
        let run = |regressor: &mut Regressor| threads::run(threads, || work(regressor));
        self.0.change(py, run)?.map_err(raise)
    }

    /// For a long change. It is made to a copy, so an interruption leaves the model as it was.
    fn rewrite(
        &self,
        py: Python<'_>,
        threads: usize,
        work: impl FnOnce(&mut Regressor) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<()> {
        let changed = self.read(py, threads, |regressor| {
            let mut copy = Regressor::clone(&regressor);
            work(&mut copy).map(|()| copy)
        })?;
        self.0.replace(py, changed);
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

#[pymethods]
impl Model {
    #[new]
    fn new(inputs: usize, options: Options) -> PyResult<Self> {
        let regressor = Regressor::new(inputs, options.settings().map_err(raise)?);
        Ok(Self(Shared::new(regressor.map_err(raise)?)))
    }

    fn describe(
        &self,
        py: Python<'_>,
        columns: Option<Columns>,
        attributes: BTreeMap<String, String>,
    ) -> PyResult<()> {
        let schema = columns.map(convert::schema).transpose()?;
        let describe = |regressor: &mut Regressor| {
            set_schema(regressor, schema)?;
            for (name, value) in attributes {
                regressor.set_attribute(name, value);
            }
            Ok(())
        };
        self.0.change(py, describe).map_err(raise)
    }

    /// `rows` are the inputs, the targets, and any weights and groups. `columns` come with them if they bring new levels.
    fn learn(
        &self,
        py: Python<'_>,
        rows: Arrays<'_>,
        columns: Option<Columns>,
        in_order: bool,
        threads: usize,
    ) -> PyResult<()> {
        let (x, y) = (rows.0.as_slice()?, rows.1.as_slice()?);
        let weights = rows.2.as_ref().map(|all| all.as_slice()).transpose()?;
        let groups = rows.3.as_ref().map(|all| all.as_slice()).transpose()?;
        let groups = groups.map(<[u64]>::to_vec);
        let schema = columns.map(convert::schema).transpose()?;
        let learn = move |regressor: &mut Regressor, x: &[_], y: &[_], weights: Option<&[_]>| {
            let rows = Rows::new(x, y);
            let rows = weights.map_or(rows, |weights| rows.weights(weights));
            let rows = groups.as_ref().map_or(rows, |labels| rows.groups(labels));
            regressor.learn(if in_order { rows } else { rows.unordered() })?;
            set_schema(regressor, schema)
        };
        let is_long = y.len() >= MANY_ROWS
            && y.len() as u64 >= self.rows(py) / COPIES_PER_ROW
            && !only_records(&self.0.snapshot(py));
        if !is_long {
            return self.write(py, threads, |regressor| learn(regressor, x, y, weights));
        }
        let (x, y, weights) = (x.to_vec(), y.to_vec(), weights.map(<[f64]>::to_vec));
        self.rewrite(py, threads, move |regressor| {
            learn(regressor, &x, &y, weights.as_deref())
        })
    }

    /// `numbers` holds, for this model and the other, the categories that first become numbers, with their levels' values.
    fn merge(
        &self,
        py: Python<'_>,
        other: &Self,
        numbers: [BTreeMap<usize, Vec<f64>>; 2],
        threads: usize,
    ) -> PyResult<()> {
        let other = other.0.snapshot(py);
        if numbers.iter().any(|inputs| !inputs.is_empty()) {
            self.rewrite(py, threads, move |regressor| {
                let mut other = Regressor::clone(&other);
                for (side, inputs) in [&mut *regressor, &mut other].into_iter().zip(numbers) {
                    for (input, values) in inputs {
                        side.category_to_number(input, &values)?;
                    }
                }
                regressor.merge(&other)
            })
        } else if only_records(&other) {
            self.write(py, threads, |regressor| regressor.merge(&other))
        } else {
            self.rewrite(py, threads, move |regressor| regressor.merge(&other))
        }
    }

    fn predict<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        let prepare = |regressor: &Regressor| match only_records(regressor) {
            true => regressor.summary().map(drop),
            false => Ok(()),
        };
        self.answer(py, x.as_slice()?, threads, prepare, Regressor::predict_many)
    }

    /// The lower and the upper end, for each row in turn.
    fn predict_interval<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        level: f64,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        let prepare = |regressor: &Regressor| regressor.summary().map(drop);
        self.answer(py, x.as_slice()?, threads, prepare, |regressor, x| {
            let rows = x.par_chunks(regressor.inputs());
            let ends = rows.map(|x| regressor.predict_interval(x, level).map(<[f64; 2]>::from));
            Ok(ends.collect::<Result<Vec<_>, _>>()?.into_flattened())
        })
    }

    /// As `predict_interval`, for the function itself.
    fn predict_band<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        level: f64,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        // The first call does the refits, for any row and level.
        let prepare = |regressor: &Regressor| {
            regressor
                .predict_band(&vec![0.0; regressor.inputs()], 0.5)
                .map(drop)
        };
        self.answer(py, x.as_slice()?, threads, prepare, |regressor, x| {
            let rows = x.par_chunks(regressor.inputs());
            let ends = rows.map(|x| regressor.predict_band(x, level).map(<[f64; 2]>::from));
            Ok(ends.collect::<Result<Vec<_>, _>>()?.into_flattened())
        })
    }

    fn predict_slopes<'py>(
        &self,
        py: Python<'py>,
        x: Array<'_>,
        input: usize,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        let prepare = |regressor: &Regressor| regressor.summary().map(drop);
        self.answer(py, x.as_slice()?, threads, prepare, |regressor, x| {
            regressor.predict_slopes(x, input)
        })
    }

    fn predict_terms<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray1<'_, f64>,
        threads: usize,
    ) -> PyResult<Values<'py>> {
        let prepare = |regressor: &Regressor| regressor.effects().map(drop);
        self.answer(
            py,
            x.as_slice()?,
            threads,
            prepare,
            Regressor::predict_terms,
        )
    }

    /// The importance of each input, and the inputs of each term.
    fn effects(&self, py: Python<'_>, threads: usize) -> PyResult<(Vec<f64>, Vec<Vec<usize>>)> {
        self.read(py, threads, |regressor| {
            let effects = regressor.effects()?;
            let terms = effects.terms().map(<[usize]>::to_vec).collect();
            Ok((effects.importances().to_vec(), terms))
        })
    }

    fn risk_bound(&self, py: Python<'_>, range: (f64, f64), confidence: f64) -> PyResult<f64> {
        self.read(py, 1, move |regressor| {
            Ok(regressor.certificate(range, confidence)?.risk_bound())
        })
    }

    fn regret_bound(&self, py: Python<'_>, cells: u64) -> PyResult<f64> {
        self.read(py, 1, move |regressor| {
            let guarantee = regressor.guarantee()?;
            Ok(guarantee.regret_bound(cells, guarantee.target_range())?)
        })
    }

    /// Makes the fit, if rows have come since the last.
    fn summary<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Bound<'py, PyDict>> {
        let (summary, link, family, retention, repeats) = self.read(py, threads, |regressor| {
            Ok((
                regressor.summary()?.clone(),
                regressor.link()?,
                regressor.family()?,
                regressor.retention(),
                (regressor.repeated_rows()?, regressor.follows_rows()?),
            ))
        })?;
        let fields = PyDict::new(py);
        fields.set_item("rows_outside_box", summary.rows_outside_box())?;
        fields.set_item("points", summary.points())?;
        let counts =
            retention.map(|rows| [rows.kept(), rows.pooled(), rows.summed(), rows.dropped()]);
        fields.set_item("retention", counts)?;
        fields.set_item("input_box", summary.input_box())?;
        fields.set_item("depth", summary.depth())?;
        fields.set_item("noise", summary.noise())?;
        fields.set_item("error", summary.error())?;
        fields.set_item("clipping", summary.clipping())?;
        fields.set_item("wild_rows", summary.wild_rows())?;
        fields.set_item("repeated_rows", repeats.0)?;
        fields.set_item("follows_rows", repeats.1)?;
        fields.set_item("terms", summary.terms())?;
        fields.set_item("weights", summary.weights())?;
        fields.set_item("link", link.to_string())?;
        fields.set_item("family", convert::family_name(family))?;
        Ok(fields)
    }

    fn predict_only(&self, py: Python<'_>, threads: usize) -> PyResult<Self> {
        let stripped = self.read(py, threads, |regressor| regressor.predict_only())?;
        Ok(Self(Shared::new(stripped)))
    }

    fn inputs(&self, py: Python<'_>) -> usize {
        self.0.snapshot(py).inputs()
    }

    fn rows(&self, py: Python<'_>) -> u64 {
        self.0.snapshot(py).rows()
    }

    fn columns(&self, py: Python<'_>) -> Option<Columns> {
        self.0.snapshot(py).schema().map(convert::columns)
    }

    fn attributes(&self, py: Python<'_>, names: Vec<String>) -> Vec<Option<String>> {
        let regressor = self.0.snapshot(py);
        let value = |name: &String| regressor.attribute(name).map(str::to_owned);
        names.iter().map(value).collect()
    }

    fn categories(&self, py: Python<'_>) -> Vec<usize> {
        let regressor = self.0.snapshot(py);
        let is_category = |&input: &usize| regressor.settings().is_category(input);
        (0..regressor.inputs()).filter(is_category).collect()
    }

    fn assumptions(&self, py: Python<'_>) -> Assumptions {
        Assumptions::of(&self.0.snapshot(py))
    }

    fn allows_missing_inputs(&self, py: Python<'_>) -> bool {
        self.0.snapshot(py).settings().allows_missing_inputs()
    }

    fn preset(&self, py: Python<'_>) -> String {
        self.0.snapshot(py).preset().to_string()
    }

    fn settings_json(&self, py: Python<'_>) -> PyResult<String> {
        serde_json::to_string(self.0.snapshot(py).settings())
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let regressor = self.0.snapshot(py);
        py.detach(|| regressor.save(&path))
            .map_err(|error| raise_for_file(error, &path))
    }

    /// The model, and whether its file has the first format.
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<(Self, bool)> {
        let load = || -> Result<_, Error> {
            let (file, mut start) = (File::open(&path)?, Vec::new());
            (&file)
                .take(FORMAT_1.len() as u64)
                .read_to_end(&mut start)?;
            let regressor = Regressor::read(start.as_slice().chain(file))?;
            Ok((Self(Shared::new(regressor)), start == FORMAT_1))
        };
        py.detach(load)
            .map_err(|error| raise_for_file(error, &path))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let regressor = self.0.snapshot(py);
        let bytes = py.detach(|| regressor.to_bytes()).map_err(raise)?;
        Ok(PyBytes::new(py, &bytes))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        let regressor = py.detach(|| Regressor::from_bytes(bytes)).map_err(raise)?;
        Ok(Self(Shared::new(regressor)))
    }
}

/// Whether learning only records the rows, and leaves the work to the next prediction.
fn only_records(regressor: &Regressor) -> bool {
    regressor.preset() == Preset::Default
}

fn set_schema(regressor: &mut Regressor, schema: Option<Schema>) -> Result<(), Error> {
    schema.map_or(Ok(()), |schema| regressor.set_schema(schema))
}
