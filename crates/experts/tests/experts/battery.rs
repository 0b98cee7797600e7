//! Every aggregator passes the battery, and each check catches an aggregator built to fail it.

use experts::checks::{Battery, Check};
use experts::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

fn saved<'a, A>(make: impl Fn(usize) -> Result<A, Error> + 'a) -> Battery<'a, A>
where
    A: Aggregator + Serialize + DeserializeOwned + Send + Sync,
{
    Battery::new(make).saving(
        |a| postcard::to_stdvec(a).unwrap(),
        |bytes| postcard::from_bytes(bytes).ok(),
    )
}

/// Each expert has a third of the weight of the one before.
fn skewed(experts: usize) -> Vec<f64> {
    (0..experts).map(|k| 3_f64.powi(-(k as i32))).collect()
}

/// Runs the battery with a uniform prior, a skewed one, and forgetting.
macro_rules! passes {
    ($name:ident, $make:expr, scale_free: $free:expr, bound: $bound:expr) => {
        #[test]
        fn $name() {
            let make = $make;
            let batteries = [
                (saved(|k| make(Prior::from(k))), $bound),
                (saved(|k| make(skewed(k).into())).seed(1), $bound),
                (
                    saved(|k| make(k.into())?.with_forgetting(0.05)).seed(2),
                    false,
                ),
            ];
            for (battery, bound) in batteries {
                let battery = if $free { battery.scale_free() } else { battery };
                let summary = battery.run().unwrap_or_else(|failure| panic!("{failure}"));
                assert_eq!(summary.passed.contains(&Check::Regret), bound);
                // A bound far above every regret would pass without saying anything.
                assert!(
                    summary.tightness.is_none_or(|ratio| ratio > 0.1),
                    "{summary:?}"
                );
            }
        }
    };
}

passes!(boa, Boa::new, scale_free: true, bound: true);
passes!(boa_with_range, |prior| Boa::with_range(prior, 1.0), scale_free: false, bound: true);
passes!(ml_prod, MlProd::new, scale_free: true, bound: true);
passes!(ml_poly, MlPoly::new, scale_free: true, bound: true);
passes!(squint, Squint::new, scale_free: true, bound: true);
passes!(squint_with_range, |prior| Squint::with_range(prior, 1.0), scale_free: false, bound: true);
passes!(squint_l, SquintL::new, scale_free: true, bound: true);
passes!(adahedge, AdaHedge::new, scale_free: true, bound: true);
passes!(exponential_weights, |prior| ExponentialWeights::new(prior, 0.5), scale_free: false, bound: true);
passes!(fixed_share, |prior| FixedShare::new(prior, 0.5, 0.01), scale_free: false, bound: true);
passes!(opera_boa, OperaBoa::new, scale_free: true, bound: false);
passes!(opera_boa_120, OperaBoa120::new, scale_free: false, bound: false);
passes!(opera_ml_prod, OperaMlProd::new, scale_free: false, bound: false);

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    Unnormalised,
    HidesErrors,
    LearnsFromRefused,
    BoundTooLow,
    Overflows,
}

/// A user's aggregator, with only the required methods.
struct Flawed {
    flaw: Flaw,
    inner: Boa,
    weights: Vec<f64>,
}

impl Aggregator for Flawed {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        let outcome = self.inner.update(losses);
        if outcome.is_err() && self.flaw == Flaw::LearnsFromRefused {
            self.inner.update(&self.weights)?;
        }
        let factor = match self.flaw {
            Flaw::Unnormalised => 1.001,
            Flaw::Overflows if outcome.is_ok() && losses[0].powi(2).is_infinite() => f64::NAN,
            _ => 1.0,
        };
        self.weights = self
            .inner
            .weights()
            .iter()
            .map(|weight| weight * factor)
            .collect();
        if self.flaw == Flaw::HidesErrors {
            Ok(())
        } else {
            outcome
        }
    }

    fn regret_bound(&self, expert: usize) -> Option<f64> {
        let factor = if self.flaw == Flaw::BoundTooLow {
            0.3
        } else {
            1.0
        };
        Some(factor * self.inner.regret_bound(expert)?)
    }
}

fn failed<A: Aggregator>(battery: Battery<A>) -> Option<Check> {
    battery.run().err().map(|failure| failure.check)
}

#[test]
fn each_flaw_fails_its_check() {
    for (flaw, check) in [
        (Flaw::None, None),
        (Flaw::Unnormalised, Some(Check::Simplex)),
        (Flaw::HidesErrors, Some(Check::Refusal)),
        (Flaw::LearnsFromRefused, Some(Check::Refusal)),
        (Flaw::BoundTooLow, Some(Check::Regret)),
        (Flaw::Overflows, Some(Check::Extremes)),
    ] {
        let make = |k| {
            Boa::new(k).map(|inner| Flawed {
                flaw,
                weights: inner.weights().to_vec(),
                inner,
            })
        };
        assert_eq!(failed(Battery::new(make)), check);
        if flaw == Flaw::Overflows {
            assert_eq!(failed(Battery::new(make).unit_losses()), None);
        }
    }
}

#[test]
fn a_fixed_rate_is_not_scale_free() {
    let battery = Battery::new(|k| ExponentialWeights::new(k, 0.5)).scale_free();
    assert_eq!(failed(battery), Some(Check::Rescaling));
}

#[test]
fn a_lossy_save_fails() {
    let battery = Battery::new(Boa::new).saving(
        |boa| vec![boa.experts() as u8],
        |bytes| Boa::new(usize::from(bytes[0])).ok(),
    );
    assert_eq!(failed(battery), Some(Check::Resuming));
}

#[test]
fn an_unchecked_load_fails() {
    let make = |k| {
        Boa::new(k).map(|inner| Flawed {
            flaw: Flaw::None,
            weights: inner.weights().to_vec(),
            inner,
        })
    };
    let battery = Battery::new(make).saving(
        |flawed| postcard::to_stdvec(&(&flawed.inner, &flawed.weights)).unwrap(),
        |bytes| {
            postcard::from_bytes(bytes)
                .ok()
                .map(|(inner, weights)| Flawed {
                    flaw: Flaw::None,
                    inner,
                    weights,
                })
        },
    );
    assert_eq!(failed(battery), Some(Check::Loading));
}

#[test]
fn json_resumes_too() {
    let battery = Battery::new(Boa::new).saving(
        |boa| serde_json::to_vec(boa).unwrap(),
        |bytes| serde_json::from_slice(bytes).ok(),
    );
    assert_eq!(failed(battery), None);
}

#[test]
fn aggregators_chosen_by_name_pass() {
    // The others are the mixtures above, unchanged.
    for method in [
        Method::MlPoly,
        Method::ExponentialWeights,
        Method::FixedShare,
    ] {
        assert_eq!(
            saved(|k| method.aggregator(k)).scale_free().run().err(),
            None
        );
    }
    let skewed = saved(|k| {
        Method::FixedShare
            .aggregator(skewed(k))?
            .with_forgetting(0.05)
    });
    assert_eq!(skewed.run().err(), None);
}

/// Hedge as a textbook has it, for losses in [0, 1] alone.
struct Hedge {
    totals: Vec<f64>,
    weights: Vec<f64>,
    rounds: f64,
}

impl Aggregator for Hedge {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        if losses.len() != self.experts() || !losses.iter().all(|loss| (0.0..=1.0).contains(loss)) {
            return Err(Error::custom(format_args!("{losses:?} are no unit losses")));
        }
        self.rounds += 1.0;
        self.totals
            .iter_mut()
            .zip(losses)
            .for_each(|(total, loss)| *total += loss);
        let least = self.totals.iter().copied().fold(f64::INFINITY, f64::min);
        let odds = self
            .totals
            .iter()
            .map(|total| (0.2 * (least - total)).exp());
        let sum: f64 = odds.clone().sum();
        self.weights = odds.map(|odds| odds / sum).collect();
        Ok(())
    }

    fn regret_bound(&self, _: usize) -> Option<f64> {
        Some((self.experts() as f64).ln() / 0.2 + 0.2 * self.rounds / 8.0)
    }
}

#[test]
fn a_hedge_for_unit_losses_is_given_no_others() {
    let hedge = |k| {
        Ok(Hedge {
            totals: vec![0.0; k],
            weights: vec![1.0 / k as f64; k],
            rounds: 0.0,
        })
    };
    let summary = Battery::new(hedge).unit_losses().run().unwrap();
    assert!(summary.passed.contains(&Check::Regret));
    assert!(
        Battery::new(hedge)
            .run()
            .unwrap_err()
            .detail
            .contains("no unit losses")
    );
}
