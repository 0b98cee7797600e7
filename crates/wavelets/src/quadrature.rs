//! Gauss-Legendre quadrature on the unit interval.

use std::f64::consts::PI;

use crate::legendre::legendre;
use crate::linear::{Matrix, Vector};

/// From the usual cosine guess, this many steps of Newton's method reach rounding error.
const NEWTON_STEPS: usize = 8;

/// The nodes and weights of the rule with `count` nodes, exact below degree `2 * count`.
pub(crate) fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let mut values = vec![0.0; count + 1];
    let node = |index: usize| {
        let mut u = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            legendre(u, &mut values);
            let previous = values[count - 1] * ((2.0 * n + 1.0) / (2.0 * n - 1.0)).sqrt();
            u -= values[count] * (u * u - 1.0) / (n * (u * values[count] - previous));
        }
        let christoffel: f64 = values[..count].iter().map(|value| value * value).sum();
        ((u + 1.0) / 2.0, 1.0 / christoffel)
    };
    (0..count).map(node).collect()
}

/// The first `count` orthonormal Legendre polynomials of the unit interval, at `t`.
pub(crate) fn legendre_at(t: f64, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    legendre(2.0 * t - 1.0, &mut values);
    values
}

/// Entry `(p, q)` is the weight of polynomial `q` in polynomial `p` restricted to the given
/// half of the unit interval and stretched back over the whole of it.
pub(crate) fn legendre_halving(half: usize, rows: usize, columns: usize) -> Matrix {
    let mut weights = Matrix::zeros(rows, columns);
    for (t, weight) in gauss(rows.max(columns)) {
        let coarse = Vector::from_vec(legendre_at((half as f64 + t) / 2.0, rows)) * weight;
        weights.ger(
            1.0,
            &coarse,
            &Vector::from_vec(legendre_at(t, columns)),
            1.0,
        );
    }
    weights
}
