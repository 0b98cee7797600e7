//! A low-pass filter for uneven points: least squares on a cubic spline with two knots to a wave.

use besov_curve::Spline;

use crate::cholesky::{Symmetric, dot};
use crate::points::Observations;

/// The penalty on the spline's second differences, as a share of a coefficient's mean weight. It matters only in gaps
/// between the points.
const STIFFNESS: f64 = 1e-4;
const SECOND_DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];

/// At each point of one coordinate, the targets without their waves that are shorter than `span`.
/// It gives nothing if the points are too few to have any.
pub fn long_waves(rows: &Observations, span: f64) -> Option<Vec<f64>> {
    let cells = (2.0 / span).floor().max(1.0);
    if cells + 3.0 >= rows.y.len() as f64 {
        return None;
    }
    let side = cells as usize + 3;
    let (mut gram, mut crosses) = (Symmetric::zeros(side, 3), vec![0.0; side]);
    let mut add = |first: usize, values: &[f64], y: f64, weight: f64| {
        for (k, value) in values.iter().enumerate() {
            crosses[first + k] += weight * value * y;
            let row = gram.row_mut(first + k).iter_mut();
            row.zip(&values[k..])
                .for_each(|(entry, other)| *entry += weight * value * other);
        }
    };
    for ((&x, &y), &weight) in rows.x.iter().zip(rows.y).zip(rows.weights) {
        let (first, values) = Spline::basis(x, side);
        add(first, &values, y, weight);
    }
    let penalty = STIFFNESS * rows.weights.iter().sum::<f64>() / side as f64;
    (0..side - 2).for_each(|first| add(first, &SECOND_DIFFERENCE, 0.0, penalty));
    let factor = gram.factor()?;
    let coefficients = factor.backward(factor.forward(crosses));
    let value = |&x: &f64| {
        let (first, values) = Spline::basis(x, side);
        dot(&values, &coefficients[first..first + 4])
    };
    Some(rows.x.iter().map(value).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn it_keeps_a_long_wave_and_drops_a_short_one() {
        let x: Vec<f64> = (0..=2000).map(|i| f64::from(i) / 2000.0).collect();
        let long = |x: f64| (TAU * x / 0.2).sin();
        let y: Vec<f64> = x
            .iter()
            .map(|&x| long(x) + (TAU * x / 0.03).sin())
            .collect();
        let rows = Observations {
            dimension: 1,
            x: &x,
            y: &y,
            weights: &[1.0; 2001],
            noise_variance: 1.0,
        };
        let found = long_waves(&rows, 0.07).unwrap();
        assert!((300..1700).all(|i| (found[i] - long(x[i])).abs() < 0.05));
    }
}
