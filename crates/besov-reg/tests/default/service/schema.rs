//! A schema's times and categories, against the same declared in the settings.

use besov_reg::{Column, Error, Kind, Preset, Regressor, Schema, Settings};

use crate::{Table, gauss};

fn schema<const N: usize>(kinds: [Kind; N]) -> Schema {
    let inputs = (0..N).map(|at| Column::new(format!("x{at}"), kinds[at]));
    Schema::new(inputs.collect(), Column::new("y", Kind::Number))
}

/// A date with a weekend effect, and five levels.
fn sales(rows: usize) -> Table {
    let mut table = Table::draw(2, rows, 1, |_, rng| 0.1 * gauss(rng));
    for (x, y) in table.x.chunks_mut(2).zip(&mut table.y) {
        let (day, level) = ((400.0 * x[0]).floor(), (5.0 * x[1]).floor());
        *y += f64::from(day % 7.0 < 2.0) + (3.0 * level) % 5.0;
        x.copy_from_slice(&[86_400.0 * day, level]);
    }
    table
}

#[test]
fn it_takes_effect_before_the_rows_or_after_them() {
    let (Table { x, y, .. }, columns) = (sales(120), schema([Kind::Time, Kind::Category]));
    let declared = Settings::new().times([0]).categories([1]);
    let expected = Regressor::fit(2, declared.clone(), &x, &y).unwrap();

    let mut before = Regressor::new(2, Settings::new()).unwrap();
    before.set_schema(columns.clone()).unwrap();
    before.learn_many(&x, &y).unwrap();
    let mut after = Regressor::fit(2, Settings::new(), &x, &y).unwrap();
    assert_ne!(after.predict_many(&x).ok(), expected.predict_many(&x).ok());
    after.set_schema(columns).unwrap();
    for model in [before, after] {
        let model = Regressor::from_bytes(&model.to_bytes().unwrap()).unwrap();
        assert_eq!(model.settings(), &declared);
        assert_eq!(model.predict_many(&x).ok(), expected.predict_many(&x).ok());
    }
}

#[test]
fn a_conflict_is_an_error_that_changes_nothing() {
    let Table { x, y, .. } = sales(6000);
    let learnt = |settings: Settings, rows: usize| {
        let mut model = Regressor::new(2, settings).unwrap();
        model.learn_many(&x[..2 * rows], &y[..rows]).unwrap();
        model
    };
    let new = Settings::new;
    for (mut model, reason) in [
        (learnt(new().times([1]), 0), "no category"),
        (learnt(new().categories([0]), 0), "no category"),
        (learnt(new().increasing([1]), 0), "no category"),
        (learnt(new().preset(Preset::Averaged), 0), "categories"),
        (learnt(new().preset(Preset::Online), 9), "already"),
        (learnt(new().memory_cap(1 << 20), 6000), "already"),
        (learnt(new(), 9).predict_only().unwrap(), "predict-only"),
    ] {
        let before = model.to_bytes().unwrap();
        let refused = model.set_schema(schema([Kind::Time, Kind::Category]));
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
        assert!(model.to_bytes().unwrap() == before, "{message}");
    }
}

#[test]
fn other_presets_take_what_they_can() -> Result<(), Error> {
    let mut online = Regressor::new(1, Settings::new().preset(Preset::Online))?;
    online.set_schema(schema([Kind::Category]))?;
    assert!(
        Regressor::from_bytes(&online.to_bytes()?)?
            .settings()
            .is_category(0)
    );

    let plain = Settings::new().preset(Preset::Averaged);
    let mut averaged = Regressor::new(1, plain.clone())?;
    averaged.set_schema(schema([Kind::Time]))?;
    assert_eq!(averaged.settings(), &plain);
    Ok(())
}

#[test]
fn a_merge_that_brings_a_schema_brings_its_times() -> Result<(), Error> {
    let mut plain = Regressor::new(1, Settings::new())?;
    let mut dated = plain.clone();
    dated.set_schema(schema([Kind::Time]))?;
    plain.merge(&dated)?;
    assert_eq!(plain.settings(), &Settings::new().times([0]));
    Ok(())
}

#[test]
fn a_category_that_becomes_a_number_forgets_its_codes() -> Result<(), Error> {
    let codes: Vec<f64> = (0..30).map(|row| f64::from(row % 2)).collect();
    let years: Vec<f64> = codes.iter().map(|code| 2010.0 + 10.0 * code).collect();
    let y: Vec<f64> = (0..30)
        .map(|row| f64::from(row % 2 * 9 + row % 3))
        .collect();
    let boxed = |range| Settings::new().input_box([range]);
    let mut model = Regressor::fit(1, boxed((0.0, 1.0)).categories([0]), &codes, &y)?;
    model.category_to_number(0, &[2010.0, 2020.0])?;

    let expected = Regressor::fit(1, boxed((2010.0, 2020.0)), &years, &y)?;
    assert_eq!(model.settings(), expected.settings());
    assert_eq!(model.summary()?.input_box(), [(2010.0, 2020.0)]);
    assert_eq!(
        model.predict_one(&[2013.0])?,
        expected.predict_one(&[2013.0])?
    );
    Ok(())
}
