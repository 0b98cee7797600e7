//! Each check of the battery catches the fault that it is for.

use ocl::checks::{Battery, Failure};
use ocl::{Error, FreeGrad, Learner, ParameterFree};

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
enum Fault {
    None,
    HalvesItsBound,
    HasNoBound,
    SwallowsNan,
    MovesOnRefusal,
    Overflows,
    ForgetsWhenSaved,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Faulty {
    inner: FreeGrad,
    fault: Fault,
    #[serde(skip)]
    unsaved: f64,
}

impl Learner for Faulty {
    fn predict(&self) -> f64 {
        let honest = self.inner.predict();
        if self.fault == Fault::Overflows {
            honest.powi(5)
        } else {
            honest + self.unsaved
        }
    }

    fn update(&mut self, gradient: f64) -> Result<(), Error> {
        match self.fault {
            Fault::SwallowsNan if gradient.is_nan() => return Ok(()),
            Fault::MovesOnRefusal if gradient.is_nan() => self.unsaved += 1e-9,
            Fault::ForgetsWhenSaved => self.unsaved += 1e-9,
            _ => {}
        }
        self.inner.update(gradient)
    }

    fn hint(&self) -> f64 {
        self.inner.hint()
    }

    fn raise_hint(&mut self, hint: f64) -> Result<(), Error> {
        self.inner.raise_hint(hint)
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let bound = self
            .inner
            .regret_bound(comparator)
            .filter(|_| self.fault != Fault::HasNoBound)?;
        Some(if self.fault == Fault::HalvesItsBound {
            bound / 2.0
        } else {
            bound
        })
    }
}

fn battery(fault: Fault) -> Battery<'static, ocl::checks::Scalar<Faulty>> {
    Battery::scalar(move |hint| {
        Ok(Faulty {
            inner: FreeGrad::new(1.0, hint)?,
            fault,
            unsaved: 0.0,
        })
    })
}

#[test]
fn faults_are_caught() {
    assert_eq!(battery(Fault::None).run(), Ok(()));
    assert!(matches!(
        battery(Fault::HalvesItsBound).run(),
        Err(Failure::Regret(_))
    ));
    assert_eq!(battery(Fault::HasNoBound).run(), Ok(()));
    assert!(matches!(
        battery(Fault::HasNoBound).regret(),
        Err(Failure::Regret(_))
    ));
    assert!(matches!(
        battery(Fault::SwallowsNan).run(),
        Err(Failure::Refusal(_))
    ));
    assert!(matches!(
        battery(Fault::MovesOnRefusal).run(),
        Err(Failure::Refusal(_))
    ));
    assert!(matches!(
        battery(Fault::Overflows).extremes(),
        Err(Failure::NotFinite(_))
    ));
    assert!(matches!(
        battery(Fault::ForgetsWhenSaved).resumption(),
        Err(Failure::Resumption(_))
    ));
    assert!(matches!(
        Battery::scalar(|hint| FreeGrad::new(1.0, hint / 2.0)).run(),
        Err(Failure::Refused(_))
    ));
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Unvalidated(f64);

impl ocl::VectorLearner for Unvalidated {
    fn dimension(&self) -> u64 {
        1
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<(), Error> {
        point.fill(self.0);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<(), Error> {
        self.0 -= gradient[0];
        Ok(())
    }

    fn regret_bound(&self, _: &[f64]) -> Option<f64> {
        None
    }
}

#[test]
fn loading_without_validation_is_caught() {
    let failure = Battery::vector(|_| Ok(Unvalidated(0.0)))
        .resumption()
        .unwrap_err();
    assert!(failure.to_string().contains("NaN at byte 0"), "{failure}");
}
