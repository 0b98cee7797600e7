//! What each wrapper adds.

use ocl::*;
use rand::RngExt;

use crate::{assert_close, rng};

#[test]
fn an_interval_forgets_outward_pushes() -> Result<(), Error> {
    let mut learner = Interval::new(FreeGrad::new(1.0, 1.0)?, -1.0, 2.0)?;
    (0..1000).try_for_each(|_| learner.update(-1.0))?;
    assert_eq!(learner.predict(), 2.0);
    assert!(matches!(
        learner.update(-5.0),
        Err(Error::ExceedsHint { .. })
    ));
    (0..3).try_for_each(|_| learner.update(1.0))?;
    assert!(learner.predict() < 2.0);
    assert_eq!(learner.regret_bound(2.1), None);
    Ok(())
}

#[test]
fn hint_free_pays_at_most_the_width_times_the_last_hint() -> Result<(), Error> {
    let boxed = || Interval::new(FreeGrad::new(1.0, 1.0)?, -2.0, 2.0);
    let (mut free, mut told) = (HintFree::new(boxed()?), boxed()?);
    free.raise_hint(1.0)?;
    let mut rng = rng(3);
    let mut regret = 0.0;
    for _ in 0..2000 {
        let gradient = rng.random_range(-1.0..0.8) / rng.random_range(1e-4..1.0_f64);
        regret += gradient * (free.predict() - 1.5);
        free.update(gradient)?;
        told.update(gradient.clamp(-told.hint(), told.hint()))?;
        told.raise_hint(gradient.abs())?;
        assert_eq!(free.predict(), told.predict());
        let bound = free.regret_bound(1.5).unwrap();
        assert!(
            regret <= bound && bound <= told.regret_bound(1.5).unwrap() + 4.0 * (told.hint() - 1.0)
        );
    }
    Ok(())
}

#[test]
fn learners_without_hints_take_the_largest_floats() -> Result<(), Error> {
    let unit = || OnsBetting::new(1.0, 1.0);
    let learners: [Box<dyn Learner>; 4] = [
        Box::new(HintFree::new(unit()?)),
        Box::new(Clip::new(unit()?, 1.0)?),
        Box::new(GradientDescent::new(10.0, 1.0)?),
        Box::new(AdaGrad::new(10.0, 1.0)?),
    ];
    for mut learner in learners {
        for gradient in [5e-324, f64::MAX, f64::MAX, f64::MIN, 0.0, 1.0, f64::MIN] {
            learner.update(gradient)?;
            assert!(learner.predict().is_finite() && learner.regret_bound(0.0).unwrap() >= 0.0);
        }
    }
    Ok(())
}

#[test]
fn averages_are_the_weighted_means_of_the_iterates() -> Result<(), Error> {
    for (weighting, power) in [
        (Weighting::Uniform, 0),
        (Weighting::Polynomial(0), 0),
        (Weighting::Polynomial(3), 3),
    ] {
        let inner = StartAt::new(FreeGrad::new(1.0, 1.0)?, 2.0)?;
        let mut vector = AveragedVector::new(CoordinateWise::new(inner.clone(), 2)?, weighting)?;
        let mut scalar = Averaged::new(inner, weighting);
        assert_eq!(scalar.average(), 2.0);
        let mut rng = rng(4);
        let (mut sum, mut total) = (0.0, 0.0);
        for round in 1..300 {
            let weight = f64::from(round).powi(power);
            sum += weight * scalar.predict();
            total += weight;
            let gradient = rng.random_range(-1.0..0.7);
            scalar.update(gradient)?;
            vector.update(&[0.0, gradient])?;
            assert_close(scalar.average(), sum / total, 1e-12);
            assert_eq!(vector.average(), [2.0, scalar.average()]);
        }
    }
    Ok(())
}
