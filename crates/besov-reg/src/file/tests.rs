use std::fs;
use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{CHECKSUM_BYTES, HEADER_BYTES, MAGIC, VERSION};
use crate::{Column, Error, Kind, Preset, Regressor, Schema, Settings};

/// Stored models, by preset and number of inputs. Once released, their files never change.
const FIXTURES: [(Preset, usize); 5] = [
    (Preset::Default, 1),
    (Preset::Default, 2),
    (Preset::Default, 4),
    (Preset::Averaged, 1),
    (Preset::Paper, 1),
];

fn fixture((preset, inputs): (Preset, usize), extension: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1");
    folder.join(format!("{preset}-{inputs}.{extension}"))
}

fn small_model((preset, inputs): (Preset, usize)) -> Regressor {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let x: Vec<f64> = (0..24 * inputs).map(|_| rng.random()).collect();
    let y: Vec<f64> = x
        .chunks(inputs)
        .map(|x| x[0] * x[inputs - 1] + 0.1 * rng.random::<f64>())
        .collect();
    let mut model = Regressor::fit(inputs, Settings::new().preset(preset), &x, &y).unwrap();
    let columns = (0..inputs).map(|input| Column::new(format!("t{input}"), Kind::Time));
    model
        .set_schema(Schema::new(
            columns.collect(),
            Column::new("y", Kind::Number),
        ))
        .unwrap();
    model
}

/// Predictions and intervals along the diagonal, from outside the box to outside it.
fn answers(model: &Regressor) -> Result<Vec<f64>, Error> {
    let mut answers = Vec::new();
    for position in [-1.0, 0.13, 0.5, 0.82, 2.0] {
        let x = vec![position; model.inputs()];
        let (lower, upper) = model.predict_interval(&x, 0.9)?;
        answers.extend([
            model.predict_one(&x)?,
            model.predict_many(&x)?[0],
            lower,
            upper,
        ]);
    }
    Ok(answers)
}

/// A file with a right header and checksum around any payload.
fn seal(payload: &[u8]) -> Vec<u8> {
    let bytes = [
        &MAGIC,
        &VERSION.to_le_bytes()[..],
        &(payload.len() as u64).to_le_bytes(),
        payload,
    ]
    .concat();
    [&bytes[..], &crc32fast::hash(&bytes).to_le_bytes()].concat()
}

#[test]
#[ignore = "rewrites the stored models"]
fn write_fixtures() {
    for case in FIXTURES {
        let model = small_model(case);
        fs::create_dir_all(fixture(case, "besov").parent().unwrap()).unwrap();
        model.save(fixture(case, "besov")).unwrap();
        let lines: String = answers(&model)
            .unwrap()
            .iter()
            .map(|value| format!("{value}\n"))
            .collect();
        fs::write(fixture(case, "txt"), lines).unwrap();
    }
}

#[test]
fn models_of_format_1_open_predict_and_go_on_learning() {
    for case in FIXTURES {
        let mut model = Regressor::load(fixture(case, "besov")).unwrap();
        let expected: Vec<f64> = fs::read_to_string(fixture(case, "txt"))
            .unwrap()
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        let found = answers(&model).unwrap();
        assert_eq!(
            (model.preset(), model.inputs(), found.len()),
            (case.0, case.1, expected.len())
        );
        assert!(
            found
                .iter()
                .zip(&expected)
                .all(|(a, b)| (a - b).abs() < 1e-12),
            "{case:?}"
        );
        assert_eq!(
            model.schema().unwrap().inputs()[0],
            Column::new("t0", Kind::Time)
        );
        model.learn_many(&vec![0.5; case.1], &[0.3]).unwrap();
        assert_eq!(model.summary().unwrap().rows(), 25);
    }
}

#[test]
fn each_kind_of_damage_has_its_reason() {
    let model = small_model(FIXTURES[0]);
    let bytes = model.to_bytes().unwrap();
    assert_eq!(
        answers(&Regressor::read(&bytes[..]).unwrap()).unwrap(),
        answers(&model).unwrap()
    );
    let reason = |bytes: &[u8]| Regressor::read(bytes).unwrap_err().to_string();
    for at in (0..bytes.len()).filter(|at| *at < 64 || at % 61 == 0 || at + 8 > bytes.len()) {
        assert!(reason(&bytes[..at]).contains("truncated"));
        let altered = reason(&[&bytes[..at], &[bytes[at] ^ 0x80], &bytes[at + 1..]].concat());
        match at {
            0..8 => assert!(altered.contains("not a besov model")),
            8..12 => assert!(altered.contains("newer")),
            12..16 => assert!(altered.contains("truncated") || altered.contains("goes on")),
            16..HEADER_BYTES => assert!(altered.contains("limit")),
            _ => assert!(altered.contains("checksum")),
        }
    }
    assert!(reason(&[&bytes[..], &[0]].concat()).contains("goes on"));
    assert!(matches!(
        Regressor::read(std::io::repeat(0)),
        Err(Error::NotAModel)
    ));
}

#[test]
fn a_payload_altered_under_a_right_checksum_gives_a_model_or_an_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut opened = 0;
    for case in FIXTURES {
        let bytes = small_model(case).to_bytes().unwrap();
        for round in 0..600 {
            let mut payload = bytes[HEADER_BYTES..bytes.len() - CHECKSUM_BYTES].to_vec();
            // Counts and settings lie near the ends, and plain numbers fill the middle.
            let depth = (rng.random::<f64>().powi(3) * payload.len() as f64) as usize;
            let at = if rng.random() {
                depth
            } else {
                payload.len() - 1 - depth
            };
            match round % 4 {
                0 => payload[at] = rng.random(),
                1 => payload[at] ^= 1 << rng.random_range(0..8),
                2 => drop(payload.splice(at..=at, [0xff; 9].into_iter().chain([1]))),
                _ => payload[at..].fill_with(|| rng.random()),
            }
            let Ok(mut model) = Regressor::from_bytes(&seal(&payload)) else {
                continue;
            };
            opened += 1;
            let is_sound = |model: &Regressor| {
                answers(model).map_or(true, |all| all.iter().all(|value| value.is_finite()))
            };
            assert!(is_sound(&model), "{case:?}, round {round}");
            if opened % 20 == 0 && model.learn_many(&vec![0.5; model.inputs()], &[0.3]).is_ok() {
                assert!(is_sound(&model), "{case:?}, round {round}");
            }
        }
    }
    assert!(opened > 100, "only {opened} payloads got past the checks");
}
