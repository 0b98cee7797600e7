//! The learner for a moving comparator.

use ocl::checks::{Battery, Failure};
use ocl::*;
use rand::RngExt;

use crate::battery::check;

#[test]
fn it_passes_the_battery() -> Result<(), Failure> {
    check(Battery::vector(|_| Tracker::new(2)).rounds(200))?;
    Battery::vector(|_| Tracker::new(1)).recovery()?;
    for dimension in [1, 3] {
        Battery::vector(|_| Tracker::new(dimension)).dynamic_regret()?;
    }
    let tightest = Battery::vector(|_| Tracker::new(2)?.within(1.0)).dynamic_regret()?;
    assert!(tightest > 0.1, "the bound is loose: {tightest}");
    let ball = |_| Constrained::new(Tracker::new(2)?, L2Ball::new(1.0)?);
    Battery::vector(ball).dynamic_regret().map(drop)
}

/// Claims its static bound against comparators that move.
#[derive(Clone)]
struct Boastful(Ball<FreeGrad>);

impl VectorLearner for Boastful {
    fn dimension(&self) -> u64 {
        1
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<(), Error> {
        self.0.predict_into(point)
    }

    fn update(&mut self, gradient: &[f64]) -> Result<(), Error> {
        self.0.update(gradient)
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        self.0.regret_bound(comparator)
    }

    fn dynamic_regret_bound(&self, radius: f64, _: f64) -> Option<f64> {
        self.regret_bound(&[radius])
    }
}

#[test]
fn the_battery_catches_a_false_or_missing_dynamic_bound() {
    let ball = |hint| Ball::new(FreeGrad::new(1.0, hint)?, 1, 1e6);
    let boastful = Battery::vector(|hint| ball(hint).map(Boastful)).dynamic_regret();
    assert!(boastful.unwrap_err().to_string().contains("exceeds"));
    let silent = Battery::vector(ball).dynamic_regret();
    assert!(silent.unwrap_err().to_string().contains("no dynamic bound"));
}

#[test]
fn the_bound_has_the_order_of_the_root_of_the_rounds() -> Result<(), Error> {
    let (mut tracker, mut rng) = (Tracker::new(1)?.within(1.0)?, crate::rng(0));
    let rounds = 40_000;
    for _ in 0..rounds {
        tracker.update(&[rng.random_range(-1.0..1.0)])?;
    }
    for path_length in [0.0, 10.0, 1000.0] {
        let order = (f64::from(rounds) * (1.0 + path_length)).sqrt();
        assert!(tracker.dynamic_regret_bound(1.0, path_length).unwrap() < 15.0 * order);
    }
    assert_eq!(tracker.dynamic_regret_bound(-1.0, 0.0), None);
    assert_eq!(tracker.dynamic_regret_bound(1.0, f64::NAN), None);
    Ok(())
}

#[test]
fn it_is_near_the_best_fixed_rate() {
    type Target = fn(f64) -> f64;
    let jumps: Target = |time| (1.7 * (time / 1000.0).floor().powi(2)).cos();
    for target in [jumps, |time| (time / 400.0).sin()] {
        let regret = |step: &mut dyn FnMut(f64, f64) -> f64| {
            let (mut rng, mut point, mut total) = (crate::rng(1), 0.0, 0.0);
            for round in 0..20_000 {
                let error = point - target(round.into());
                total += error * error;
                point = step(point, error + rng.random_range(-0.5..0.5));
            }
            total
        };
        let fixed = |power| regret(&mut |point, gradient| point - 0.7_f64.powi(power) * gradient);
        let best = (0..15).map(fixed).fold(f64::INFINITY, f64::min);
        let mut tracker = Tracker::new(1).unwrap();
        let ours = regret(&mut |_, gradient| {
            tracker.update(&[gradient]).unwrap();
            tracker.point()[0]
        });
        assert!(ours < 1.2 * best, "{ours} against {best}");
    }
}
