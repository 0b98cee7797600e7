//! The public battery, on every learner and wrapper.

use experts::{Boa, MlPoly};
use ocl::checks::{Battery, Failure};
use ocl::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn check<V: VectorLearner + Clone + Serialize + DeserializeOwned>(
    battery: Battery<V>,
) -> Result<(), Failure> {
    // Unlike `run`, `regret` insists that there is a bound.
    battery.regret()?;
    battery.refusals()?;
    battery.extremes()?;
    battery.scale_free()?;
    battery.resumption()
}

fn check_parameter_free<L: ParameterFree + Serialize + DeserializeOwned>() -> Result<(), Failure> {
    check(Battery::scalar(|hint| L::new(1.0, hint)))?;
    let tightest = Battery::scalar(|hint| L::new(1e-3, hint))
        .seed(1)
        .rounds(1500)
        .regret()?;
    assert!(tightest > 0.5, "the bound is loose: {tightest}");
    check(Battery::scalar(|hint| {
        Interval::new(StartAt::new(L::new(0.1, hint)?, 0.5)?, -1.0, 3.0)
    }))?;
    check(Battery::scalar(|_| {
        Ok(HintFree::new(Interval::new(L::new(1.0, 1.0)?, -3.0, 3.0)?))
    }))?;
    Battery::scalar(|hint| L::new(1e-300, hint)).run()?;
    Battery::scalar(|hint| L::new(MAX_PREDICTION, hint)).extremes()
}

#[test]
fn free_grad() -> Result<(), Failure> {
    check_parameter_free::<FreeGrad>()
}

#[test]
fn ons_betting() -> Result<(), Failure> {
    check_parameter_free::<OnsBetting>()
}

#[test]
fn krichevsky_trofimov() -> Result<(), Failure> {
    check_parameter_free::<KrichevskyTrofimov>()
}

#[test]
fn cocob() -> Result<(), Failure> {
    check_parameter_free::<Cocob>()
}

#[test]
fn centred_mirror_descent() -> Result<(), Failure> {
    check_parameter_free::<CentredMirrorDescent>()
}

#[test]
fn scinol() -> Result<(), Failure> {
    check_parameter_free::<Scinol>()
}

#[test]
fn auto_clip_recovers_where_hint_free_stalls() -> Result<(), Failure> {
    fn recovers<L: ParameterFree + Serialize + DeserializeOwned>() -> Result<(), Failure> {
        let battery = Battery::scalar(|_| Ok(AutoClip::new(L::new(1.0, 1.0)?)));
        battery.recovery()?;
        check(battery)
    }
    recovers::<FreeGrad>()?;
    recovers::<OnsBetting>()?;
    recovers::<Cocob>()?;
    recovers::<Scinol>()?;
    let unit = || FreeGrad::new(1.0, 1.0);
    Battery::vector(|_| CoordinateWise::new(AutoClip::new(unit()?), 2))
        .rounds(20_000)
        .recovery()?;
    let stalled = Battery::scalar(|_| Ok(HintFree::new(unit()?))).recovery();
    assert!(matches!(stalled, Err(Failure::Recovery(_))));
    Ok(())
}

#[test]
fn baselines() -> Result<(), Failure> {
    let descent = Battery::scalar(|_| GradientDescent::new(0.1, 3.0));
    descent.run()?;
    descent.resumption()?;
    assert!(matches!(descent.scale_free(), Err(Failure::Scale(_))));
    check(Battery::scalar(|_| AdaGrad::new(2.0, 3.0)))
}

#[test]
fn scalar_wrappers() -> Result<(), Failure> {
    let unit = || FreeGrad::new(1.0, 1.0);
    check(Battery::scalar(|_| Ok(HintFree::new(unit()?))))?;
    check(Battery::scalar(|_| {
        Interval::new(HintFree::new(unit()?), 1.0, 2.0)
    }))?;
    check(Battery::scalar(|_| {
        Ok(HintFree::new(AdaGrad::new(1.0, 3.0)?))
    }))?;
    check(Battery::scalar(|hint| {
        Clip::new(FreeGrad::new(1.0, hint / 4.0)?, hint / 4.0)
    }))?;
    check(Battery::scalar(|hint| {
        Ok(Averaged::new(
            FreeGrad::new(1.0, hint)?,
            Weighting::Polynomial(3),
        ))
    }))
}

#[test]
fn vector_learners() -> Result<(), Failure> {
    let each = |hint| CoordinateWise::new(FreeGrad::new(1.0, hint)?, 2);
    check(Battery::vector(each).rising_hints(CoordinateWise::raise_hint))?;
    check(Battery::vector(|hint| {
        AveragedVector::new(each(hint)?, Weighting::Uniform)
    }))?;
    check(
        Battery::vector(|hint| DenseFreeGrad::new(1.0, hint, 9))
            .rising_hints(DenseFreeGrad::raise_hint),
    )?;
    for radius in [3.0, MAX_PREDICTION] {
        check(
            Battery::vector(|hint| Ball::new(OnsBetting::new(1.0, hint)?, 3, radius))
                .rising_hints(Ball::raise_hint),
        )?;
    }
    Ok(())
}

fn blocks() -> [Block; 2] {
    [Block::new(1, 3.0).start(0.5), Block::new(2, 1.0).scale(0.5)]
}

#[test]
fn algorithm_1() -> Result<(), Failure> {
    let fixed =
        |hint: f64| ClippedLearner::<FreeGrad>::new(blocks(), hint / 2.0, Margin::fixed(hint)?);
    check(Battery::vector(fixed).rising_hints(|learner, hint| {
        // Zero is a legal bound, but the battery expects it to be refused as a hint.
        let bound = if hint == 0.0 { f64::NAN } else { hint };
        learner.set_clipping(bound, Margin::fixed(0.0)?)
    }))?;
    let scheduled = Battery::vector(|_| {
        ClippedLearner::<OnsBetting>::new(blocks(), 0.1, Margin::schedule(0.1, 0.1, 0.1)?)
    });
    scheduled.run()?;
    scheduled.resumption()
}

#[test]
fn adaptive_clipping() -> Result<(), Failure> {
    let margins = |hint: f64| doubling_margins(hint / 2.0, 3);
    let boa = |hint: f64| {
        AdaptiveClipping::<FreeGrad>::new(blocks(), hint / 8.0, margins(hint), Boa::new(3)?)
    };
    check(Battery::vector(boa).rounds(150))?;
    let ml_poly = |hint: f64| {
        AdaptiveClipping::<Cocob, _>::new(blocks(), hint / 8.0, margins(hint), MlPoly::new(3)?)
    };
    check(Battery::vector(ml_poly).rounds(150))
}

#[test]
fn dense_free_grad_clipped_and_started() -> Result<(), Failure> {
    let dense = |hint| DenseFreeGrad::new(1.0, hint, 2);
    check(Battery::vector(|hint| {
        Clip::new(dense(hint / 4.0)?, hint / 4.0)
    }))?;
    let battery = Battery::vector(|_| StartAtVector::new(AutoClip::new(dense(1.0)?), [-0.5, 2.0]));
    battery.recovery()?;
    check(battery)
}
