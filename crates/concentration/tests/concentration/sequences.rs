//! Coverage and refusals of the confidence sequences.

use std::fmt::Debug;

use concentration::sequence::{
    Betting, Catoni, ConfidenceSequence, DriftingMean, EmpiricalBernstein, Hoeffding,
};
use rand::RngExt;
use rand_distr::Pareto;

use crate::{Outcome, assert_close, assert_covers, seeded};

fn check_bounded(fresh: impl ConfidenceSequence + Clone + PartialEq + Debug) -> Outcome {
    assert_eq!(
        (fresh.interval().lower(), fresh.interval().upper()),
        (-1.0, 3.0)
    );
    assert_covers(150, 0.1, |rng| {
        let mut sequence = fresh.clone();
        (0..150).all(|_| {
            sequence
                .observe(if rng.random_bool(0.25) { 3.0 } else { -1.0 })
                .unwrap();
            sequence.interval().contains(0.0)
        })
    });
    let mut sequence = fresh;
    for _ in 0..5000 {
        sequence.observe(0.123)?;
    }
    assert!(sequence.interval().contains(0.123) && sequence.interval().width() < 0.3);
    let before = sequence.clone();
    for bad in [f64::NAN, f64::INFINITY, 3.1, -1.1] {
        assert!(sequence.observe(bad).is_err());
    }
    assert_eq!(sequence, before);
    Ok(())
}

#[test]
fn bounded_sequences_cover_narrow_and_refuse_bad_values() -> Outcome {
    check_bounded(EmpiricalBernstein::new(-1.0..=3.0, 0.1)?)?;
    check_bounded(Hoeffding::new(-1.0..=3.0, 0.1)?)?;
    check_bounded(Betting::with_steps(-1.0..=3.0, 0.1, 50)?)?;
    check_bounded(DriftingMean::new(-1.0..=3.0, 10.0, 0.1)?)
}

#[test]
fn bad_settings_are_refused() {
    assert!(Betting::new(1.0..=1.0, 0.1).is_err());
    assert!(Betting::with_steps(0.0..=1.0, 0.1, 0).is_err());
    assert!(Hoeffding::new(0.0..=f64::INFINITY, 0.1).is_err());
    assert!(EmpiricalBernstein::new(0.0..=1.0, f64::NAN).is_err());
    assert!(DriftingMean::new(0.0..=1.0, 0.0, 0.1).is_err());
    assert!(Catoni::new(0.0, 0.1).is_err());
}

#[test]
fn drifting_mean_follows_means_that_depend_on_the_past() {
    assert_covers(100, 0.1, |rng| {
        let mut sequence = DriftingMean::new(0.0..=1.0, 10.0, 0.1).unwrap();
        let (mut total, mut last) = (0.0, 0.0);
        (1..=400).all(|round| {
            let mean = if round < 150 {
                0.9 - 0.2 * last
            } else {
                0.05 + 0.1 * last
            };
            total += mean;
            last = f64::from(rng.random_bool(mean));
            sequence.observe(last).unwrap();
            round % 5 != 0 || sequence.interval().contains(total / f64::from(round))
        })
    });
}

#[test]
fn catoni_covers_a_heavy_tail() {
    let shape: f64 = 2.2;
    let mean = shape / (shape - 1.0);
    let deviation = (shape / (shape - 2.0) - mean * mean).sqrt();
    assert_covers(100, 0.1, |rng| {
        let mut sequence = Catoni::new(deviation, 0.1).unwrap();
        (1..=200).all(|round| {
            sequence
                .observe(rng.sample(Pareto::new(1.0, shape).unwrap()))
                .unwrap();
            round % 20 != 0 || sequence.interval().contains(mean)
        })
    });
}

#[test]
fn catoni_solves_its_equation_and_survives_extremes() -> Outcome {
    let mut sequence = Catoni::new(2.0, 0.1)?;
    assert_eq!(sequence.interval().width(), f64::INFINITY);
    sequence.observe(5.0)?;
    // One observation, with a bet of 1: ln(1 + x + x^2 / 2) = 1/2 + ln 20.
    let radius = 2.0 * ((40.0 * 0.5f64.exp() - 1.0).sqrt() - 1.0);
    assert_close(sequence.interval().lower(), 5.0 - radius, 1e-12);
    assert_close(sequence.interval().upper(), 5.0 + radius, 1e-12);
    assert!(sequence.observe(f64::NAN).is_err());
    let mut rng = seeded(0);
    for value in [f64::MAX, f64::MIN]
        .into_iter()
        .chain((0..500).map(|_| rng.random_range(4.0..6.0)))
    {
        sequence.observe(value)?;
    }
    assert!(sequence.interval().contains(5.0) && sequence.interval().width() < 2.0);
    Ok(())
}
