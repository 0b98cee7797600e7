//! The crate, tested through its public interface.

mod aggregation;
mod battery;
mod opera;
mod oracles;
mod pools;
mod rules;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Rows of uniform numbers in [0, 1).
fn random_rows(seed: u64, rows: usize, width: usize) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..rows)
        .map(|_| (0..width).map(|_| random.random()).collect())
        .collect()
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
