//! Saving, resuming and damaged states.

use std::fmt::Debug;

use concentration::boundary::{GammaExponentialMixture, NormalMixture, Stitched};
use concentration::sequence::{
    Arm, Betting, Catoni, ConfidenceSequence, Difference, DriftingMean, EmpiricalBernstein,
    Hoeffding, Intersection, Quantile,
};
use concentration::{Interval, SubExponential};
use rand::RngExt;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, from_value, json};

use crate::{Outcome, assert_close, seeded};

fn check<S>(mut unbroken: S, damage: &[(&str, f64)]) -> Outcome
where
    S: ConfidenceSequence + Clone + PartialEq + Debug + Serialize + DeserializeOwned,
{
    let (mut resumed, mut rng) = (unbroken.clone(), seeded(1));
    for _ in 0..50 {
        resumed = postcard::from_bytes(&postcard::to_stdvec(&resumed).unwrap()).unwrap();
        let value = rng.random();
        unbroken.observe(value)?;
        resumed.observe(value)?;
        assert_eq!(resumed, unbroken);
    }
    for &(field, value) in damage.iter().chain(&[("/delta", 1.0)]) {
        let mut stored = serde_json::to_value(&unbroken).unwrap();
        *stored.pointer_mut(field).unwrap() = json!(value);
        assert!(serde_json::from_value::<S>(stored).is_err(), "{field}");
    }
    let bytes = postcard::to_stdvec(&unbroken).unwrap();
    for index in 0..bytes.len() {
        for byte in [0x00, 0x7f, 0xff] {
            let mut damaged = bytes.clone();
            damaged[index] = byte;
            if let Ok(mut loaded) = postcard::from_bytes::<S>(&damaged) {
                let _ = loaded.observe(0.5);
                assert!(loaded.interval().lower() <= loaded.interval().upper());
            }
        }
    }
    Ok(())
}

#[test]
fn sequences_resume_exactly_and_refuse_damage() -> Outcome {
    check(
        EmpiricalBernstein::new(0.0..=1.0, 0.1)?,
        &[("/moments/sum", 51.0), ("/stakes/bets", -1.0)],
    )?;
    check(
        Hoeffding::new(0.0..=1.0, 0.1)?,
        &[("/support/upper", -1.0), ("/stakes/weighted", 49.0)],
    )?;
    check(
        Betting::with_steps(0.0..=1.0, 0.1, 10)?,
        &[("/moments/squares", -1.0)],
    )?;
    check(
        DriftingMean::new(0.0..=1.0, 10.0, 0.1)?,
        &[("/variance", -1.0), ("/tuned_for", 0.0)],
    )?;
    check(
        Quantile::new(0.3, 0.1)?,
        &[("/level", 1.0), ("/tuned_for", 0.0)],
    )?;
    check(Catoni::new(1.0, 0.1)?, &[("/deviation", 0.0)])
}

/// Round-trips `value` in both formats, and checks that it is refused with `field` set to -1.
fn check_value<T: PartialEq + Debug + Serialize + DeserializeOwned>(value: T, field: &str) {
    let bytes = postcard::to_stdvec(&value).unwrap();
    assert_eq!(postcard::from_bytes::<T>(&bytes).unwrap(), value);
    let mut stored: Value = serde_json::from_str(&serde_json::to_string(&value).unwrap()).unwrap();
    assert_eq!(from_value::<T>(stored.clone()).unwrap(), value);
    *stored.pointer_mut(field).unwrap() = json!(-1.0);
    assert!(from_value::<T>(stored).is_err(), "{field}");
}

#[test]
fn results_and_settings_round_trip_and_refuse_damage() -> Outcome {
    check_value(Interval::new(0.0, f64::INFINITY)?, "/upper");
    check_value(
        concentration::check::coverage([true, false], 0.1, 0.9)?,
        "/interval/upper",
    );
    check_value(NormalMixture::one_sided(10.0, 0.1)?, "/precision");
    check_value(GammaExponentialMixture::new(10.0, 1.0, 0.1)?, "/shape");
    check_value(Stitched::new(10.0, 1.0, 0.1)?, "/log_inverse_delta");
    check_value(Intersection::new(Quantile::new(0.5, 0.1)?), "/inner/delta");
    let mut test = Difference::new(0.0..=1.0, 0.1)?;
    test.observe(Arm::B, 0.3)?;
    check_value(test, "/arms/1/support/lower");
    let mut long = Catoni::new(1.0, 0.1)?;
    (0..700).try_for_each(|round| long.observe(f64::from(round).sin()))?;
    check_value(long, "/deviation");
    Ok(())
}

fn check_released<S>(stored: &Value, tolerance: f64)
where
    S: ConfidenceSequence + PartialEq + Debug + Serialize + DeserializeOwned,
{
    let hex = stored["postcard"].as_str().unwrap();
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
    let sequence: S = postcard::from_bytes(&bytes).unwrap();
    assert_eq!(from_value::<S>(stored["json"].clone()).unwrap(), sequence);
    assert_eq!(postcard::to_stdvec(&sequence).unwrap(), bytes);
    let [lower, upper]: [f64; 2] = from_value(stored["interval"].clone()).unwrap();
    assert_close(sequence.interval().lower(), lower, tolerance);
    assert_close(sequence.interval().upper(), upper, tolerance);
}

#[test]
fn what_the_first_release_stored_still_loads() -> Outcome {
    let stored: Value = serde_json::from_str(include_str!("released.json")).unwrap();
    // That release rounded the ends outward to the grid, whose step is 1/2 here.
    check_released::<Betting>(&stored["Betting"], 0.5);
    check_released::<Catoni>(&stored["Catoni"], 1e-12);
    check_released::<DriftingMean>(&stored["DriftingMean"], 1e-12);
    check_released::<EmpiricalBernstein>(&stored["EmpiricalBernstein"], 1e-12);
    check_released::<Hoeffding>(&stored["Hoeffding"], 1e-12);
    let tail: SubExponential = from_value(stored["SubExponential"].clone()).unwrap();
    assert_eq!(tail, SubExponential::new(1.0, 0.5)?);
    Ok(())
}
