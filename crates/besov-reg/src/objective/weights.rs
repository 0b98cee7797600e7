//! A weight multiplies its row's loss. Whether it is also a precision shows in the residuals.
//!
//! The experts read weights as precisions. Given class weights or survey weights, they would take the heavy rows
//! for exact and memorise them. So they get only the part of a weight that is a precision, and calibration the rest.

use besov_learners::Sample;

use super::link::Family;

/// Weights are precisions unless another power of them has this much more log likelihood.
const CLEAR: f64 = 3.0;

/// Whether the rows' weights differ.
pub(crate) fn vary(rows: &Sample) -> bool {
    let first = of_a_row(rows, 0);
    (1..rows.len()).any(|i| (of_a_row(rows, i) / first - 1.0).abs() > 1e-9)
}

/// The rows with each weight raised to a power, and a mean weight of 1. A pooled point's count stays a precision.
pub(crate) fn raised(rows: &Sample, power: f64) -> Sample {
    if power == 1.0 {
        return rows.clone();
    }
    let raised = |i: usize| rows.count(i) * of_a_row(rows, i).powf(power);
    let mean = (0..rows.len()).map(raised).sum::<f64>()
        / (0..rows.len()).map(|i| rows.count(i)).sum::<f64>();
    rows.clone().map_weights(|i, _| raised(i) / mean)
}

/// The power of the weights that is most likely the precision of some residuals: 1, 1/2 or 0.
pub(crate) fn precision(residuals: &Sample, family: Family) -> f64 {
    // The likelihood is that of a generalised Gaussian. A low shape is unmoved by heavy tails, but where most targets
    // are the same, the variance lies in the others and only squares see it.
    let shape = match family {
        Family::Real | Family::Positive => 0.5,
        _ => 2.0,
    };
    let likelihood = |power: f64| {
        let rows = raised(residuals, power);
        let sizes = rows.targets().iter().zip(rows.weights());
        let moment: f64 = sizes
            .map(|(residual, weight)| (residual.abs() * weight.sqrt()).powf(shape))
            .sum();
        let logs: f64 = rows.weights().iter().map(|weight| weight.ln()).sum();
        logs / 2.0 - rows.len() as f64 * moment.ln() / shape + CLEAR * f64::from(power == 1.0)
    };
    let powers = [0.0, 0.5, 1.0].into_iter();
    powers
        .max_by(|&a, &b| likelihood(a).total_cmp(&likelihood(b)))
        .unwrap_or(1.0)
}

/// Draws from some values at the points of `rows`, in proportion to the part of each weight that is no precision.
/// They come with Kish's design effect: so many draws tell as much as one row.
pub(crate) fn resampled(values: &Sample, rows: &Sample, precision: f64) -> (Sample, f64) {
    if precision == 1.0 {
        return (values.clone(), 1.0);
    }
    let importance =
        Vec::from_iter((0..rows.len()).map(|i| of_a_row(rows, i).powf(1.0 - precision)));
    let (mean, mut reached, mut drawn) = (
        importance.iter().sum::<f64>() / rows.len() as f64,
        0.5,
        Vec::new(),
    );
    for (i, own) in importance.iter().enumerate() {
        reached += own / mean;
        drawn.resize(reached as usize, i);
    }
    let points = Vec::from_iter(drawn.iter().flat_map(|&i| values.point(i)).copied());
    let squares: f64 = importance.iter().map(|own| (own / mean).powi(2)).sum();
    (values.moved(&drawn, &points).0, squares / rows.len() as f64)
}

fn of_a_row(rows: &Sample, point: usize) -> f64 {
    rows.weights()[point] / rows.count(point)
}
