//! What must hold for any observations.

use concentration::Interval;
use concentration::sequence::{
    Arm, Betting, Catoni, ConfidenceSequence, Difference, DriftingMean, EmpiricalBernstein,
    Hoeffding, Intersection, PValue, Quantile,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Outcome, assert_close};

const DELTA: f64 = 0.1;

/// Observations in `[0, 1]`, with ties and with mass at both ends.
fn units() -> impl Strategy<Value = Vec<f64>> {
    vec(
        prop_oneof![Just(0.0), Just(1.0), Just(0.25), 0.0..=1.0],
        0..400,
    )
}

fn fed<S: ConfidenceSequence>(mut sequence: S, values: &[f64]) -> S {
    values
        .iter()
        .for_each(|&value| sequence.observe(value).unwrap());
    sequence
}

/// The p-value crosses `DELTA` at each end of the interval that lies strictly within `limits`.
fn assert_dual(test: &impl PValue, interval: Interval, limits: [f64; 2]) -> Outcome {
    for (end, outward) in [(interval.lower(), -1e-7), (interval.upper(), 1e-7)] {
        if limits[0] + 1e-6 < end && end < limits[1] - 1e-6 {
            assert!(test.p_value(end + outward)? <= DELTA, "{end} of {interval}");
            let inside = (end - outward).clamp(interval.lower(), interval.upper());
            assert!(test.p_value(inside)? >= DELTA, "{end} of {interval}");
        }
    }
    Ok(())
}

fn check_dual(sequence: impl ConfidenceSequence + PValue, values: &[f64]) -> Outcome {
    let sequence = fed(sequence, values);
    assert_dual(&sequence, sequence.interval(), [0.0, 1.0])
}

/// Gives each value to `arms[0]` or `arms[1]`, as its choice says.
fn difference(
    values: &[f64],
    choices: &[bool],
    arms: [Arm; 2],
) -> Result<Difference, concentration::Error> {
    let mut test = Difference::with_tuning(0.0..=1.0, 10.0, DELTA)?;
    for (&value, &choice) in values.iter().zip(choices) {
        test.observe(arms[usize::from(choice)], value)?;
    }
    Ok(test)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn p_values_and_intervals_agree(values in units(), level in 0.01..0.99, steps in 1usize..50) {
        check_dual(Betting::with_steps(0.0..=1.0, DELTA, steps)?, &values)?;
        check_dual(EmpiricalBernstein::new(0.0..=1.0, DELTA)?, &values)?;
        check_dual(Hoeffding::new(0.0..=1.0, DELTA)?, &values)?;
        check_dual(DriftingMean::new(0.0..=1.0, 10.0, DELTA)?, &values)?;
        check_dual(Catoni::new(0.5, DELTA)?, &values)?;
        check_dual(Quantile::new(level, DELTA)?, &values)?;
    }

    #[test]
    fn a_difference_agrees_with_its_p_value_and_flips_with_its_arms(
        values in units(),
        choices in vec(prop::bool::weighted(0.3), 400),
    ) {
        let test = difference(&values, &choices, [Arm::A, Arm::B])?;
        let flipped = difference(&values, &choices, [Arm::B, Arm::A])?;
        assert_dual(&test, test.interval(), [-1.0, 1.0])?;
        assert_close(test.interval().lower(), -flipped.interval().upper(), 1e-9);
    }

    #[test]
    fn intervals_move_with_the_range(values in units(), start in -1e3..1e3, width in 1e-3..1e3) {
        let moved: Vec<f64> = values.iter().map(|value| start + width * value).collect();
        let unit = fed(Betting::with_steps(0.0..=1.0, DELTA, 20)?, &values).interval();
        let found = fed(Betting::with_steps(start..=start + width, DELTA, 20)?, &moved).interval();
        assert_close(found.lower(), start + width * unit.lower(), 1e-8);
        assert_close(found.upper(), start + width * unit.upper(), 1e-8);
    }

    #[test]
    fn the_running_intersection_is_that_of_all_intervals_so_far(values in units(), shift in 0.0..1.0) {
        let boxed: Box<dyn ConfidenceSequence> = Box::new(Hoeffding::new(0.0..=2.0, DELTA)?);
        let (mut sequence, mut lower, mut upper) = (Intersection::new(boxed), 0.0f64, 2.0f64);
        for (round, value) in values.into_iter().enumerate() {
            sequence.observe(value + if round > 100 { shift } else { 0.0 })?;
            let current = sequence.inner().interval();
            (lower, upper) = (lower.max(current.lower()), upper.min(current.upper()));
            prop_assert_eq!(sequence.is_empty(), lower > upper);
            prop_assert_eq!(sequence.interval(), Interval::new(lower, upper).unwrap_or(current));
        }
    }

    #[test]
    fn any_floats_give_an_error_or_an_interval(
        values in vec(prop::num::f64::ANY, 0..300),
        scale in prop::num::f64::POSITIVE | prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL,
    ) {
        let (mut catoni, mut quantile) = (Catoni::new(scale, DELTA)?, Quantile::new(0.3, DELTA)?);
        for &value in &values {
            prop_assert_eq!(catoni.observe(value).is_ok(), value.is_finite());
            prop_assert_eq!(quantile.observe(value).is_ok(), value.is_finite());
        }
        for interval in [catoni.interval(), quantile.interval()] {
            prop_assert!(Interval::new(interval.lower(), interval.upper()).is_ok(), "{interval}");
        }
        prop_assert!((0.0..=1.0).contains(&catoni.p_value(0.0)?));
    }

    #[test]
    fn printed_ends_are_close_to_the_true_ones(
        digits in -9.0..9.0f64,
        exponent in -30..30,
        narrowness in 0..12,
    ) {
        let lower = digits * 10f64.powi(exponent);
        let interval = Interval::new(lower, lower + lower.abs() / 10f64.powi(narrowness))?;
        let text = interval.to_string();
        let ends = text.trim_matches(['[', ']']).split(", ").map(|end| end.parse().unwrap());
        for (printed, end) in ends.zip([interval.lower(), interval.upper()]) {
            assert_close(printed, end, interval.width() / 19.0);
        }
    }
}
