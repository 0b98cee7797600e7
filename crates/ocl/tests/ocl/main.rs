//! Tests of the public interface.

mod adaptive;
mod battery;
mod clipped;
mod constraints;
mod faulty;
mod fixtures;
mod learners;
mod linear;
mod loading;
mod optimizer;
mod properties;
mod scale_invariant;
mod sparse_regression;
mod theory;
mod tracker;
mod vector;
mod wrappers;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance * expected.abs().max(1e-3),
        "{actual} is not {expected}"
    );
}
