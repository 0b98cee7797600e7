//! Wide tables that do not fit under the memory cap.

use besov_reg::{Column, Kind, Pool, Regressor, Schema, Settings};

use super::{Table, gauss, risk};

const INPUTS: usize = 4;
const LEVELS: [&str; 3] = ["a", "b", "c"];

/// The last input is a category.
fn truth(x: &[f64]) -> f64 {
    (5.0 * x[0]).sin() + 2.0 * x[1] + (3.0 * x[3]).floor().powi(2)
}

/// A model of some rows, which numbers the levels from `first` on.
fn shard(settings: &Settings, rows: usize, first: usize) -> Regressor {
    let mut table = Table::draw(INPUTS, rows, first as u64, |x, rng| truth(x) + gauss(rng));
    for level in table.x.iter_mut().skip(3).step_by(INPUTS) {
        *level = (((3.0 * *level) as usize + 3 - first) % 3) as f64;
    }
    let mut columns = Vec::from(["u", "v", "w"].map(|name| Column::new(name, Kind::Number)));
    columns.push(
        Column::new("kind", Kind::Category)
            .with_levels((0..3).map(|level| LEVELS[(level + first) % 3])),
    );
    let mut model = Regressor::new(INPUTS, settings.clone().categories([3])).unwrap();
    model
        .set_schema(Schema::new(columns, Column::new("y", Kind::Number)))
        .unwrap();
    model.learn_many(&table.x, &table.y).unwrap();
    model
}

#[test]
fn merged_shards_have_the_error_of_all_their_rows() {
    let settings = Settings::new().memory_cap(4 << 20);
    let mut model = shard(&settings, 50_000, 0);
    for (rows, first) in [(50_000, 1), (5000, 2)] {
        let bytes = shard(&settings, rows, first).to_bytes().unwrap();
        model
            .merge(&Regressor::from_bytes(&bytes).unwrap())
            .unwrap();
    }
    let rows = model.retention().unwrap();
    assert_eq!((rows.kept() + rows.summed(), rows.dropped()), (105_000, 0));
    assert!(rows.kept() < 15_000);

    let mut x = super::probes(INPUTS);
    let expected: Vec<f64> = x.chunks(INPUTS).map(truth).collect();
    x.iter_mut()
        .skip(3)
        .step_by(INPUTS)
        .for_each(|level| *level = (3.0 * *level).floor());
    let pairs = model.predict_many(&x).unwrap().into_iter().zip(&expected);
    let risk = pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>() / expected.len() as f64;
    // Least squares on about ten coefficients has a risk of ten over the number of rows.
    assert!(risk < 25.0 / 105_000.0, "{risk}");
    let shared = model.predict_only().unwrap().to_bytes().unwrap();
    assert_eq!(
        Regressor::from_bytes(&shared).unwrap().retention(),
        Some(rows)
    );
}

#[test]
fn a_saved_stream_resumes_exactly_and_takes_in_blanks() {
    let Table { x, y, .. } = Table::wave(INPUTS, 7000, 1);
    let settings = Settings::new().memory_cap(1 << 20);
    let mut whole = Regressor::new(INPUTS, settings.clone()).unwrap();
    whole.learn_many(&x[..5000 * INPUTS], &y[..5000]).unwrap();
    let mut resumed = Regressor::from_bytes(&whole.to_bytes().unwrap()).unwrap();
    for model in [&mut whole, &mut resumed] {
        model.learn_many(&x[5000 * INPUTS..], &y[5000..]).unwrap();
    }
    assert!(whole.retention().unwrap().summed() > 3000);
    assert!(whole.to_bytes().unwrap() == resumed.to_bytes().unwrap());

    let mut blanks = Regressor::new(INPUTS, settings.missing_inputs(true)).unwrap();
    blanks.learn_one(&[0.5, f64::NAN, 0.5, 0.5], -1.0).unwrap();
    whole.merge(&blanks).unwrap();
    let loaded = Regressor::from_bytes(&whole.to_bytes().unwrap()).unwrap();
    assert!(risk(&loaded, super::wave) < 0.005);
}

#[test]
fn rows_that_a_custom_pool_cannot_use_are_reported_as_dropped() {
    let Table { x, y, .. } = Table::wave(INPUTS, 7000, 2);
    let mut model = Regressor::with_pool(
        INPUTS,
        Settings::new().memory_cap(1 << 20),
        Pool::standard(),
    )
    .unwrap();
    model.learn_many(&x, &y).unwrap();
    let rows = model.retention().unwrap();
    assert!(rows.dropped() > 3000 && rows.kept() + rows.dropped() == 7000);
}
