//! The crate against confseq, closed forms and simulation.

mod ab_test;
mod checkers;
mod confseq;
mod inequalities;
mod properties;
mod sequences;
#[cfg(feature = "serde")]
mod stored;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

type Outcome = Result<(), concentration::Error>;

fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

/// Fails if the runs show that a bound fails more often than `delta`.
#[track_caller]
fn assert_covers(runs: u64, delta: f64, mut held: impl FnMut(&mut ChaCha8Rng) -> bool) {
    let runs = (0..runs).map(|seed| held(&mut seeded(seed)));
    let verdict = concentration::check::coverage(runs, delta, 0.99).unwrap();
    assert!(!verdict.is_rejected(), "{verdict}");
}
