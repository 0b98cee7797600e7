//! [`Aggregation`] as a Python function.

use experts::{Aggregation, Error, History, Report, StandardLoss};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// The keyword arguments of `besov.aggregate`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    method: String,
    loss: String,
    quantiles: Vec<f64>,
    gradient_trick: bool,
    prior: Option<Vec<f64>>,
    forgetting: f64,
    rate: Option<f64>,
    share: Option<f64>,
    penalty: Option<f64>,
    guard: bool,
    delay: usize,
    block: usize,
    switches: usize,
    oracles: bool,
}

impl Options {
    fn aggregation(&self) -> Result<Aggregation, Error> {
        let mut aggregation = Aggregation::new(self.method.parse()?)
            .with_loss(StandardLoss::from_name(
                &self.loss,
                self.quantiles.first().copied(),
            )?)
            .with_gradient_trick(self.gradient_trick)
            .with_forgetting(self.forgetting)
            .with_guard(self.guard)
            .with_delay(self.delay)
            .with_block(self.block)
            .with_switches(self.switches)
            .with_oracles(self.oracles);
        if let Some(prior) = self.prior.as_deref() {
            aggregation = aggregation.with_prior(prior);
        }
        if let Some(rate) = self.rate {
            aggregation = aggregation.with_rate(rate);
        }
        if let Some(share) = self.share {
            aggregation = aggregation.with_share(share);
        }
        if let Some(penalty) = self.penalty {
            aggregation = aggregation.with_penalty(penalty);
        }
        Ok(aggregation)
    }
}

/// Aggregates the `rows` listed, of a table in which NaN stands for an empty cell. Gives a
/// result for each quantile, or one if there is none.
#[pyfunction]
pub fn aggregate<'py>(
    py: Python<'py>,
    forecasts: PyReadonlyArray1<'_, f64>,
    targets: PyReadonlyArray1<'_, f64>,
    experts: usize,
    rows: Vec<usize>,
    options: Options,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let (forecasts, targets) = (forecasts.as_slice()?, targets.as_slice()?);
    let in_row = |row, cause: &Error| PyValueError::new_err(format!("row {row}: {cause}"));
    let raise = |error| match error {
        Error::Row { row, cause } => in_row(rows[row], &cause),
        other => PyValueError::new_err(other.to_string()),
    };
    let reports = py.detach(|| {
        let aggregation = options.aggregation().map_err(raise)?;
        let mut history = History::new(experts).map_err(raise)?;
        let present = |&value: &f64| (!value.is_nan()).then_some(value);
        let mut next = 0;
        for &row in &rows {
            (next..row).for_each(|_| history.skip());
            next = row + 1;
            let cells: Vec<_> = forecasts[row * experts..][..experts]
                .iter()
                .map(present)
                .collect();
            history
                .push(&cells, present(&targets[row]))
                .map_err(|error| in_row(row, &error))?;
        }
        match &options.quantiles[..] {
            [] => aggregation.run(&history).map(|report| vec![report]),
            levels => aggregation.run_quantiles(&history, levels),
        }
        .map_err(raise)
    })?;
    reports
        .into_iter()
        .map(|report| fields(py, report, &rows))
        .collect()
}

fn fields<'py>(py: Python<'py>, report: Report, rows: &[usize]) -> PyResult<Bound<'py, PyDict>> {
    let array = |values| PyArray1::<f64>::from_vec(py, values);
    let losses = report.experts.iter();
    let losses = losses.map(|expert| expert.map_or(f64::NAN, |expert| expert.loss));
    let oracles = report.oracles.map(|best| {
        (
            (best.expert.expert, best.expert.loss),
            (array(best.convex.weights), best.convex.loss),
            (array(best.linear.weights), best.linear.loss),
            (best.sequence.experts, best.sequence.loss),
        )
    });
    let fields = PyDict::new(py);
    fields.set_item("predictions", array(report.predictions))?;
    fields.set_item("weights", array(report.weights))?;
    fields.set_item("final_weights", array(report.final_weights))?;
    fields.set_item("loss", report.loss)?;
    fields.set_item("uniform_loss", report.uniform_loss)?;
    fields.set_item("expert_losses", array(losses.collect()))?;
    fields.set_item("oracles", oracles)?;
    fields.set_item("rate", report.rate)?;
    fields.set_item("share", report.share)?;
    let glitches = report.glitches.iter().map(|&row| rows[row]);
    fields.set_item("glitches", PyTuple::new(py, glitches)?)?;
    fields.set_item(
        "dominant_row",
        report.dominant_row.map(|dominant| rows[dominant.row]),
    )?;
    Ok(fields)
}
