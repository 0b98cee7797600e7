//! Coverage and refusals of the confidence sequences.

use std::fmt::Debug;

use concentration::sequence::{
    Betting, Catoni, ConfidenceSequence, DriftingMean, EmpiricalBernstein, Hoeffding, PValue,
    Quantile,
};
use concentration::{Error, Interval};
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
    for level in [0.0, 1e-320, 1.0, f64::NAN] {
        assert!(Quantile::new(level, 0.1).is_err());
    }
    assert!(Quantile::with_tuning(0.5, 0.0, 0.1).is_err());
    assert!(
        Hoeffding::new(0.0..=1.0, 0.1)
            .unwrap()
            .p_value(1.5)
            .is_err()
    );
    for (lower, upper) in [(1.0, 0.0), (f64::NAN, 0.0), (f64::INFINITY, f64::INFINITY)] {
        assert!(Interval::new(lower, upper).is_err());
    }
    assert_eq!(
        Error::custom("the sensor is off").to_string(),
        "the sensor is off"
    );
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

#[test]
fn catoni_agrees_with_its_plain_sum_on_long_streams_even_after_a_jump() -> Outcome {
    let (mut sequence, mut values, mut rng) = (Catoni::new(2.0, 0.1)?, Vec::new(), seeded(2));
    for round in 1..=20_000 {
        let jump = if round > 17_000 { 50.0 } else { 0.0 };
        values.push(jump + rng.sample(Pareto::new(1.0, 2.2).unwrap()));
        sequence.observe(values[round - 1])?;
        if ![300, 1023, 5000, 16_383, 20_000].contains(&round) {
            continue;
        }
        let log_martingale = |mean: f64, sign: f64| -> f64 {
            let term = |(value, round): (&f64, i32)| {
                let round = f64::from(round);
                let bet = (2.0 * 20f64.ln() / (round * round.ln_1p())).sqrt().min(1.0);
                let x = sign * bet * (value - mean) / 2.0;
                (1.0 + x.abs() + x * x / 2.0).ln().copysign(x) - bet * bet / 2.0
            };
            values.iter().zip(1..).map(term).sum()
        };
        let interval = sequence.interval();
        for (end, sign) in [(interval.lower(), 1.0), (interval.upper(), -1.0)] {
            assert_close(log_martingale(end, sign), 20f64.ln() + 1e-6, 1e-6);
        }
    }
    Ok(())
}

#[test]
fn betting_resolves_a_rate_below_one_step_of_its_grid() -> Outcome {
    let mut coarse = Betting::with_steps(0.0..=1.0, 0.05, 100)?;
    let mut bernstein = EmpiricalBernstein::new(0.0..=1.0, 0.05)?;
    for round in 1..=20_000 {
        coarse.observe(f64::from(round % 250 == 125))?;
        bernstein.observe(f64::from(round % 250 == 125))?;
    }
    let interval = coarse.interval();
    assert!(
        interval.contains(0.004) && interval.lower() > 0.001,
        "{interval}"
    );
    assert!(
        interval.width() < 1.1 * bernstein.interval().width(),
        "{interval} {}",
        bernstein.interval()
    );
    Ok(())
}

#[test]
fn betting_is_fair_between_its_candidates() -> Outcome {
    // Over all the outcomes of ten tosses, the martingale behind the p-value has a mean of at most 1.
    for (steps, mean) in [(1, 0.3), (2, 0.1), (3, 0.5), (10, 0.13), (10, 0.97)] {
        let mut expected = 0.0;
        for outcome in 0..1u32 << 10 {
            let (mut sequence, mut chance) = (Betting::with_steps(0.0..=1.0, 0.1, steps)?, 1.0);
            for heads in (0..10).map(|toss| outcome >> toss & 1 == 1) {
                sequence.observe(f64::from(heads))?;
                chance *= if heads { mean } else { 1.0 - mean };
            }
            let p = sequence.p_value(mean)?;
            expected += if p < 1.0 { chance / p } else { 0.0 };
        }
        assert!(expected <= 1.0, "{expected} with {steps} steps");
    }
    Ok(())
}

#[test]
fn quantiles_are_covered_with_heavy_tails_and_with_ties() {
    let pareto = Pareto::new(1.0, 0.5).unwrap();
    // The quantile at 0.8 is 25, and rounding down to tens makes it 20.
    for (unit, truth) in [(1e-9, 25.0), (10.0, 20.0)] {
        assert_covers(100, 0.1, |rng| {
            let mut sequence = Quantile::new(0.8, 0.1).unwrap();
            (0..300).all(|_| {
                let value: f64 = rng.sample(pareto);
                sequence.observe((value / unit).floor() * unit).unwrap();
                sequence.interval().contains(truth)
            })
        });
    }
    let mut sequence = Quantile::new(0.5, 0.1).unwrap();
    sequence.observe(1.0).unwrap();
    assert_eq!(sequence.interval(), Interval::UNBOUNDED);
}

#[test]
fn intervals_print_the_digits_that_matter() -> Outcome {
    let print = |lower, upper| Interval::new(lower, upper).map(|interval| interval.to_string());
    assert_eq!(print(0.0, 0.25)?, "[0.0000, 0.2500]");
    assert_eq!(print(4.5e-6, 0.25)?, "[4.50e-6, 0.2500]");
    assert_eq!(print(0.999_995, 0.999_998)?, "[0.9999950, 0.9999980]");
    assert_eq!(print(2.0, 2.0)?, "[2.0000, 2.0000]");
    assert_eq!(Interval::UNBOUNDED.to_string(), "[-inf, inf]");
    assert_eq!(format!("{:.1}", Interval::new(1e-6, 0.26)?), "[0.0, 0.3]");
    Ok(())
}
