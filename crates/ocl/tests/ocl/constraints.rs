//! Learners kept in convex sets.

use ocl::checks::{Battery, Failure};
use ocl::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

use crate::battery::check;

const SIZE: usize = 4;

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn minus(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

fn projected(set: &dyn Projection, mut point: Vec<f64>) -> Vec<f64> {
    set.project(&mut point).unwrap();
    point
}

fn bounds() -> Bounds {
    Bounds::new([(-1.0, 0.5), (0.0, f64::INFINITY), (0.5, 0.5), (-2.0, 2.0)]).unwrap()
}

type Membership = fn(&[f64]) -> bool;

fn sets() -> [(Box<dyn Projection>, Membership); 4] {
    [
        (Box::new(bounds()), |x| {
            (-1.0..=0.5).contains(&x[0]) && x[1] >= 0.0 && x[2] == 0.5 && x[3].abs() <= 2.0
        }),
        (Box::new(Simplex::new()), |x| {
            x.iter().all(|&share| share >= 0.0) && (x.iter().sum::<f64>() - 1.0).abs() < 1e-12
        }),
        (Box::new(L1Ball::new(2.0).unwrap()), |x| {
            x.iter().map(|value| value.abs()).sum::<f64>() <= 2.0 + 1e-12
        }),
        (Box::new(L2Ball::new(2.0).unwrap()), |x| {
            dot(x, x) <= 4.0 + 1e-12
        }),
    ]
}

fn vector() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop_oneof![4 => -3.0..3.0, 1 => Just(1.0)], SIZE)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The nearest point is the one that sees every other point of the set at an obtuse angle.
    #[test]
    fn projections_are_nearest_points(z in vector(), other in vector()) {
        for (set, contains) in sets() {
            let (x, u) = (projected(&*set, z.clone()), projected(&*set, other.clone()));
            prop_assert!(contains(&x));
            prop_assert!(dot(&minus(&z, &x), &minus(&u, &x)) <= 1e-12);
            let far = z.iter().map(|value| value * 1e99).collect();
            prop_assert!(contains(&projected(&*set, far)));
        }
    }

    #[test]
    fn the_gradient_passed_on_is_no_longer_and_hides_no_regret(z in vector(), other in vector(), g in vector()) {
        for (set, _) in sets() {
            let (x, u) = (projected(&*set, z.clone()), projected(&*set, other.clone()));
            let mut passed = g.clone();
            set.remove_outward(&z, &x, &mut passed);
            prop_assert!(dot(&passed, &passed) <= dot(&g, &g) + 1e-12);
            prop_assert!(dot(&g, &minus(&x, &u)) <= dot(&passed, &minus(&z, &u)) + 1e-12);
        }
    }
}

#[test]
fn they_pass_the_battery() -> Result<(), Failure> {
    let dense = |hint, size| DenseFreeGrad::new(1.0, hint, size);
    let ball = |hint| Ball::new(FreeGrad::new(1.0, hint)?, 2, 1e6);
    let unit = || Bounds::new([(-0.5, 3.0); 2]);
    check(Battery::vector(|hint| {
        Constrained::new(dense(hint, 2)?, unit()?)
    }))?;
    check(Battery::vector(|hint| {
        Constrained::new(dense(hint, 2)?, Simplex::new())
    }))?;
    check(Battery::vector(|hint| {
        Constrained::new(dense(hint, 3)?, L1Ball::new(3.0)?)
    }))?;
    check(Battery::vector(|hint| {
        Constrained::new(ball(hint)?, L2Ball::new(1.0)?)
    }))
}

#[test]
fn a_hint_for_each_coordinate_is_enough() -> Result<(), Error> {
    let inner = DenseFreeGrad::new(1.0, 1.0, SIZE)?;
    let (mut learner, mut rng) = (Constrained::new(inner, Simplex::new())?, crate::rng(2));
    let mut regrets = [0.0; SIZE];
    for _ in 0..2000 {
        // Less its mean, (1, -1, -1, -1) has a coordinate of 1.5.
        let gradient =
            [0.5, 0.5, 0.5, 0.6].map(|odds| if rng.random_bool(odds) { -1.0 } else { 1.0 });
        let loss = dot(&gradient, learner.point());
        learner.update(&gradient)?;
        for (corner, regret) in regrets.iter_mut().enumerate() {
            *regret += loss - gradient[corner];
            let comparator: [f64; SIZE] = std::array::from_fn(|i| f64::from(i == corner));
            assert!(*regret <= learner.regret_bound(&comparator).unwrap());
        }
    }
    assert!(regrets[3] < 200.0, "{regrets:?}");
    let before = learner.clone();
    let refused = learner.update(&[0.0, 0.0, 0.0, 9.0]);
    assert!(matches!(refused, Err(Error::ExceedsHint { .. })));
    assert_eq!(learner, before);
    assert_eq!(learner.regret_bound(&[1.0; SIZE]), None);
    Ok(())
}

#[test]
fn impossible_sets_are_refused() {
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    for interval in [(1.0, 0.0), (nan, 0.0), (0.0, nan), (infinity, infinity)] {
        assert!(Bounds::new([interval]).is_err(), "{interval:?}");
    }
    assert!(L1Ball::new(0.0).is_err() && L2Ball::new(nan).is_err());
    assert!(Constrained::new(Tracker::new(SIZE + 1).unwrap(), bounds()).is_err());
    assert!(Constrained::new(Tracker::new(0).unwrap(), Simplex::new()).is_err());
}
