//! Coiflets, by Newton's method on the orthonormality conditions.
//!
//! The interpolating filter of order `K` has the moments of a coiflet, and adding shifts of
//! `(1 − z²)^(2K)` keeps them. Started from there, the iteration reaches the usual solution.

use twofloat::TwoFloat;

use crate::linear::{binomial, dot, least_squares, matrix};

pub(super) fn taps(order: usize) -> Vec<f64> {
    let length = 6 * order;
    let directions = matrix(2 * order, length, |shift, index| {
        match index.checked_sub(shift) {
            Some(power) if power % 2 == 0 => sign(power / 2) * binomial(2 * order, power / 2),
            _ => 0.0,
        }
    });
    // Scaled to sum to 2, which keeps the starting taps exact.
    let mut taps: Vec<TwoFloat> = interpolating(order).into_iter().map(Into::into).collect();
    for _ in 0..30 {
        let rough: Vec<f64> = taps.iter().map(TwoFloat::hi).collect();
        let slopes = matrix(2 * order, length / 2, |unknown, shift| {
            let direction = &directions[unknown];
            dot(direction, &rough[2 * shift..]) + dot(&rough, &direction[2 * shift..])
        });
        let defect = |shift: usize| {
            let target = TwoFloat::from(if shift == 0 { 2.0 } else { 0.0 });
            let pairs = taps.iter().zip(&taps[2 * shift..]);
            pairs.fold(target, |rest, (a, b)| rest - a * b).hi()
        };
        let defects: Vec<f64> = (0..length / 2).map(defect).collect();
        for (step, direction) in least_squares(&slopes, &defects)
            .into_iter()
            .zip(&directions)
        {
            for (tap, &weight) in taps.iter_mut().zip(direction) {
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
