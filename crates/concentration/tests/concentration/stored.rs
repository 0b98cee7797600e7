//! Saving, resuming and damaged states.

use std::fmt::Debug;

use concentration::sequence::{
    Betting, Catoni, ConfidenceSequence, DriftingMean, EmpiricalBernstein, Hoeffding,
};
use rand::RngExt;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;

use crate::{Outcome, seeded};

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
    check(Catoni::new(1.0, 0.1)?, &[("/deviation", 0.0)])
}
