//! The axis along which a cell is halved.

use super::cell::{Cell, Row};

/// A cell narrower than this is at the limit of what a coordinate can tell apart.
const NARROWEST: f64 = 1e-13;
/// The slices of a cell along an axis.
const SLICES: usize = 8;
/// The test needs at least `FEWEST_ROWS` to have any power, and subsamples to `MOST_ROWS`.
const FEWEST_ROWS: usize = 16;
const MOST_ROWS: usize = 256;
/// The lack of fit, in noise variances, that is significant. Under a line it is chi-squared with `SLICES - 2` degrees
/// of freedom.
const SIGNIFICANT: f64 = 16.0;
/// The chosen axis must have this many times each other's lack of fit.
const DOMINANCE: f64 = 3.0;

/// The axis along which the targets are significantly most curved, so that cells grow thin along an edge. Otherwise the
/// longest. There is none if the rows are all in one place.
pub(super) fn choose<const D: usize>(rows: &[Row<D>], cell: &Cell<D>) -> Option<usize> {
    let varies = |&axis: &usize| {
        cell.radius(axis) > NARROWEST && rows.iter().any(|row| row.x[axis] != rows[0].x[axis])
    };
    let curved = (D > 1 && rows.len() >= FEWEST_ROWS).then(|| most_curved(rows, cell));
    curved.flatten().filter(varies).or_else(|| {
        (0..D)
            .filter(varies)
            .max_by(|&a, &b| cell.radius(a).total_cmp(&cell.radius(b)))
    })
}

/// The axis along which the means of slices depart most from a line, if an F test finds that clear.
fn most_curved<const D: usize>(rows: &[Row<D>], cell: &Cell<D>) -> Option<usize> {
    let starts: [f64; D] = std::array::from_fn(|axis| cell.low[axis].max(0.0));
    let scales: [f64; D] = std::array::from_fn(|axis| SLICES as f64 / 2.0 / cell.radius(axis));
    let (mut slices, mut squares, mut count) = ([[(0.0, 0.0); SLICES]; D], 0.0, 0.0);
    for row in rows.iter().step_by(rows.len().div_ceil(MOST_ROWS)) {
        let y = row.y - rows[0].y;
        for (axis, slices) in slices.iter_mut().enumerate() {
            let place = ((row.x[axis] - starts[axis]) * scales[axis]) as u32 as usize;
            let (weight, sum) = &mut slices[place.min(SLICES - 1)];
            *weight += row.weight;
            *sum += row.weight * y;
        }
        squares += row.weight * y * y;
        count += 1.0;
    }
    let found = slices.map(|slices| explained(&slices));
    let best = (0..D).max_by(|&a, &b| found[a].1.total_cmp(&found[b].1))?;
    let (all, curvature) = found[best];
    let variance = (squares - all) / (count - SLICES as f64) + crate::sample::NOISE_FLOOR;
    let leads = (0..D).all(|axis| axis == best || curvature > DOMINANCE * found[axis].1);
    (leads && curvature > SIGNIFICANT * variance).then_some(best)
}

/// The sum of squares that the slices' means explain, and the part of it that a line does not.
fn explained(slices: &[(f64, f64); SLICES]) -> (f64, f64) {
    let (mut total, mut x, mut xx, mut y, mut xy, mut all) = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    for (place, &(weight, sum)) in (0..).map(f64::from).zip(slices) {
        total += weight;
        x += weight * place;
        xx += weight * place * place;
        y += sum;
        xy += sum * place;
        all += sum * sum / (weight + f64::MIN_POSITIVE);
    }
    let line = (xy - x * y / total).powi(2) / (xx - x * x / total + 1e-9 * total);
    (all, all - y * y / total - line)
}
