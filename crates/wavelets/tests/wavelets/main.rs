//! The crate as its users see it, against closed forms, plain versions and PyWavelets.

mod bases;
mod cells;
mod denoising;
mod expansions;
mod filters;
mod golden;
mod properties;
#[cfg(feature = "serde")]
mod stored;
mod transforms;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wavelets::Filter;

fn filter(name: &str) -> Filter {
    name.parse().unwrap()
}

fn all_filters() -> impl Iterator<Item = Filter> {
    let families = [("db", 1..=20), ("sym", 2..=10), ("coif", 1..=5)];
    families
        .into_iter()
        .flat_map(|(family, orders)| orders.map(move |order| filter(&format!("{family}{order}"))))
}

/// Seeded values in `[0, 1)`.
fn uniform(count: usize, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| rng.random()).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Compares by maximum error. A NaN fails.
#[track_caller]
fn assert_close<T: Copy + Into<f64>>(
    actual: &[T],
    expected: &[f64],
    tolerance: f64,
    case: impl std::fmt::Debug,
) {
    assert_eq!(actual.len(), expected.len(), "{case:?}");
    for (index, (&actual, expected)) in actual.iter().zip(expected).enumerate() {
        let actual: f64 = actual.into();
        assert!(
            (actual - expected).abs() <= tolerance,
            "{case:?}: value {index} is {actual}, not {expected}"
        );
    }
}

#[test]
fn the_main_types_cross_threads() {
    use wavelets::{Denoiser, Dwt, Error, Expansion, Interval, Periodized, Piecewise, Undecimated};
    fn shareable<T: Send + Sync + Clone>() {}
    shareable::<(
        Periodized,
        Interval,
        Piecewise,
        Expansion<wavelets::basis::PeriodicAxis>,
    )>();
    shareable::<(Dwt<f32>, Undecimated, Denoiser, Error)>();
}
