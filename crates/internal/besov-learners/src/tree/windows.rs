//! Quadratics on small windows of neighbours, whose residuals show the noise.

use super::cell::{Cell, Row};
use super::regression::Regression;
use crate::sample::Sample;

/// This many windows estimate the variance to within a few percent.
const MOST_WINDOWS: usize = 1 << 11;

/// The residual variance of a quadratic on each of many small windows of neighbours.
/// There are none unless the sample is a surface with enough rows for a window.
pub(crate) fn local_variances(sample: &Sample) -> Vec<f64> {
    match sample.dimension {
        _ if !sample.is_surface() => Vec::new(),
        1 => window_variances::<1>(sample),
        2 => window_variances::<2>(sample),
        _ => window_variances::<3>(sample),
    }
}

fn window_variances<const D: usize>(sample: &Sample) -> Vec<f64> {
    let mut regression = Regression::new(D);
    let terms = regression.table.up_to[2];
    let size = 2 * terms;
    let starts = (sample.len() + 1).saturating_sub(size);
    let variance = |start: usize| {
        let row = |i: usize| Row {
            y: sample.y[i] - sample.y[start],
            ..Row::of(sample, i)
        };
        let rows: Vec<Row<D>> = (start..start + size).map(row).collect();
        regression.sum(&rows, &Cell::around(&rows), 2);
        regression.solve(terms, 0.0);
        let squares: f64 = rows.iter().map(|row| row.weight * row.y * row.y).sum();
        let rank = regression.pivots[..terms]
            .iter()
            .filter(|&&pivot| pivot > 0.0)
            .count();
        (squares - regression.gains[..terms].iter().sum::<f64>()).max(0.0) / (size - rank) as f64
    };
    (0..starts)
        .step_by(starts.div_ceil(MOST_WINDOWS).max(2))
        .map(variance)
        .collect()
}
