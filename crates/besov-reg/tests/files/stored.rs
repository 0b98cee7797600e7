//! Each stored model against what the release that wrote it said of it, which is in the JSON file beside it.

use std::path::Path;

use besov_reg::{Preset, Regressor, Schema, Settings, Summary};
use serde_json::{Value, from_value};

use crate::{answers, fixtures, later_answers};

/// These were saved before any fit, so their release said nothing of one.
const UNFITTED: [&str; 2] = [
    "format-1/default-empty.besov",
    "format-1/default-unfitted.besov",
];

fn expected(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap()
}

/// The model as it was stored, and once more through the latest format.
fn both(path: &Path) -> [Regressor; 2] {
    let model = Regressor::load(path).unwrap();
    [
        Regressor::from_bytes(&model.to_bytes().unwrap()).unwrap(),
        model,
    ]
}

fn is_close(found: f64, expected: &Value) -> bool {
    (found - expected.as_f64().unwrap()).abs() <= 1e-11 * found.abs().max(1.0)
}

#[test]
fn they_answer_as_they_did() {
    for path in fixtures() {
        let expected = expected(&path);
        for model in both(&path) {
            let settings: Settings = from_value(expected["settings"].clone()).unwrap();
            let schema: Option<Schema> = from_value(expected["schema"].clone()).unwrap();
            assert_eq!(
                (model.settings(), model.schema()),
                (&settings, schema.as_ref())
            );
            assert_eq!(model.rows(), expected["rows"]);
            if UNFITTED.iter().any(|name| path.ends_with(name)) {
                assert!(expected["summary"].is_null(), "{path:?}");
            } else {
                let summary: Summary = from_value(expected["summary"].clone()).unwrap();
                assert_eq!(model.summary().unwrap(), &summary);
                let found = [answers(&model).unwrap(), later_answers(&model)];
                for (found, key) in found.iter().zip(["answers", "later_answers"]) {
                    // Format 1 had no later answers.
                    let all = expected[key].as_array().map_or(&[][..], Vec::as_slice);
                    assert_eq!(found.len(), all.len(), "{path:?}: {key}");
                    let mut pairs = found.iter().zip(all);
                    assert!(pairs.all(|(&a, b)| is_close(a, b)), "{path:?}: {key}");
                }
            }
            match model.certificate((-1e3, 1e3), 0.9) {
                Ok(found) => assert!(
                    is_close(found.risk_bound(), &expected["risk_bound"]),
                    "{path:?}"
                ),
                Err(error) => assert!(expected["risk_bound"].is_null(), "{path:?}: {error}"),
            }
        }
    }
}

#[test]
fn they_go_on_learning_and_merge() {
    for path in fixtures() {
        let [mut model, twin] = both(&path);
        let (rows, x) = (model.rows(), vec![0.5; model.inputs()]);
        let learnt = model.learn_many(&x.repeat(2), &[0.3, 0.4]);
        assert_eq!(learnt.is_err(), model.is_predict_only(), "{path:?}");
        if matches!(
            model.preset(),
            Preset::Paper | Preset::Online | Preset::Wavelet
        ) {
            // No expert is refitted, so this shows that the learners' own state came through.
            let after = model.predict_one(&x).unwrap();
            assert!(
                is_close(after, &expected(&path)["after_two_rows"]),
                "{path:?}"
            );
        }
        if model.is_predict_only() || model.preset() == Preset::Online {
            assert!(model.merge(&twin).is_err());
            continue;
        }
        model.merge(&twin).unwrap();
        assert_eq!(model.summary().unwrap().rows(), 2 * rows + 2, "{path:?}");
        assert!(
            answers(&model)
                .unwrap()
                .iter()
                .all(|value| value.is_finite())
        );
    }
}

#[test]
fn attributes_travel_with_the_file() {
    let mut model = Regressor::new(1, Settings::new()).unwrap();
    model.set_attribute("missing", "-999");
    let loaded = Regressor::from_bytes(&model.to_bytes().unwrap()).unwrap();
    assert_eq!(
        (loaded.attribute("missing"), loaded.attribute("dates")),
        (Some("-999"), None)
    );
}

#[test]
fn those_of_the_default_preset_give_a_band_from_their_rows() {
    for path in fixtures() {
        let model = Regressor::load(&path).unwrap();
        if model.preset() == Preset::Default && model.rows() > 0 && model.inputs() < 3 {
            let x = vec![0.5; model.inputs()];
            let [narrow, wide] = [0.5, 0.9].map(|level| model.predict_band(&x, level).unwrap());
            let ends = [
                wide.0,
                narrow.0,
                model.predict_one(&x).unwrap(),
                narrow.1,
                wide.1,
            ];
            assert!(
                ends.is_sorted_by(|a, b| a < b && (b - a).is_finite()),
                "{path:?}"
            );
        }
    }
}
