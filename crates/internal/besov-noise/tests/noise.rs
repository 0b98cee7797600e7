//! What each treatment leaves alone, and what it finds, on any draw.

use besov_learners::Sample;
use besov_noise::dependence::Dependence;
use besov_noise::{copies, outliers};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A row for each value, at evenly spaced points that each have so many.
fn line(y: Vec<f64>, each: usize) -> Sample {
    let last = (y.len() / each - 1) as f64;
    let x = (0..y.len()).map(|i| (i / each) as f64 / last).collect();
    Sample::new(1, x, y).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn copies_leave_the_rows_once(y in vec(-1.0..1.0, 10..80), each in 1..5_usize) {
        let copied = line(y.iter().flat_map(|&y| vec![y; each]).collect(), each);
        prop_assert_eq!(copies::removed(copied).targets().to_vec(), y);
    }

    #[test]
    fn coins_that_agree_by_chance_all_stay(tosses in vec(prop::bool::weighted(0.3), 240), each in 2..5_usize) {
        let coins = line(tosses.into_iter().map(f64::from).collect(), each);
        prop_assert_eq!(copies::removed(coins).len(), 240);
    }

    #[test]
    fn independent_replicates_stay_as_they_are(noise in vec(-1.0..1.0, 300)) {
        prop_assert!(Dependence::new().independent(&line(noise, 3)).is_none());
    }

    #[test]
    fn readings_that_share_noise_become_their_means(shared in vec(-1.0..1.0, 40..80)) {
        let readings = shared.iter().flat_map(|y: &f64| [y - 0.01, *y, y + 0.01]).collect();
        let (points, owners) = Dependence::new().independent(&line(readings, 3)).unwrap();
        prop_assert!(points.targets().iter().zip(&shared).all(|(mean, y)| (mean - y).abs() < 1e-12));
        prop_assert!(owners.iter().enumerate().all(|(row, &point)| point == row / 3));
    }

    #[test]
    fn a_lognormal_tail_and_a_rare_event_have_no_outliers(draws in vec((0.0..1.0, 1e-9..1.0, 0.0..1.0), 1500), at in 0..1500_usize) {
        let gaussian = |size: f64, turn: f64| (-2.0 * size.ln()).sqrt() * (std::f64::consts::TAU * turn).cos();
        let claim = |&(chance, size, turn): &(f64, f64, f64)| f64::from(chance < 0.07) * (1.5 * gaussian(size, turn)).exp();
        prop_assert_eq!(outliers::screen(line(draws.iter().map(claim).collect(), 1)).len(), 1500);
        prop_assert_eq!(outliers::screen(line((0..1500).map(|i| 3.0 * f64::from(i == at)).collect(), 1)).len(), 1500);
    }

    #[test]
    fn only_the_wild_row_is_set_aside(mut y in vec(-1.0..1.0, 100), at in 0..100_usize, size in 1e3..1e12) {
        y[at] = size;
        let kept = outliers::screen(line(y.clone(), 1));
        y.remove(at);
        prop_assert_eq!(kept.targets(), y);
    }
}
