//! A model that can be shared: the function without its rows.

use besov_reg::{Error, Preset, Regressor, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::answers;

const PRESETS: [Preset; 3] = [Preset::Default, Preset::Averaged, Preset::Paper];

/// A model of a stream, its targets, and its predict-only twin after a trip through a file.
fn models(preset: Preset) -> (Regressor, Vec<f64>, Regressor) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let x: Vec<f64> = (0..300).map(|_| rng.random()).collect();
    let y: Vec<f64> = x
        .iter()
        .map(|x| (6.0 * x).sin() + rng.random_range(-0.3..0.3))
        .collect();
    let mut full = Regressor::new(1, Settings::new().preset(preset)).unwrap();
    full.learn_many(&x, &y).unwrap();
    let shared = Regressor::from_bytes(&full.predict_only().unwrap().to_bytes().unwrap()).unwrap();
    (full, y, shared)
}

#[test]
fn it_answers_the_same_and_refuses_to_learn_or_merge() {
    for preset in PRESETS {
        let (mut full, _, mut shared) = models(preset);
        assert!(shared.is_predict_only() && !full.is_predict_only());
        let refusals = [
            shared.learn_one(&[0.5], 1.0),
            shared.learn_table(&[0.5], &[1.0]),
            shared.merge(&full),
            full.merge(&shared),
        ];
        assert!(
            refusals
                .iter()
                .all(|result| matches!(result, Err(Error::PredictOnly))),
            "{preset}: {refusals:?}"
        );
        shared.refresh();
        assert_eq!(
            answers(&shared).unwrap(),
            answers(&full).unwrap(),
            "{preset}"
        );
        assert_eq!(shared.summary().unwrap(), full.summary().unwrap());
        let [ours, theirs] = [&shared, &full].map(|model| model.certificate((-2.0, 2.0), 0.9).ok());
        assert_eq!(ours, theirs);
    }
}

/// The units of a fit, and of each stage, come from the lowest, the highest and the median target so far.
#[test]
fn its_file_holds_no_target_but_those_that_set_its_units() {
    for preset in PRESETS {
        let (full, y, shared) = models(preset);
        let held = |model: &Regressor| -> Vec<f64> {
            let bytes = model.to_bytes().unwrap();
            let is_held = |y: &f64| bytes.windows(8).any(|word| word == y.to_le_bytes());
            y.iter().copied().filter(is_held).collect()
        };
        assert_eq!(held(&full), y);
        let ranks = |rows: usize| {
            let mut sorted = y[..rows].to_vec();
            sorted.sort_by(f64::total_cmp);
            [
                sorted[0],
                sorted[(rows - 1) / 2],
                sorted[rows / 2],
                sorted[rows - 1],
            ]
        };
        let first = if preset == Preset::Default {
            y.len()
        } else {
            1
        };
        let allowed: Vec<f64> = (first..=y.len()).flat_map(ranks).collect();
        let held = held(&shared);
        assert!(
            held.len() <= 12 && held.iter().all(|y| allowed.contains(y)),
            "{preset}: {held:?}"
        );
    }
}
