//! Coiflets, by Newton's method on the orthonormality conditions.
//!
//! The interpolating filter of order `K` has the moments of a coiflet, and adding shifts of
//! `(1 − z²)^(2K)` keeps them. Started from there, the iteration reaches the usual solution.

use twofloat::TwoFloat;

use crate::binomial::binomial;
use crate::linear::{Matrix, Vector, column, dot};

/// Enough for the highest order to converge in double-double arithmetic.
const NEWTON_STEPS: usize = 30;

pub(super) fn taps(order: usize) -> Vec<f64> {
    let length = 6 * order;
    let directions = Matrix::from_fn(length, 2 * order, |index, shift| {
        match index.checked_sub(shift) {
            Some(power) if power % 2 == 0 => {
                sign(power / 2) * binomial(2 * order as u64, power as u64 / 2)
            }
            _ => 0.0,
        }
    });
    // Scaled to sum to 2, which keeps the starting taps exact.
    let mut taps: Vec<TwoFloat> = interpolating(order).into_iter().map(Into::into).collect();
    for _ in 0..NEWTON_STEPS {
        let rounded: Vec<f64> = taps.iter().map(TwoFloat::hi).collect();
        let jacobian = Matrix::from_fn(length / 2, 2 * order, |shift, unknown| {
            let direction = column(&directions, unknown);
            dot(direction, &rounded[2 * shift..]) + dot(&rounded, &direction[2 * shift..])
        });
        let residuals = Vector::from_fn(length / 2, |shift, _| {
            let target = TwoFloat::from(if shift == 0 { 2.0 } else { 0.0 });
            let pairs = taps.iter().zip(&taps[2 * shift..]);
            pairs.fold(target, |rest, (a, b)| rest - a * b).hi()
        });
        let (q, r) = jacobian.qr().unpack();
        let steps = r.solve_upper_triangular_unchecked(&q.tr_mul(&residuals));
        for (&step, direction) in steps.iter().zip(directions.column_iter()) {
            for (tap, &weight) in taps.iter_mut().zip(&direction) {
                *tap += TwoFloat::new_mul(step, weight);
            }
        }
    }
    taps.iter()
        .map(|tap| (tap * twofloat::consts::FRAC_1_SQRT_2).hi())
        .collect()
}

/// Lagrange's weights for the midpoint of `2 * order` samples, around a central tap of 1.
fn interpolating(order: usize) -> Vec<f64> {
    let mut taps = vec![0.0; 6 * order];
    taps[2 * order] = 1.0;
    let nodes = (1..4 * order).step_by(2);
    for node in nodes.clone() {
        let from = |x: usize| -> f64 {
            let others = nodes.clone().filter(|&other| other != node);
            others.map(|other| x as f64 - other as f64).product()
        };
        taps[node] = from(2 * order) / from(node);
    }
    taps
}

fn sign(power: usize) -> f64 {
    if power.is_multiple_of(2) { 1.0 } else { -1.0 }
}
