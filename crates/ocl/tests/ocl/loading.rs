//! Stored state: its format, and its validation.

use ocl::*;
use serde_json::{Value, json};

fn trained() -> ClippedLearner {
    let mut learner = ClippedLearner::new(
        [Block::new(1 << 40, 2.0).wealth(1.0)],
        1.0,
        Margin::fixed(0.0).unwrap(),
    )
    .unwrap();
    learner.accumulate(1.0).unwrap();
    learner
        .update_sparse(&[Entry::new(0, 3, -1.0), Entry::new(0, 1 << 39, 0.5)])
        .unwrap();
    learner
}

fn stored() -> Value {
    let free_grad = |sum: f64, variance: f64| json!({"scale": {"endowment": 1.0, "hint": 1.0}, "log_wealth": 0.0, "sum": sum, "variance": variance});
    let slot = |learner: Value| json!({"learner": learner, "integral": 0.0, "settled_at": 1.0});
    json!({
        "blocks": [{
            "block": {"count": 1_u64 << 40, "diameter": 2.0, "start": 0.0, "wealth": 1.0, "scale": 1.0, "bound": null},
            "fresh": free_grad(0.0, 1.0),
            "slots": [[3, slot(free_grad(1.0, 2.0))], [1_u64 << 39, slot(free_grad(-0.5, 1.25))]],
        }],
        "bound": 1.0, "margin": {"rule": {"Fixed": 0.0}}, "rounds": 1, "total_weight": 1.0, "clipping_cost": 0.0,
    })
}

#[test]
fn the_format_is_stable() {
    assert_eq!(serde_json::to_value(trained()).unwrap(), stored());
    assert_eq!(
        serde_json::from_value::<ClippedLearner>(stored()).unwrap(),
        trained()
    );
    let bytes = postcard::to_stdvec(&trained()).unwrap();
    assert_eq!(
        postcard::from_bytes::<ClippedLearner>(&bytes).unwrap(),
        trained()
    );
    assert!(
        (0..bytes.len()).all(|end| postcard::from_bytes::<ClippedLearner>(&bytes[..end]).is_err())
    );
}

#[test]
fn damage_is_refused_by_name() {
    for (path, value, cause) in [
        ("/bound", json!(-1.0), "gradient bound"),
        ("/margin/rule/Fixed", json!(-1.0), "margin"),
        ("/total_weight", json!(0.5), "total weight"),
        ("/blocks/0/block/start", json!(3.0), "start"),
        ("/blocks/0/block/count", json!(4), "no coordinate"),
        ("/blocks/0/fresh/sum", json!(1.0), "start"),
        ("/blocks/0/slots/1/0", json!(3), "repeated"),
        (
            "/blocks/0/slots/0/1/integral",
            json!(9.0),
            "sum of iterates",
        ),
        (
            "/blocks/0/slots/0/1/learner/variance",
            json!(0.0),
            "variance",
        ),
        ("/blocks/0/slots/0/1/learner/scale/hint", json!(0.5), "hint"),
    ] {
        let mut damaged = stored();
        *damaged.pointer_mut(path).unwrap() = value;
        let message = serde_json::from_value::<ClippedLearner>(damaged)
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{path}: {message}");
    }
}

#[test]
fn settings_and_results_are_saved() -> Result<(), serde_json::Error> {
    let factors = FreeGrad::new(1.0, 1.0).unwrap().factors(2.0, 100).unwrap();
    let all = (
        factors,
        Entry::new(1, 2, 3.0),
        crate::theory::problem(9),
        LinearLoss::Pinball(0.1),
    );
    let mut stored = serde_json::to_value(all)?;
    assert_eq!(all, serde_json::from_value(stored.clone())?);
    stored[0]["range"] = json!(-1.0);
    assert!(serde_json::from_value::<Factors>(stored[0].take()).is_err());
    Ok(())
}
