//! The terms that are chosen, and the errors that they leave.

use std::f64::consts::TAU;

use super::*;
use crate::gaussian_process::tests::{check_degenerate, draw, risk};

fn learn(sample: &Sample) -> Curve {
    AdditiveExperts::new().learn(sample).remove(0)
}

#[test]
fn a_pure_interaction_is_found_among_irrelevant_inputs() {
    let function = |x: &[f64]| (TAU * x[7]).sin() * (TAU * x[20]).sin();
    let curve = learn(&draw(1500, 32, 0.2, |u| u, function));
    let pairs: Vec<_> = curve
        .interactions(32)
        .into_iter()
        .filter(|term| term.len() == 2)
        .collect();
    assert_eq!(pairs, [[7, 20]]);
    assert!(risk(&curve, 32, |u| u, function) < 0.002);
}

#[test]
fn a_jump_stays_sharp() {
    let curve = learn(&draw(
        6000,
        5,
        0.3,
        |u| u,
        |x| f64::from(x[2] > 0.37) + (4.0 * x[0]).sin(),
    ));
    let at = |x: f64| curve.at(&[0.5, 0.5, x, 0.5, 0.5]);
    assert!((at(0.373) - at(0.367) - 1.0).abs() < 0.1);
}

#[test]
fn an_effect_is_not_lent_to_a_correlated_input() {
    let function = |x: &[f64]| 2.0 * x[1] + (5.0 * x[3]).sin();
    let mut sample = draw(2000, 6, 0.0, |u| u, |_| 0.0);
    sample.y = draw(2000, 6, 0.1, |u| u, |_| 0.0).y;
    for (point, y) in std::sync::Arc::make_mut(&mut sample.x)
        .chunks_mut(6)
        .zip(&mut sample.y)
    {
        let shared = point[0];
        point.iter_mut().for_each(|x| *x = 0.7 * shared + 0.3 * *x);
        *y += function(point);
    }
    // Judged where the inputs are independent, which no row shows.
    assert!(risk(&learn(&sample), 6, |u| 0.1 + 0.8 * u, function) < 0.003);
}

#[test]
fn degenerate_samples_give_sensible_curves() {
    [2, 5]
        .into_iter()
        .for_each(|dimension| check_degenerate(&AdditiveExperts::new(), dimension));
}
