//! The one-dimensional learners against independent values.

use ocl::*;
use rand::RngExt;

use crate::{assert_close, rng};

fn assert_trace(mut learner: impl Learner, expected: [f64; 4]) {
    assert_eq!(learner.predict(), 0.0);
    for (gradient, expected) in [-1.0, -0.5, 0.25, -1.0].into_iter().zip(expected) {
        learner.update(gradient).unwrap();
        assert_close(learner.predict(), expected, 1e-9);
    }
}

fn unit<L: ParameterFree>() -> L {
    L::new(1.0, 1.0).unwrap()
}

#[test]
fn first_steps_match_the_plain_formulas() {
    assert_trace(
        unit::<KrichevskyTrofimov>(),
        [0.5, 0.625, 0.341796875, 0.6459960938],
    );
    assert_trace(
        unit::<OnsBetting>(),
        [0.5, 0.625, 0.2375578926, 0.6656539463],
    );
    assert_trace(
        unit::<FreeGrad>(),
        [0.2320410997, 0.2879698789, 0.2369066707, 0.2794674811],
    );
    assert_trace(
        unit::<Cocob>(),
        [0.3215127375, 0.469092687, 0.3354931392, 0.608364751],
    );
    assert_trace(
        unit::<CentredMirrorDescent>(),
        [
            9.618358711e-4,
            1.900816462e-3,
            1.276083023e-3,
            2.641051599e-3,
        ],
    );
    assert_trace(
        GradientDescent::new(0.5, 0.7).unwrap(),
        [0.5, 0.7, 0.575, 0.7],
    );
    assert_trace(
        AdaGrad::new(1.0, 9.0).unwrap(),
        [1.0, 1.4472135955, 1.2289957053, 1.8865916545],
    );
}

/// Vowpal Wabbit 9.11.9 in single precision, with `--freegrad --noconstant --fepsilon 1`, square
/// loss and one feature equal to 1. These are its weights after each row.
#[test]
fn hint_free_free_grad_matches_vowpal_wabbit() -> Result<(), Error> {
    let targets = [
        2.0, 1.0, 3.5, -4.0, 2.5, 9.0, 3.0, 0.5, 2.0, -20.0, 4.0, 3.0, 1.5, 2.5,
    ];
    let predictions = [
        0.2320411,
        0.2820198,
        0.2096743,
        0.0406825,
        0.06313036,
        0.0368154,
        0.03919075,
        0.04025672,
        0.04310946,
        0.005683088,
        0.006970415,
        0.007657738,
        0.008034495,
        0.008529592,
    ];
    let mut learner = HintFree::new(unit::<FreeGrad>());
    for (target, expected) in targets.into_iter().zip(predictions) {
        learner.update(2.0 * (learner.predict() - target))?;
        assert_close(learner.predict(), expected, 1e-5);
    }
    Ok(())
}

#[test]
fn free_grad_keeps_more_wealth_than_its_potential() -> Result<(), Error> {
    let mut rng = rng(1);
    for _ in 0..200 {
        let bias = rng.random_range(-0.5..0.5);
        let mut learner = unit::<FreeGrad>();
        let (mut hint, mut wealth, mut sum, mut variance) = (1.0, 1.0, 0.0_f64, 1.0_f64);
        for _ in 0..100 {
            if rng.random_bool(0.05) {
                hint *= 2.0;
                learner.raise_hint(hint)?;
            }
            let gradient = hint * (bias + rng.random_range(-0.5..0.5));
            wealth -= gradient * learner.predict();
            learner.update(gradient)?;
            sum -= gradient;
            variance += gradient * gradient;
            let potential =
                (sum * sum / (2.0 * (variance + hint * sum.abs()))).exp() / variance.sqrt();
            assert!(wealth >= potential * (1.0 - 1e-9));
        }
    }
    Ok(())
}

fn assert_assumption_3(mut learner: impl ComparatorAdaptive, start: f64) {
    let mut rng = rng(2);
    let mut squares = 0.0;
    for round in 1..=600 {
        learner.raise_hint(1.0 + (round / 200) as f64).unwrap();
        let gradient = learner.hint() * rng.random_range(-1.0..0.9_f64).powi(3);
        learner.update(gradient).unwrap();
        squares += gradient * gradient;
        for comparator in [start, 1e-3, -2.0, 50.0] {
            let factors = learner.factors(comparator, round).unwrap();
            assert_eq!(factors.distance, (comparator - start).abs());
            assert!(factors.deviation < 30.0, "{factors:?} are not logarithmic");
            let reported = learner.regret_bound(comparator).unwrap();
            assert!(reported <= factors.bound(squares, learner.hint()) * (1.0 + 1e-12));
        }
    }
}

#[test]
fn the_factors_of_assumption_3_cover_the_reported_bounds() -> Result<(), Error> {
    assert_assumption_3(unit::<FreeGrad>(), 0.0);
    assert_assumption_3(unit::<OnsBetting>(), 0.0);
    assert_assumption_3(unit::<CentredMirrorDescent>(), 0.0);
    assert_assumption_3(
        Interval::new(StartAt::new(unit::<FreeGrad>(), 7.0)?, -2.0, 50.0)?,
        7.0,
    );
    Ok(())
}

#[test]
fn hints_never_fall_and_bind() -> Result<(), Error> {
    let mut learner = FreeGrad::new(1.0, 2.0)?;
    learner.raise_hint(1.0)?;
    assert_eq!(
        learner.update(-2.5),
        Err(Error::ExceedsHint {
            gradient: -2.5,
            hint: 2.0
        })
    );
    assert_eq!(learner, FreeGrad::new(1.0, 2.0)?);
    Ok(())
}

#[test]
fn a_saturated_learner_comes_back() -> Result<(), Error> {
    let mut learner = unit::<FreeGrad>();
    (0..100_000).try_for_each(|_| learner.update(-1.0))?;
    assert_eq!(learner.predict(), MAX_PREDICTION);
    (0..10).try_for_each(|_| learner.update(1.0))?;
    assert!(learner.predict() < MAX_PREDICTION);
    Ok(())
}

#[test]
fn bad_settings_are_named() {
    let message = FreeGrad::new(-1.0, 1.0).unwrap_err().to_string();
    assert_eq!(message, "wealth must be positive and finite, but is -1.0");
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Cocob::new(bad, 1.0).is_err() && Cocob::new(1.0, bad).is_err());
        assert!(AdaGrad::new(bad, 1.0).is_err() && GradientDescent::new(1.0, bad).is_err());
        assert!(
            Clip::new(unit::<FreeGrad>(), bad).is_err()
                && Ball::new(unit::<FreeGrad>(), 2, bad).is_err()
        );
    }
    assert!(Interval::new(unit::<FreeGrad>(), 1.0, 0.0).is_err());
    assert!(StartAt::new(unit::<FreeGrad>(), f64::NAN).is_err());
}

#[test]
fn learners_are_small_and_cross_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(AdaptiveClipping, DenseFreeGrad, Error)>();
    assert_eq!(size_of::<FreeGrad>(), 48);
}
