//! The difference of two means.

use concentration::boundary::GammaExponentialMixture;
use concentration::sequence::{
    Arm, ConfidenceSequence, Difference, DriftingMean, Intersection, PValue,
};
use rand::RngExt;

use crate::{Outcome, assert_close, assert_covers, seeded};

#[test]
fn it_covers_when_the_leading_arm_gets_most_of_the_traffic() {
    assert_covers(200, 0.2, |rng| {
        let mut test = Difference::with_tuning(0.0..=1.0, 10.0, 0.2).unwrap();
        let mut lead = 0.0;
        (1..=400).all(|round| {
            let treated = rng.random_bool(if lead > 0.0 { 0.9 } else { 0.1 });
            let (arm, rate, sign) = if treated {
                (Arm::B, 0.5, 1.0)
            } else {
                (Arm::A, 0.3, -1.0)
            };
            let value = f64::from(rng.random_bool(rate));
            lead += sign * (value - 0.4);
            test.observe(arm, value).unwrap();
            round % 20 != 0 || test.interval().contains(0.2)
        })
    });
}

#[test]
fn it_covers_in_a_randomised_trial_with_unequal_arms() {
    assert_covers(200, 0.2, |rng| {
        let mut test = Difference::with_tuning(0.0..=1.0, 10.0, 0.2).unwrap();
        (1..=600).all(|round| {
            let (arm, rate) = if rng.random_bool(0.3) {
                (Arm::B, 0.5)
            } else {
                (Arm::A, 0.3)
            };
            test.observe(arm, f64::from(rng.random_bool(rate))).unwrap();
            round % 20 != 0 || test.interval().contains(0.2)
        })
    });
}

#[test]
fn one_arm_after_the_other_gives_the_largest_p_value_over_pairs_of_means() -> Outcome {
    let (mut test, mut rng) = (Difference::with_tuning(0.0..=1.0, 50.0, 0.05)?, seeded(3));
    let arms = [(Arm::A, 3000, 0.3), (Arm::B, 1000, 0.4)].map(|(arm, count, rate)| {
        let (mut sum, mut variance, mut forecast) = (0.0, 0.0, 0.5f64);
        for seen in 1..=count {
            let value = f64::from(rng.random_bool(rate));
            test.observe(arm, value).unwrap();
            variance += (value - forecast).powi(2);
            sum += value;
            forecast = sum / f64::from(seen);
        }
        (f64::from(count), sum, variance)
    });
    // Here the best pair is far enough from both sample means that neither p-value is cut at 1.
    let (mixture, null) = (GammaExponentialMixture::new(50.0, 1.0, 0.025)?, -0.1);
    let product = |mean: f64| -> f64 {
        let p = |((count, sum, variance), mean): ((f64, f64, f64), f64)| {
            2.0 * mixture
                .p_value((sum - count * mean).abs(), variance)
                .unwrap()
        };
        arms.into_iter().zip([mean, mean + null]).map(p).product()
    };
    let largest = (2000..6000)
        .map(|step| product(f64::from(step) / 1e4))
        .fold(0.0, f64::max);
    // The product has a fifth of the level.
    assert_close(test.p_value(null)? / largest, 5.0, 1e-3);
    Ok(())
}

#[test]
fn alternating_arms_are_nearly_as_narrow_as_paired_differences() -> Outcome {
    let mut test = Difference::with_tuning(0.0..=1.0, 400.0, 0.05)?;
    let (mut paired, mut rng) = (DriftingMean::new(-1.0..=1.0, 100.0, 0.05)?, seeded(4));
    for _ in 0..5000 {
        let [a, b] = [0.3, 0.4].map(|rate| f64::from(rng.random_bool(rate)));
        test.observe(Arm::A, a)?;
        test.observe(Arm::B, b)?;
        paired.observe(b - a)?;
    }
    assert_close(
        test.interval().width() / paired.interval().width(),
        1.0,
        0.03,
    );
    Ok(())
}

#[test]
fn it_waits_for_both_arms_intersects_and_refuses_bad_input() -> Outcome {
    let mut test = Intersection::new(Difference::with_tuning(1.0..=5.0, 5.0, 0.05)?);
    (0..100).try_for_each(|_| test.observe(Arm::A, 2.0))?;
    assert_eq!(
        (test.inner().interval().width(), test.inner().p_value(4.0)?),
        (8.0, 1.0)
    );
    (0..100).try_for_each(|_| test.observe(Arm::B, 4.0))?;
    let (before, interval) = (test.clone(), test.inner().interval());
    assert!(interval.contains(2.0) && !interval.contains(0.0));
    assert!(test.observe(Arm::B, 0.0).is_err() && test.inner().p_value(4.1).is_err());
    assert_eq!(test, before);
    (0..10).try_for_each(|_| test.observe(Arm::B, 1.0))?;
    assert_eq!(test.intersection().unwrap().lower(), interval.lower());
    assert_eq!(
        [Arm::A, Arm::B].map(|arm| test.inner().count(arm)),
        [100, 110]
    );
    Ok(())
}
