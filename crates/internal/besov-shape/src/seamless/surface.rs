//! One spline in place of polynomials on cells, if the rows cannot tell it from their sum.

use besov_curve::{Curve, Shape, Spline, Warp};
use besov_learners::Sample;
use nalgebra::DMatrix;

/// The B-splines along each axis in two coordinates and in three, and the probes along each for one B-spline.
const SIDES: [usize; 2] = [23, 11];
const PROBES: usize = 2;
/// The spline may depart from the cells by squares that sum to this many variances of the noise.
/// Trees show no edge that is worth less than about ten.
const TOLERANCE: f64 = 4.0;
/// So many rows are tried first, since a sharp surface fails on them already.
const FEW_ROWS: usize = 512;

/// The spline for a curve that reads just these two or three coordinates, if there is one that follows it.
pub(super) fn smooth(
    cells: &Curve,
    coordinates: &[usize],
    sample: &Sample,
    noise_variance: f64,
) -> Option<Curve> {
    let (axes, side) = (
        coordinates.len(),
        *SIDES.get(coordinates.len().checked_sub(2)?)?,
    );
    let count = PROBES * side;
    let place = |probe: usize| (probe as f64 + 0.5) / count as f64;
    let mut points = Vec::new();
    for index in 0..count.pow(axes as u32) {
        points.extend(
            (0..axes)
                .rev()
                .map(|later| place(index / count.pow(later as u32) % count)),
        );
    }
    let axis = |coordinate| {
        coordinates
            .iter()
            .position(|&own| own == coordinate)
            .unwrap_or(0)
    };
    let own = cells
        .clone()
        .reading(&Vec::from_iter((0..sample.dimension()).map(axis)));
    let mut values = own.values(&points, axes);

    // Least squares on a grid is least squares along each axis in turn. Each turn brings the next axis last.
    let basis = DMatrix::from_fn(side, count, |spline, probe| {
        let (first, heights) = Spline::basis(place(probe), side);
        heights
            .get(spline.wrapping_sub(first))
            .copied()
            .unwrap_or(0.0)
    });
    let fit = (&basis * basis.transpose()).cholesky()?.solve(&basis);
    for _ in 0..axes {
        let lines = DMatrix::from_vec(count, values.len() / count, values);
        values = (&fit * lines).transpose().as_slice().to_vec();
    }
    let spline = Spline::new(vec![Warp::Identity; axes], vec![side; axes], values);
    let spline = Curve::from_shape(Shape::Spline(spline))
        .ok()?
        .reading(coordinates);

    let gap = Curve::blend([(1.0, spline.clone()), (-1.0, cells.clone())]);
    let follows = |rows: &Sample| {
        let gaps = gap.values(rows.points(), rows.dimension());
        let squares: f64 = gaps
            .iter()
            .zip(rows.weights())
            .map(|(gap, weight)| weight * gap * gap)
            .sum();
        squares * sample.len() as f64 / rows.len() as f64 <= TOLERANCE * noise_variance
    };
    (follows(&sample.thinned(FEW_ROWS)) && follows(sample)).then_some(spline)
}
