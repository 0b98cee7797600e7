//! The expert on awkward samples.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// Rows drawn from `design` of uniform numbers, with bell-shaped noise of this deviation.
pub(crate) fn draw(
    rows: usize,
    dimension: usize,
    noise: f64,
    design: impl Fn(f64) -> f64,
    function: impl Fn(&[f64]) -> f64,
) -> Sample {
    let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
    let mut x: Vec<f64> = (0..rows * dimension)
        .map(|_| design(rng.random()))
        .collect();
    if dimension == 1 {
        x.sort_by(f64::total_cmp);
    }
    let y = x
        .chunks(dimension)
        .map(|x| function(x) + noise * ((0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0))
        .collect();
    let sample = Sample::in_order(dimension, x, y).unwrap();
    sample.with_noise_variance(noise * noise)
}

/// The mean squared error on fresh points.
pub(crate) fn risk(
    curve: &Curve,
    dimension: usize,
    design: impl Fn(f64) -> f64,
    function: impl Fn(&[f64]) -> f64,
) -> f64 {
    let fresh = draw(1999, dimension, 0.0, design, function);
    let values = curve.values(&fresh.x, dimension);
    values
        .iter()
        .zip(&fresh.y)
        .map(|(value, y)| (value - y).powi(2))
        .sum::<f64>()
        / 1999.0
}

/// Every curve of the expert must be fit to store, and stay near the targets, on the least that a sample can be.
pub(crate) fn check_degenerate(expert: &dyn Expert, dimension: usize) {
    let designs: [fn(f64) -> f64; 4] = [
        |u| u,
        |_| 0.0,
        f64::round,
        |u| if u < 0.9 { u * 1e-12 } else { 1.0 },
    ];
    for (rows, design) in [1, 2, 3, 5, 40]
        .into_iter()
        .flat_map(|rows| designs.map(|design| (rows, design)))
    {
        for (slope, noise, spread) in [
            (0.0, 0.0, 1.0),
            (1.0, 0.0, 1.0),
            (1.0, 0.3, 1.0),
            (1.0, 0.0, 1e3_f64),
        ] {
            let mut sample = draw(rows, dimension, noise, design, |x| slope * x[0]);
            sample.weights = (0..rows).map(|i| spread.powi(i as i32 % 4 - 1)).collect();
            let tuned = expert.tuned(&sample).unwrap();
            for curve in [sample.subset(&[0]), sample]
                .iter()
                .flat_map(|sample| tuned.learn(sample))
            {
                let error = risk(&curve, dimension, |u| u, |_| 0.5);
                assert!(
                    curve.is_finite_in(dimension) && error < 4.0,
                    "{rows} rows, noise {noise}, spread {spread}: {error}"
                );
            }
        }
    }
}

fn learn(sample: &Sample) -> Curve {
    SmoothExperts::new().learn(sample).remove(0)
}

#[test]
fn an_analytic_function_costs_few_degrees_of_freedom() {
    let function = |x: &[f64]| (3.0 * x.iter().sum::<f64>()).sin() + x[0] * x[0];
    for (dimension, rows, freedom) in [
        (1, 300, 15.0),
        (1, 50_000, 20.0),
        (2, 30_000, 60.0),
        (3, 1000, 100.0),
    ] {
        let error = risk(
            &learn(&draw(rows, dimension, 0.2, |u| u, function)),
            dimension,
            |u| u,
            function,
        );
        assert!(
            error * rows as f64 / 0.04 < freedom,
            "{dimension} inputs, {rows} rows: {error}"
        );
    }
}

#[test]
fn seasons_carry_across_a_gap() {
    let function = |x: &[f64]| x[0] + (200.0 * x[0]).sin() + 0.5 * (400.0 * x[0] + 1.0).sin();
    let curve = learn(&draw(
        400,
        1,
        0.2,
        |u| if u < 0.5 { 0.8 * u } else { 0.2 + 0.8 * u },
        function,
    ));
    assert!(risk(&curve, 1, |u| 0.4 + 0.2 * u, function) < 0.01);
}

#[test]
fn a_far_off_point_does_not_blur_the_rest() {
    let (design, function) = (|u: f64| 1e-9 * u, |x: &[f64]| (6e9 * x[0].min(1e-9)).sin());
    for dimension in [1, 2] {
        let mut sample = draw(400, dimension, 0.1, design, function);
        std::sync::Arc::make_mut(&mut sample.x)[399 * dimension..].fill(1.0);
        assert!(risk(&learn(&sample), dimension, design, function) < 0.002);
    }
}

#[test]
fn degenerate_samples_give_sensible_curves() {
    (1..=3).for_each(|dimension| check_degenerate(&SmoothExperts::new(), dimension));
}
