//! Rows that come one at a time, in shards, or past the memory cap.

use besov_reg::{Regressor, Settings};

use crate::{Table, predictions, risk, wave};

fn streamed(settings: &Settings, x: &[f64], y: &[f64]) -> Regressor {
    let mut regressor = Regressor::new(1, settings.clone()).unwrap();
    regressor.learn_many(x, y).unwrap();
    regressor
}

#[test]
fn predicting_and_learning_take_turns() {
    let table = Table::wave(1, 600, 1);
    let mut regressor = streamed(&Settings::new(), &table.x[..1], &table.y[..1]);
    let mut late_loss = 0.0;
    for (row, (&x, &y)) in table.x.iter().zip(&table.y).enumerate().skip(1) {
        let error = regressor.predict_one(&[x]).unwrap() - wave(&[x]);
        late_loss += if row >= 300 {
            error * error / 300.0
        } else {
            0.0
        };
        regressor.learn_one(&[x], y).unwrap();
    }
    assert!(late_loss < 0.02, "{late_loss}");
    regressor.refresh();
    assert_eq!(predictions(&regressor), predictions(&table.fit()));
}

#[test]
fn shards_at_different_levels_merge_into_the_single_fit() {
    let mut table = Table::wave(1, 2400, 2);
    table.x.sort_by(f64::total_cmp);
    table
        .y
        .iter_mut()
        .zip(&table.x)
        .for_each(|(y, x)| *y += 1000.0 * x);
    let mut merged = Regressor::new(1, Settings::new()).unwrap();
    for (x, y) in table.x.chunks(300).zip(table.y.chunks(300)).rev() {
        merged.merge(&streamed(&Settings::new(), x, y)).unwrap();
    }
    assert_eq!(predictions(&merged), predictions(&table.fit()));
}

#[test]
fn past_the_cap_rows_still_count() {
    let (table, settings) = (
        Table::wave(1, 200_000, 3),
        Settings::new().memory_cap(1 << 20),
    );
    let mut rows: Vec<_> = table
        .x
        .iter()
        .copied()
        .zip(table.y.iter().copied())
        .collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (sorted_x, sorted_y): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    for regressor in [
        streamed(&settings, &table.x, &table.y),
        streamed(&settings, &sorted_x, &sorted_y),
    ] {
        let summary = regressor.summary().unwrap();
        assert!(summary.rows() == 200_000 && summary.points() < 6000);
        assert!((summary.noise() - 0.3).abs() < 0.02, "{summary:?}");
        // As many single rows would give about 1e-3.
        assert!(risk(&regressor, wave) < 3e-4, "{}", risk(&regressor, wave));
        let (low, high) = regressor.predict_interval(&[0.3], 0.9).unwrap();
        assert!(
            (high - low - 2.0 * 1.645 * 0.3).abs() < 0.15,
            "{low} {high}"
        );
    }
}

#[test]
fn a_saved_stream_resumes_bit_for_bit() {
    let (table, settings) = (
        Table::wave(1, 30_000, 4),
        Settings::new().memory_cap(1 << 20),
    );
    let first = streamed(&settings, &table.x[..12_345], &table.y[..12_345]);
    first.summary().unwrap();
    let mut resumed = Regressor::from_bytes(&first.to_bytes().unwrap()).unwrap();
    resumed
        .learn_many(&table.x[12_345..], &table.y[12_345..])
        .unwrap();
    assert_eq!(
        predictions(&resumed),
        predictions(&streamed(&settings, &table.x, &table.y))
    );
}

#[test]
fn rows_outside_a_given_box_are_learnt_and_counted() {
    let table = Table::wave(1, 200, 5);
    let regressor = streamed(&Settings::new().input_box([(0.0, 0.5)]), &table.x, &table.y);
    let outside = table.x.iter().filter(|&&x| x > 0.5).count() as u64;
    assert_eq!(regressor.summary().unwrap().rows_outside_box(), outside);
    assert_eq!(predictions(&regressor), predictions(&table.fit()));
}
