//! However the same rows reach a model, it predicts the same.

use besov_reg::{Preset, Regressor, Settings};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Row = (Vec<f64>, f64);

/// Values of which about half are tied.
fn value() -> impl Strategy<Value = f64> {
    prop_oneof![-2.0..2.0, (-2..3).prop_map(f64::from)]
}

/// Some rows, the same rows in another order, and a place to cut them.
fn tables(most_inputs: usize) -> impl Strategy<Value = (Vec<Row>, Vec<Row>, usize)> {
    (1..=most_inputs)
        .prop_flat_map(|inputs| vec((vec(value(), inputs), value()), 1..40))
        .prop_flat_map(|rows| {
            (
                Just(rows.clone()),
                Just(rows.clone()).prop_shuffle(),
                0..=rows.len(),
            )
        })
}

fn taught(mut model: Regressor, rows: &[Row]) -> Regressor {
    let x: Vec<f64> = rows.iter().flat_map(|row| row.0.clone()).collect();
    let y: Vec<f64> = rows.iter().map(|row| row.1).collect();
    model.learn_many(&x, &y).unwrap();
    model
}

fn reloaded(model: Regressor) -> Regressor {
    Regressor::from_bytes(&model.to_bytes().unwrap()).unwrap()
}

/// Predictions and intervals, inside the box and outside it.
fn answers(model: &Regressor) -> Vec<(f64, (f64, f64))> {
    let answer = |probe: usize| {
        let position = |input| ((probe + 3 * input) % 7) as f64 * 0.8 - 2.3;
        let x: Vec<f64> = (0..model.inputs()).map(position).collect();
        (
            model.predict_one(&x).unwrap(),
            model.predict_interval(&x, 0.8).unwrap(),
        )
    };
    (0..7).map(answer).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        max_shrink_iters: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn order_and_merging_change_no_prediction((rows, shuffled, cut) in tables(5)) {
        let new = || Regressor::new(rows[0].0.len(), Settings::new()).unwrap();
        let expected = answers(&taught(new(), &rows));
        prop_assert_eq!(&answers(&taught(new(), &shuffled)), &expected);

        let mut merged = taught(new(), &rows[cut..]);
        merged.merge(&reloaded(taught(new(), &rows[..cut])))?;
        prop_assert_eq!(&answers(&merged), &expected);
    }

    #[test]
    fn chunking_and_saving_change_no_prediction_of_any_preset((rows, _, cut) in tables(2)) {
        for preset in [Preset::Default, Preset::Averaged, Preset::Paper, Preset::Online] {
            let new = || Regressor::new(rows[0].0.len(), Settings::new().preset(preset)).unwrap();
            let whole = taught(new(), &rows);
            let expected = answers(&whole);
            prop_assert_eq!(&answers(&reloaded(whole)), &expected, "{}", preset);

            let resumed = taught(reloaded(taught(new(), &rows[..cut])), &rows[cut..]);
            prop_assert_eq!(&answers(&resumed), &expected, "{}", preset);
        }
    }
}
