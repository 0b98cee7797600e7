//! State that was saved when its type was new still loads, by name and by position.

use ocl::*;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Loads one entry of the fixture from its JSON and from its postcard bytes, and gives its answer then.
fn load<T: DeserializeOwned + PartialEq + std::fmt::Debug>(name: &str) -> (T, Vec<f64>) {
    let all: Value = serde_json::from_str(include_str!("../fixtures/saved.json")).unwrap();
    let hex = all[name]["postcard"].as_str().unwrap();
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
    let loaded = T::deserialize(&all[name]["json"]).unwrap();
    assert_eq!(postcard::from_bytes::<T>(&bytes).unwrap(), loaded);
    (
        loaded,
        serde_json::from_value(all[name]["answer"].clone()).unwrap(),
    )
}

fn predicts_as_it_did<V: VectorLearner + DeserializeOwned + PartialEq + std::fmt::Debug>(
    name: &str,
) {
    let (learner, answer) = load::<V>(name);
    assert_eq!(learner.dimension(), 2);
    for (&actual, &expected) in learner.predict().unwrap().iter().zip(&answer) {
        crate::assert_close(actual, expected, 1e-12);
    }
}

#[test]
fn learners() {
    predicts_as_it_did::<Constrained<Tracker, Simplex>>("tracker in a simplex");
    predicts_as_it_did::<Constrained<Clip<DenseFreeGrad>, Bounds>>("clipped in a box");
    predicts_as_it_did::<StartAtVector<AutoClip<DenseFreeGrad>>>("started");
    predicts_as_it_did::<Constrained<Constrained<DenseFreeGrad, L1Ball>, L2Ball>>("in balls");
}

#[test]
fn optimizers() {
    let ((optimizer, answer), mut average) = (load::<Optimizer<f32>>("f32"), [0.0; 2]);
    optimizer.average_into(&mut average).unwrap();
    assert_eq!(average.map(f64::from), *answer);
    let ((optimizer, answer), mut average) = (load::<Optimizer<f64>>("f64"), [0.0; 2]);
    optimizer.average_into(&mut average).unwrap();
    assert_eq!(average, *answer);
}
