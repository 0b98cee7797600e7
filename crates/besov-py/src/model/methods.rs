//! What Python can ask of a [`Model`].

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use besov_frame::Role;
use besov_frame::parts::{self, Purpose, RoleValues};
use besov_reg::{Error, Preset, Regressor, Rows};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rayon::prelude::*;

use super::{Model, Values};
use crate::columns::{self, Cells, Layout};
use crate::convert::{self, Assumptions, Options, raise, raise_for_file};
use crate::shared::Shared;
use crate::wording::{self, Notes};

type Array<'py, T = f64> = PyReadonlyArray1<'py, T>;
/// The inputs, the targets, and the values of each role by its name.
type Arrays<'py> = (Array<'py>, Array<'py>, BTreeMap<String, Bound<'py, PyAny>>);

/// Fewer rows than this are learnt before anyone could interrupt.
const MANY_ROWS: usize = 1024;
/// Copying this many rows costs less than learning one of them does, row by row.
const COPIES_PER_ROW: u64 = 64;
/// How a model file of the first format starts.
const FORMAT_1: &[u8] = b"\x89BESOV\r\n\x01\0\0\0";

#[pymethods]
impl Model {
    #[new]
    fn new(layout: &Layout, options: Options) -> PyResult<Self> {
        let settings = options
            .plan(Some(&layout.0))?
            .settings_for(&layout.0)
            .map_err(wording::raise)?;
        Ok(Self(Shared::new(
            Regressor::new(layout.0.inputs().len(), settings).map_err(raise)?,
        )))
    }

    /// The model as it is now, which no other thread will change.
    fn snapshot(&self, py: Python<'_>) -> Self {
        Self(self.0.detached(py))
    }

    fn describe(
        &self,
        py: Python<'_>,
        layout: Option<&Layout>,
        attributes: BTreeMap<String, String>,
    ) -> PyResult<()> {
        let describe = |regressor: &mut Regressor| {
            layout.map_or(Ok(()), |layout| layout.0.keep_in(regressor))?;
            for (name, value) in attributes {
                regressor.set_attribute(name, value);
            }
            Ok::<_, besov_frame::Error>(())
        };
        self.0.change(py, describe).map_err(wording::raise)
    }

    /// The inputs of rows to predict.
    fn encode<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<(String, Cells<'_>)>,
        threads: usize,
    ) -> PyResult<(Values<'py>, Notes)> {
        let (frame, wording) = columns::frame(columns)?;
        let (encoded, notes) = self.read(py, threads, move |regressor| {
            let (encoder, mut notes) = (convert::encoder(&regressor, Purpose::Predict), Vec::new());
            Ok((
                encoder.and_then(|encoder| parts::encode(&frame, &encoder, &mut notes)),
                notes,
            ))
        })?;
        let x = encoded.map_err(|error| wording.raise(error))?.x;
        Ok((PyArray1::from_vec(py, x), wording.notes(&notes)))
    }

    /// The inputs and the targets of rows to learn, and the model's columns from then on if those change.
    fn encode_rows<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<(String, Cells<'_>)>,
    ) -> PyResult<(Values<'py>, Values<'py>, Option<Layout>, Notes)> {
        let ((frame, wording), regressor, mut notes) =
            (columns::frame(columns)?, self.0.snapshot(py), Vec::new());
        let encoded = py.detach(|| {
            parts::encode(
                &frame,
                &convert::encoder(&regressor, Purpose::Learn)?,
                &mut notes,
            )
        });
        let encoded = encoded.map_err(|error| wording.raise(error))?;
        let [x, y] = [encoded.x, encoded.y].map(|values| PyArray1::from_vec(py, values));
        Ok((x, y, encoded.layout.map(Layout), wording.notes(&notes)))
    }

    fn encode_target<'py>(&self, py: Python<'py>, cells: Cells<'_>) -> PyResult<Values<'py>> {
        let (regressor, name) = (
            self.0.snapshot(py),
            self.layout(py).0.target().name().to_owned(),
        );
        let (frame, wording) = columns::frame(vec![(name, cells)])?;
        let encode = || {
            parts::encode_target(
                &frame,
                &convert::encoder(&regressor, Purpose::Evaluate)?,
                &mut Vec::new(),
            )
        };
        Ok(PyArray1::from_vec(
            py,
            py.detach(encode).map_err(|error| wording.raise(error))?,
        ))
    }

    /// The hash by which the command knows each row's group.
    fn group_labels<'py>(
        &self,
        py: Python<'py>,
        cells: Cells<'_>,
    ) -> PyResult<Bound<'py, PyArray1<u64>>> {
        let (role, regressor) = (Role::Group, self.0.snapshot(py));
        let (frame, wording) = columns::frame(vec![(role.name().to_owned(), cells)])?;
        let encode = || {
            parts::encode_role(
                &frame,
                role,
                role.name(),
                &convert::encoder(&regressor, Purpose::Learn)?,
                &mut Vec::new(),
            )
        };
        Ok(PyArray1::from_vec(
            py,
            py.detach(encode)
                .map_err(|error| wording.raise(error))?
                .labels,
        ))
    }

    /// Whether arrays of numbers are already its inputs and its targets.
    fn takes_plain_numbers(&self, py: Python<'_>) -> bool {
        parts::takes_plain_numbers(&self.0.snapshot(py))
    }

    /// A `layout` comes with the rows if they change it.
    fn learn(
        &self,
        py: Python<'_>,
        rows: Arrays<'_>,
        layout: Option<&Layout>,
        in_order: bool,
        threads: usize,
    ) -> PyResult<()> {
        let (x, y, roles) = (
            rows.0.as_slice()?,
            rows.1.as_slice()?,
            role_values(&rows.2)?,
        );
        let layout = layout.map(|layout| layout.0.clone());
        let learn = move |regressor: &mut Regressor, x: &[_], y: &[_]| {
            let rows = roles
                .iter()
                .fold(Rows::new(x, y), |rows, values| values.attach(rows));
            regressor.learn(if in_order { rows } else { rows.unordered() })?;
            layout.map_or(Ok(()), |layout| layout.keep_in(regressor))
        };
        let is_long = y.len() >= MANY_ROWS
            && y.len() as u64 >= self.rows(py) / COPIES_PER_ROW
            && !only_records(&self.0.snapshot(py));
        if !is_long {
            return self.write(py, threads, |regressor| learn(regressor, x, y));
        }
        let (x, y) = (x.to_vec(), y.to_vec());
        self.rewrite(py, threads, move |regressor| learn(regressor, &x, &y))
    }

    /// `numbers` holds, for this model and the other, the categories that first become numbers, with their levels' values.
    fn merge(
        &self,
        py: Python<'_>,
        other: &Self,
        numbers: [BTreeMap<usize, Vec<f64>>; 2],
        threads: usize,
    ) -> PyResult<()> {
        self.layout(py)
            .0
            .check_merge(&other.layout(py).0)
            .map_err(wording::raise)?;
        let other = other.0.snapshot(py);
        if numbers.iter().any(|inputs| !inputs.is_empty()) {
            self.rewrite(py, threads, move |regressor| {
                let mut other = Regressor::clone(&other);
                for (side, inputs) in [&mut *regressor, &mut other].into_iter().zip(numbers) {
                    for (input, values) in inputs {
                        side.category_to_number(input, &values)?;
                    }
                }
                Ok(regressor.merge(&other)?)
            })
        } else if only_records(&other) {
            self.write(py, threads, |regressor| Ok(regressor.merge(&other)?))
        } else {
            self.rewrite(py, threads, move |regressor| Ok(regressor.merge(&other)?))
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

    /// The first level, all the coefficients, and the smoothness.
    fn expansion<'py>(
        &self,
        py: Python<'py>,
        threads: usize,
    ) -> PyResult<(u32, Values<'py>, Option<f64>)> {
        let (series, spectrum) = self.read(py, threads, |regressor| {
            Ok((regressor.expansion()?, regressor.spectrum()?))
        })?;
        let coefficients = PyArray1::from_slice(py, series.coefficients());
        Ok((series.levels().start, coefficients, spectrum.smoothness()))
    }

    fn regret_bound(&self, py: Python<'_>, cells: u64) -> PyResult<f64> {
        self.read(py, 1, move |regressor| {
            let guarantee = regressor.guarantee()?;
            Ok(guarantee.regret_bound(cells, guarantee.target_range())?)
        })
    }

    /// Makes the fit, if rows have come since the last.
    fn summary<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Bound<'py, PyDict>> {
        let (summary, link, family, retention, signs) = self.read(py, threads, |regressor| {
            Ok((
                regressor.summary()?.clone(),
                regressor.link()?,
                regressor.family()?,
                regressor.retention(),
                (
                    regressor.repeated_rows()?,
                    regressor.follows_rows()?,
                    regressor.outlier_share()?,
                    regressor.is_no_better_than_constant()?,
                ),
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
        fields.set_item("repeated_rows", signs.0)?;
        fields.set_item("follows_rows", signs.1)?;
        fields.set_item("outlier_share", signs.2)?;
        fields.set_item("no_better_than_constant", signs.3)?;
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

    fn rows(&self, py: Python<'_>) -> u64 {
        self.0.snapshot(py).rows()
    }

    fn layout(&self, py: Python<'_>) -> Layout {
        Layout(besov_frame::Layout::of(&self.0.snapshot(py)))
    }

    fn has_names(&self, py: Python<'_>) -> bool {
        self.0.snapshot(py).schema().is_some()
    }

    fn attributes(&self, py: Python<'_>, names: Vec<String>) -> Vec<Option<String>> {
        let regressor = self.0.snapshot(py);
        let value = |name: &String| regressor.attribute(name).map(str::to_owned);
        names.iter().map(value).collect()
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

fn role_values(arrays: &BTreeMap<String, Bound<'_, PyAny>>) -> PyResult<Vec<RoleValues>> {
    let read = |(role, array): (Role, &Bound<'_, PyAny>)| {
        let mut values = RoleValues::new(role);
        match role.holds_labels() {
            true => values.labels = array.extract::<Array<u64>>()?.as_slice()?.to_vec(),
            false => values.amounts = array.extract::<Array>()?.as_slice()?.to_vec(),
        }
        Ok(values)
    };
    Role::ALL
        .iter()
        .filter_map(|&role| Some((role, arrays.get(role.name())?)))
        .map(read)
        .collect()
}
