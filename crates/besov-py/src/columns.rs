//! Columns, between Python's tuples and the types of `besov-frame`.

use besov_frame::parts::{Extent, choose_layout};
use besov_frame::{Column, Frame, Kind, Note, Reason, Variable};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::Options;
use crate::wording::{Notes, Wording};

/// A `Cells` of the Python half.
#[derive(FromPyObject)]
pub struct Cells<'py> {
    what: String,
    form: String,
    /// Numbers, or for text the places of its labels.
    native_values: Bound<'py, PyAny>,
    labels: Vec<String>,
    is_categorical: bool,
    order: Vec<String>,
}

/// The columns as a frame, and what messages call them.
pub fn frame(columns: Vec<(String, Cells<'_>)>) -> PyResult<(Frame, Wording)> {
    let (mut frame, mut wording) = (Frame::new(), Wording::default());
    for (name, cells) in columns {
        let numbers = || {
            PyResult::Ok(
                cells
                    .native_values
                    .extract::<PyReadonlyArray1<f64>>()?
                    .as_slice()?
                    .to_vec(),
            )
        };
        let mut column = match &*cells.form {
            "numbers" => Column::numbers(numbers()?),
            "dates" => Column::times(numbers()?),
            "booleans" => Column::from(
                numbers()?
                    .into_iter()
                    .map(|value| (!value.is_nan()).then_some(value != 0.0)),
            ),
            "text" => {
                let codes = cells.native_values.extract::<PyReadonlyArray1<isize>>()?;
                // A blank's -1 becomes a place that no label has.
                Column::dictionary(
                    cells.labels,
                    codes
                        .as_slice()?
                        .iter()
                        .map(|code| code.cast_unsigned())
                        .collect(),
                )
            }
            form => {
                return Err(PyValueError::new_err(format!(
                    "{form:?} is no form of cells"
                )));
            }
        };
        if cells.is_categorical {
            column = column.ordered(cells.order);
        }
        wording.call(&name, cells.what);
        frame = frame.column(name, column);
    }
    Ok((frame, wording))
}

/// A model's columns.
#[derive(Debug)]
#[pyclass(frozen, module = "besov._native")]
pub struct Layout(pub besov_frame::Layout);

#[pymethods]
impl Layout {
    /// For each input and then the target: its name, its kind, the kind as users are told it, and its levels.
    fn columns(&self) -> Vec<(&str, &str, &str, Vec<String>)> {
        fn fields(variable: &Variable) -> (&str, &str, &str, Vec<String>) {
            let kind = if variable.kind() == Kind::Category {
                "category"
            } else {
                variable.kind_name()
            };
            (
                variable.name(),
                kind,
                variable.kind_name(),
                variable.levels().to_vec(),
            )
        }
        self.0
            .inputs()
            .iter()
            .chain([self.0.target()])
            .map(fields)
            .collect()
    }

    /// The seconds that a slope along an input is given for, or 1 if it is no time.
    fn slope_unit(&self, input: usize) -> f64 {
        self.0
            .inputs()
            .get(input)
            .and_then(Variable::slope_unit)
            .map_or(1.0, |unit| unit.1)
    }

    fn with_classes(&self, classes: [String; 2]) -> Self {
        Self(self.0.clone().with_classes(classes))
    }
}

/// The columns of a new model, whose target is the last of these. Also gives those that were left out for being empty.
#[pyfunction]
pub fn choose(
    py: Python<'_>,
    columns: Vec<(String, Cells<'_>)>,
    options: Options,
    is_whole: bool,
) -> PyResult<(Layout, Vec<String>, Notes)> {
    let ((frame, wording), plan, mut notes) = (frame(columns)?, options.plan(None)?, Vec::new());
    let extent = if is_whole {
        Extent::Whole
    } else {
        Extent::Start
    };
    let layout = py.detach(|| choose_layout(&frame, &plan, extent, &mut notes));
    let empty = notes.iter().filter_map(|note| match note {
        Note::LeftOut {
            column,
            reason: Reason::Empty,
        } => Some(column.clone()),
        _ => None,
    });
    Ok((
        Layout(layout.map_err(|error| wording.raise(error))?),
        empty.collect(),
        wording.notes(&notes),
    ))
}
