//! Files that are cut short, altered, or from a later release.

use std::sync::LazyLock;

use besov_reg::{Error, Regressor, Settings};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{answers, fixtures};

const HEADER_BYTES: usize = 20;

fn small_model() -> Regressor {
    let x: Vec<f64> = (0..24).map(|i| f64::from(i) / 23.0).collect();
    let y: Vec<f64> = x.iter().map(|x| (40.0 * x * x).sin()).collect();
    Regressor::fit(1, Settings::new(), &x, &y).unwrap()
}

/// A file with its payload changed, under a right length and checksum.
fn resealed(file: &[u8], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut payload = file[HEADER_BYTES..file.len() - 4].to_vec();
    change(&mut payload);
    let bytes = [&file[..12], &(payload.len() as u64).to_le_bytes(), &payload].concat();
    [&bytes[..], &crc32fast::hash(&bytes).to_le_bytes()].concat()
}

#[test]
fn each_kind_of_damage_has_its_reason() {
    let model = small_model();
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
fn a_later_section_is_passed_over_only_if_its_tag_allows() {
    let (model, length) = (small_model(), 2_u64.to_le_bytes());
    let with = |tag: &[u8]| {
        let add = |payload: &mut Vec<u8>| payload.extend([tag, &length, b"??"].concat());
        Regressor::from_bytes(&resealed(&model.to_bytes().unwrap(), add))
    };
    assert_eq!(
        answers(&with(b"note").unwrap()).unwrap(),
        answers(&model).unwrap()
    );
    assert!(matches!(with(b"NOTE"), Err(Error::NewerSection(tag)) if tag == "NOTE"));
}

/// The small stored models, each also in the latest format.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let files = fixtures()
        .into_iter()
        .map(|path| std::fs::read(path).unwrap());
    let latest = |bytes: &[u8]| Regressor::from_bytes(bytes).unwrap().to_bytes().unwrap();
    files
        .filter(|bytes| bytes.len() < 25_000)
        .flat_map(|bytes| [latest(&bytes), bytes])
        .collect()
});

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_payload_altered_under_a_right_checksum_gives_a_sound_model_or_an_error(
        file: Index,
        depth in -1.0..1.0_f64,
        patch in prop_oneof![
            any::<u8>().prop_map(|byte| vec![byte]),
            Just([&[0xff; 9][..], &[1]].concat()),
            prop::collection::vec(any::<u8>(), 0..12),
        ],
        learns in prop::bool::weighted(0.03),
    ) {
        let bytes = resealed(file.get::<Vec<u8>>(&FILES), |payload| {
            // Counts and settings lie near the ends, and plain numbers fill the middle.
            let at = (depth.powi(3).rem_euclid(1.0) * (payload.len() - 1) as f64) as usize;
            payload.splice(at..=at, patch);
        });
        if let Ok(mut model) = Regressor::from_bytes(&bytes) {
            if learns {
                model.learn_many(&vec![0.5; model.inputs()], &[0.3]).ok();
            }
            prop_assert!(answers(&model).unwrap_or_default().iter().all(|value| value.is_finite()));
        }
    }
}
