//! The crate, tested through its public interface.

mod aggregation;
mod battery;
mod guard;
mod lateness;
mod opera;
mod oracles;
mod pools;
mod properties;
mod ridge;
mod rules;
mod tuning;

use experts::{Aggregation, History, Method};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Rows of uniform numbers in [0, 1).
fn random_rows(seed: u64, rows: usize, width: usize) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..rows)
        .map(|_| (0..width).map(|_| random.random()).collect())
        .collect()
}

/// The last number of a row is its target.
fn history(rows: &[Vec<f64>]) -> History {
    let mut history = History::new(rows[0].len() - 1).unwrap();
    for row in rows {
        let (target, forecasts) = row.split_last().unwrap();
        history.push(forecasts, Some(*target)).unwrap();
    }
    history
}

/// A good forecast, two that are too high, and the target.
fn one_good_expert(rows: usize) -> Vec<Vec<f64>> {
    let noises = random_rows(7, rows, 4).into_iter().zip(0..);
    let row = |(noise, time): (Vec<f64>, i32)| {
        let truth = 10.0 + (f64::from(time) / 20.0).sin();
        let errors = [(0.0, 0.1), (1.0, 1.0), (2.0, 1.0), (0.0, 0.3)]
            .iter()
            .zip(noise);
        errors
            .map(|((bias, width), noise)| truth + bias + width * (noise - 0.5))
            .collect()
    };
    noises.map(row).collect()
}

/// The mean square error of the predictions, from the row `start` on.
fn loss_from(start: usize, predictions: &[f64], rows: &[Vec<f64>]) -> f64 {
    let errors = predictions.iter().zip(rows).skip(start);
    let total: f64 = errors
        .map(|(x, row)| (x - row[row.len() - 1]).powi(2))
        .sum();
    total / (rows.len() - start) as f64
}

fn every_method() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().chain([Method::Ridge])
}

fn without_oracles(method: Method) -> Aggregation {
    Aggregation::new(method).with_oracles(false)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (place, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!(
            (a - b).abs() <= tolerance,
            "at {place}: found {a}, expected {b}"
        );
    }
}
