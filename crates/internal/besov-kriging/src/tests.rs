//! A plain dense solver, to hold the others to.

use std::f64::consts::PI;

use besov_curve::{Curve, Shape, Warp};

use crate::cosines::Cosines;
use crate::{Observations, Points, knots, points};

/// Gaussian elimination: the solution and the log determinant.
pub(crate) fn eliminate(mut matrix: Vec<Vec<f64>>, mut values: Vec<f64>) -> (Vec<f64>, f64) {
    let size = values.len();
    for (i, j) in (0..size)
        .flat_map(|i| (0..size).map(move |j| (i, j)))
        .filter(|(i, j)| i != j)
    {
        let (factor, pivot_row) = (matrix[j][i] / matrix[i][i], matrix[i].clone());
        matrix[j]
            .iter_mut()
            .zip(pivot_row)
            .for_each(|(entry, above)| *entry -= factor * above);
        values[j] -= factor * values[i];
    }
    (
        (0..size).map(|i| values[i] / matrix[i][i]).collect(),
        (0..size).map(|i| matrix[i][i].ln()).sum(),
    )
}

/// The evidence of a Gaussian process with this covariance over the noise's variance, and its posterior mean.
pub(crate) fn kriging(
    points: &Points,
    kernel: impl Fn(&[f64], &[f64]) -> f64,
) -> (f64, impl Fn(&[f64]) -> f64) {
    let places: Vec<&[f64]> = points.x.chunks(points.dimension).collect();
    let row = |i: usize| {
        (0..points.len())
            .map(|j| kernel(places[i], places[j]) + f64::from(i == j) / points.weights[i])
            .collect()
    };
    let (solved, log_determinant) =
        eliminate((0..points.len()).map(row).collect(), points.y.clone());
    let squares = points.scatter + crate::cholesky::dot(&solved, &points.y);
    let evidence = points::evidence(
        points.rows,
        squares,
        log_determinant + points.weights.iter().map(|weight| weight.ln()).sum::<f64>(),
    );
    (evidence, move |x: &[f64]| {
        places
            .iter()
            .zip(&solved)
            .map(|(place, weight)| weight * kernel(x, place))
            .sum()
    })
}

/// Irregular points with rough targets and unequal weights.
pub(crate) fn weighted_points(dimension: usize) -> Points {
    let mut x: Vec<f64> = (0..45 * dimension)
        .map(|i| (i * i) as f64 * 0.618_034 % 1.0)
        .collect();
    if dimension == 1 {
        x.sort_by(f64::total_cmp);
    }
    let target = |sum: f64| (4.0 * sum).sin() + 0.3 * (1e4 * sum).sin();
    let y: Vec<f64> = x
        .chunks(dimension)
        .map(|x| target(x.iter().sum()))
        .collect();
    let weights: Vec<f64> = (0..45).map(|i| f64::from(1 + i % 3)).collect();
    let rows = Observations {
        dimension,
        x: &x,
        y: &y,
        weights: &weights,
        noise_variance: 0.04,
    };
    Points::on_grid(&rows, &vec![Warp::Identity; dimension], 100)
}

#[test]
fn cosines_give_the_gaussian_process_of_their_kernel() {
    for dimension in 1..=3 {
        let points = weighted_points(dimension);
        let counts: [usize; 3] = std::array::from_fn(|axis| {
            if axis < dimension {
                [11, 4, 3][axis]
            } else {
                1
            }
        });
        let waves = (0..counts.iter().product())
            .map(|i: usize| {
                [
                    i / counts[2] / counts[1],
                    i / counts[2] % counts[1],
                    i % counts[2],
                ]
            })
            .collect();
        let basis = Cosines {
            margins: [0.3, 0.5, 0.1][..dimension].to_vec(),
            waves,
        };
        let logs: Vec<f64> = basis
            .waves
            .iter()
            .map(|wave| 3.0 - 0.7 * wave.iter().sum::<usize>() as f64)
            .collect();
        let value = |wave: &[usize; 3], x: &[f64]| -> f64 {
            (0..dimension)
                .map(|a| {
                    (PI * wave[a] as f64 * (x[a] + basis.margins[a])
                        / (1.0 + 2.0 * basis.margins[a]))
                        .cos()
                })
                .product()
        };
        let (evidence, mean) = kriging(&points, |a, b| {
            basis
                .waves
                .iter()
                .zip(&logs)
                .map(|(wave, log)| log.exp() * value(wave, a) * value(wave, b))
                .sum()
        });
        let normal = basis.normal(&points);
        assert!((normal.posterior(&logs).unwrap().evidence - evidence).abs() < 1e-8);
        let (coefficients, warps) = (normal.solve(&logs), vec![Warp::Identity; dimension]);
        let curve = Curve::from_shape(match dimension {
            1 => Shape::Line(knots::join(basis.knots(&coefficients), Warp::Identity)),
            _ => Shape::Spline(basis.spline(&coefficients, &warps)),
        })
        .unwrap();
        assert!(
            points
                .x
                .chunks(dimension)
                .all(|x| (curve.at(x) - mean(x)).abs() < 1e-3)
        );
    }
}
