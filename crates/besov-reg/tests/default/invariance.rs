//! What must not change the curve.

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
            let tolerance = if shift == 0.0 { 1e-4 } else { 1e-3 };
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
