//! What must not change the curve.

use besov_reg::{AdditiveExperts, Pool, Regressor, Rows, Settings, SmoothExperts};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{Table, predictions, probes};

#[test]
fn the_order_of_the_rows_has_no_effect() {
    let mut table = Table::wave(1, 1000, 1);
    table
        .x
        .iter_mut()
        .for_each(|x| *x = (*x * 300.0).round() / 300.0);
    let mut rows: Vec<_> = table
        .x
        .iter()
        .copied()
        .zip(table.y.iter().copied())
        .collect();
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let (x, y) = rows.into_iter().unzip();
    assert_eq!(
        predictions(&table.fit()),
        predictions(&Table { inputs: 1, x, y }.fit())
    );
}

/// Above 64 inputs the rows' Z-order has no bit for any, so every row is tied.
#[test]
fn nor_has_it_with_many_inputs_ties_levels_blanks_and_weights() {
    for (inputs, rows) in [(2, 150), (3, 100), (7, 100), (70, 50)] {
        let mut table = Table::wave(inputs, rows, 4);
        for x in table.x.chunks_mut(inputs) {
            x[1] = (4.0 * x[1]).floor();
            x[0] = if x[0] < 0.1 {
                f64::NAN
            } else {
                (12.0 * x[0]).round()
            };
        }
        let fit = |order: &[usize]| {
            let x = Vec::from_iter(
                order
                    .iter()
                    .flat_map(|&i| &table.x[i * inputs..][..inputs])
                    .copied(),
            );
            let y = Vec::from_iter(order.iter().map(|&i| table.y[i]));
            let weights = Vec::from_iter(order.iter().map(|&i| 0.3 + 0.1 * (i % 7) as f64));
            let settings = Settings::new().categories([1]).missing_inputs(true);
            let mut model = Regressor::new(inputs, settings).unwrap();
            model.learn(Rows::new(&x, &y).weights(&weights)).unwrap();
            model.predict_many(&table.x).unwrap()
        };
        let mut order = Vec::from_iter(0..rows);
        let expected = fit(&order);
        order.shuffle(&mut ChaCha8Rng::seed_from_u64(5));
        assert!(fit(&order) == expected, "{inputs} inputs");
    }
}

/// With one curve there is nothing to blend, so this is far tighter than the test of the whole pool.
#[test]
fn a_change_of_units_moves_an_expert_only_by_rounding() {
    let (table, probes) = (Table::wave(2, 500, 2), probes(2));
    let pools = [
        Pool::empty().with(SmoothExperts::new()),
        Pool::empty().with(AdditiveExperts::new()),
    ];
    for pool in pools {
        let [expected, found] = [1.0, 1e9].map(|scale| {
            let convert = |values: &[f64]| Vec::from_iter(values.iter().map(|value| scale * value));
            let mut model = Regressor::with_pool(2, Settings::new(), pool.clone()).unwrap();
            model
                .learn_many(&convert(&table.x), &convert(&table.y))
                .unwrap();
            model.predict_many(&convert(&probes)).unwrap()
        });
        assert!(
            expected
                .iter()
                .zip(found)
                .all(|(a, b)| (a - b / 1e9).abs() < 1e-9)
        );
    }
}

#[test]
fn a_change_of_units_gives_the_same_curve() {
    for inputs in [1, 2] {
        let table = Table::wave(inputs, 500, 2);
        let expected = predictions(&table.fit());
        for (scale, shift) in [(1e-9, 0.0), (1e9, 0.0), (1.0, 1e9)] {
            let convert = |values: &[f64]| {
                values
                    .iter()
                    .map(|value| scale * value + shift)
                    .collect::<Vec<_>>()
            };
            let in_x = Table {
                x: convert(&table.x),
                ..table.clone()
            }
            .fit()
            .predict_many(&convert(&probes(inputs)))
            .unwrap();
            let in_y = predictions(
                &Table {
                    y: convert(&table.y),
                    ..table.clone()
                }
                .fit(),
            );
            // Adding 1e9 rounds the data themselves to 1e-7.
            let tolerance = if shift == 0.0 { 1e-5 } else { 1e-3 };
            for ((expected, in_x), in_y) in expected.iter().zip(in_x).zip(in_y) {
                let errors = [in_x - expected, (in_y - shift) / scale - expected];
                assert!(
                    errors.iter().all(|error| error.abs() < tolerance),
                    "{inputs} inputs, {scale}, {shift}: {errors:?}"
                );
            }
        }
    }
}

#[cfg(feature = "rayon")]
#[test]
fn the_thread_count_has_no_effect() {
    for (inputs, rows) in [(1, 40_000), (2, 600), (6, 400)] {
        let table = Table::wave(inputs, rows, 3);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| table.fit()).to_bytes().unwrap()
        });
        assert!(one == three, "{inputs} inputs");
    }
}
