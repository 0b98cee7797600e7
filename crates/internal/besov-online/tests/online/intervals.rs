use besov_online::{Learner, Settings};

use crate::{Draws, wave};

const ROWS: u32 = 10_000;

/// The share of the targets that their intervals held, where the input is below and above a half.
fn coverage(level: f64, mut row: impl FnMut(&[f64], f64, &mut Draws) -> (f64, f64)) -> [f64; 2] {
    let (mut learner, mut draws) = (Learner::new(Settings::new(1)).unwrap(), Draws::new(4));
    let mut counts = [(0.0, 0.0); 2];
    for round in 0..ROWS {
        let x = draws.point(1);
        let (y, weight) = row(&x, f64::from(round) / f64::from(ROWS), &mut draws);
        let interval = learner.interval_weighted(&x, level, weight);
        if let Some(prediction) = learner.learn_weighted(&x, y, weight).unwrap() {
            let ((low, high), (held, all)) =
                (interval.unwrap(), &mut counts[usize::from(x[0] > 0.5)]);
            assert!(low <= prediction && prediction <= high);
            (*held, *all) = (*held + f64::from(low <= y && y <= high), *all + 1.0);
        }
    }
    counts.map(|(held, all)| held / all)
}

#[test]
fn they_keep_their_level_under_drift_and_odd_noise() {
    for level in [0.5, 0.87, 0.99] {
        let drifting = coverage(level, |x, t, draws| {
            let (sign, noise) = if (4.0 * t).fract() < 0.5 {
                (1.0, 0.1)
            } else {
                (-1.0, 1.0)
            };
            (sign * wave(x) + noise * draws.normal(), 1.0)
        });
        let skewed = coverage(level, |x, _, draws| (wave(x) + draws.normal().exp(), 1.0));
        for [left, right] in [drifting, skewed] {
            assert!(
                (0.5 * (left + right) - level).abs() < 0.015,
                "{level}: {left} {right}"
            );
        }
    }
}

#[test]
fn they_follow_the_local_noise_and_the_weights() {
    let uneven = coverage(0.9, |x, _, draws| {
        (wave(x) + (0.1 + x[0]) * draws.normal(), 1.0)
    });
    let weighted = coverage(0.9, |x, _, draws| {
        let weight: f64 = if x[0] > 0.5 { 1e4 } else { 1.0 };
        (wave(x) + draws.normal() / weight.sqrt(), weight)
    });
    assert!(
        uneven
            .iter()
            .chain(&weighted)
            .all(|share| (share - 0.9).abs() < 0.03),
        "{uneven:?} {weighted:?}"
    );
}

#[test]
fn on_a_series_they_are_about_as_wide_as_its_surprises() {
    let (mut learner, mut draws) = (Learner::new(Settings::new(1)).unwrap(), Draws::new(5));
    let (mut walk, mut width, mut squares) = (0.0, 0.0, 0.0);
    for time in (0..3000).map(f64::from) {
        walk += 0.3 * draws.normal();
        let y = walk + 3.0 * (time / 8.0).sin();
        let interval = learner.interval(&[time], 0.9);
        let prediction = learner.learn_weighted(&[time], y, 1.0).unwrap();
        if time >= 1000.0 {
            let (low, high) = interval.unwrap();
            width += (high - low) / 2000.0;
            squares += (y - prediction.unwrap()).powi(2) / 2000.0;
        }
    }
    // Gaussian errors need 3.29 deviations.
    assert!(width < 1.25 * 3.29 * squares.sqrt(), "{width} {squares}");
}
