//! Slopes, monotone and cyclic inputs, and quantiles.

use std::f64::consts::TAU;

use besov_reg::{Error, Link, Preset, Regressor, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

use crate::{Table, gauss, risk};

const DAY: f64 = 86_400.0;

fn fit(table: &Table, settings: Settings) -> Regressor {
    Regressor::fit(table.inputs, settings, &table.x, &table.y).unwrap()
}

fn grid(low: f64, high: f64, count: u32) -> Vec<f64> {
    (0..count)
        .map(|k| low + (high - low) * f64::from(k) / f64::from(count - 1))
        .collect()
}

/// Copies of a row, with one input at each of some values.
fn along(row: &[f64], input: usize, values: &[f64]) -> Vec<f64> {
    values
        .iter()
        .flat_map(|&value| [&row[..input], &[value], &row[input + 1..]].concat())
        .collect()
}

#[test]
fn a_smooth_curve_has_no_steps_and_the_right_slope() -> Result<(), Error> {
    let lines = include_str!("../../fixtures/cases/derivative.csv")
        .lines()
        .skip(1);
    let number = |cell: &str| cell.parse::<f64>().unwrap();
    let (x, y): (Vec<f64>, Vec<f64>) = lines
        .filter_map(|line| line.split_once(','))
        .map(|(x, y)| (number(x), number(y)))
        .unzip();
    let (model, places) = (
        Regressor::fit(1, Settings::new(), &x, &y)?,
        grid(0.0, 10.0, 2000),
    );
    let (values, slopes) = (
        model.predict_many(&places)?,
        model.predict_slopes(&places, 0)?,
    );
    for (k, pair) in values.windows(2).enumerate() {
        let logistic = 1.0 / (1.0 + (-1.5 * (places[k] - 5.0)).exp());
        let truth = 1.5 * logistic * (1.0 - logistic);
        for found in [slopes[k], (pair[1] - pair[0]) / (places[1] - places[0])] {
            assert!((found - truth).abs() < 0.025, "{found} at {}", places[k]);
        }
    }
    Ok(())
}

#[test]
fn a_jump_stays_sharp() -> Result<(), Error> {
    let model = Table::draw(1, 1000, 1, |x, rng| {
        x[0] + f64::from(x[0] > 0.4) + 0.02 * gauss(rng)
    })
    .fit();
    let rise = model.predict_one(&[0.404])? - model.predict_one(&[0.396])?;
    assert!((rise - 1.0).abs() < 0.05, "{rise}");
    Ok(())
}

#[test]
fn a_slope_is_that_of_the_predictions_in_the_users_units() -> Result<(), Error> {
    let stretched = |mut table: Table, change: fn(f64) -> f64| {
        table.x.iter_mut().for_each(|x| *x = change(*x));
        table
    };
    let growth = Table::draw(1, 300, 1, |x, rng| (5.0 * x[0] + 0.2 * gauss(rng)).exp());
    let answers = Table::draw(1, 600, 2, |x, rng| {
        f64::from(8.0 * x[0] - 4.0 > 1.7 * gauss(rng))
    });
    let doses = stretched(
        Table::draw(1, 200, 3, |x, rng| x[0] + 0.02 * gauss(rng)),
        |x| 1e5_f64.powf(x),
    );
    let hours = stretched(
        Table::draw(1, 600, 4, |x, rng| {
            x[0] + (TAU * 9.0 * x[0]).sin() + 0.1 * gauss(rng)
        }),
        |x| 9.0 * DAY * x,
    );
    let few = Table::draw(1, 20, 5, |x, rng| 3.0 * x[0] + 0.03 * gauss(rng));
    let edge = few.x.iter().copied().fold(0.0, f64::max);
    assert_eq!(
        [growth.fit().link()?, answers.fit().link()?],
        [Link::Log, Link::Logit]
    );
    for (model, x) in [
        (growth.fit(), 0.7),
        (answers.fit(), 0.6),
        (doses.fit(), 300.0),
        (fit(&hours, Settings::new().times([0])), 4.1 * DAY),
        (fit(&hours, Settings::new().cyclic(0, DAY)), 40.4 * DAY),
        (few.fit(), edge + 0.01),
        (fit(&few, Settings::new().increasing([0])), edge + 0.01),
    ] {
        let secant =
            (model.predict_one(&[x * (1.0 + 1e-7)])? - model.predict_one(&[x])?) / (1e-7 * x);
        let slope = model.predict_slopes(&[x], 0)?[0];
        assert!(
            (slope / secant - 1.0).abs() < 1e-3,
            "{slope} {secant} at {x}"
        );
    }
    assert_eq!(few.fit().predict_slopes(&[9.0], 0)?, [0.0]);
    assert!(few.fit().predict_slopes(&[0.5], 1).is_err());
    let averaged = fit(&few, Settings::new().preset(Preset::Averaged));
    assert!(matches!(
        averaged.predict_slopes(&[0.5], 0),
        Err(Error::Unsupported {
            feature: "slopes",
            ..
        })
    ));
    Ok(())
}

#[test]
fn a_monotone_truth_is_fitted_better_with_the_constraint() {
    let truth =
        |x: &[f64]| (x[0] - 0.5).max(0.0) * 2.0 - x[x.len() - 1].min(0.3) * f64::from(x.len() > 1);
    for (inputs, settings) in [(1, Settings::new()), (2, Settings::new().decreasing([1]))] {
        let tables =
            (0..3).map(|seed| Table::draw(inputs, 150, seed, |x, rng| truth(x) + 0.1 * gauss(rng)));
        let gains = tables.map(|table| {
            risk(&table.fit(), truth) - risk(&fit(&table, settings.clone().increasing([0])), truth)
        });
        assert!(gains.sum::<f64>() > 0.0);
    }
}

#[test]
fn a_correlated_input_makes_up_for_an_effect_that_is_flattened() {
    // Along the rows, y is about x0. With x1 held, it falls in x0.
    let mut table = Table::draw(2, 300, 1, |_, rng| 0.01 * gauss(rng));
    for (x, y) in table.x.chunks_mut(2).zip(&mut table.y) {
        x[1] = x[0] + 0.1 * (x[1] - 0.5);
        *y += 3.0 * x[1] - 2.0 * x[0];
    }
    let model = fit(&table, Settings::new().increasing([0]));
    // No increasing function errs less than 2 sd(x1 - x0) = 0.058. Flattening alone would err by 0.58.
    let error = model.summary().unwrap().error();
    assert!((0.05..0.1).contains(&error), "{error}");
}

#[test]
fn a_cycle_is_learnt_from_every_period() {
    let truth = |x: &[f64]| (TAU * 7.0 * x[0] + 1.0).sin().exp();
    let table = Table::draw(1, 150, 1, |x, rng| truth(x) + 0.2 * gauss(rng));
    assert!(risk(&fit(&table, Settings::new().cyclic(0, 1.0 / 7.0)), truth) < 0.1 * 0.2 * 0.2);
}

#[test]
fn quantiles_follow_uneven_skewed_and_one_sided_noise() {
    let exponential = Table::draw(1, 2000, 1, |x, rng| {
        (5.0 * x[0]).sin() - (0.2 + x[0]) * rng.random::<f64>().ln()
    });
    for (level, most) in [(0.05, 0.001), (0.5, 0.005), (0.95, 0.05)] {
        let truth = |x: &[f64]| (5.0 * x[0]).sin() - (0.2 + x[0]) * (1.0_f64 - level).ln();
        let error = risk(&fit(&exponential, Settings::new().quantile(level)), truth);
        assert!(error < most, "{error} at {level}");
    }
    let spoilt = Table::draw(1, 600, 2, |x, rng| {
        (5.0 * x[0]).sin() + 0.1 * gauss(rng) + 50.0 * f64::from(rng.random_bool(0.2))
    });
    // The median of the mixture is the 0.625 quantile of the clean noise.
    let error = risk(&fit(&spoilt, Settings::new().quantile(0.5)), |x| {
        (5.0 * x[0]).sin() + 0.0319
    });
    assert!(error < 0.002, "{error}");
}

#[test]
fn a_quantile_past_the_memory_cap_is_still_that_of_the_rows() {
    let table = Table::draw(1, 12_000, 1, |x, rng| x[0] + gauss(rng));
    let model = fit(&table, Settings::new().quantile(0.9).memory_cap(1 << 20));
    assert!(model.summary().unwrap().points() < 5000 && risk(&model, |x| x[0] + 1.2816) < 0.01);
}

/// Rows that rise and fall along every input, with jumps. A few cells are blank.
fn unruly(inputs: usize, rows: usize, seed: u64) -> Table {
    let mut table = Table::draw(inputs, rows, seed, |x, rng| {
        let last = x[x.len() - 1];
        let wave = (9.0 * x[0] * (0.5 + last)).sin()
            + f64::from(x.iter().all(|&x| x < 0.7))
            + 0.1 * gauss(rng);
        [wave, wave.exp(), f64::from(wave > 0.5)][seed as usize % 3]
    });
    table
        .x
        .iter_mut()
        .skip(inputs - 1)
        .step_by(17 * inputs)
        .filter(|_| inputs > 3)
        .for_each(|x| *x = f64::NAN);
    table
}

fn some_rows() -> impl Strategy<Value = usize> {
    prop_oneof![1 => 1..12_usize, 2 => 30..90_usize]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn order_holds_exactly_everywhere(inputs in 1..6_usize, rows in some_rows(), seed in 0..1000_u64, others in prop::array::uniform5(-0.3..1.3)) {
        let mut settings = Settings::new().missing_inputs(true).increasing([0]).decreasing((2..inputs).rev().take(2));
        if inputs > 1 && seed % 2 == 0 {
            settings = settings.cyclic(1, 0.8);
        }
        if seed % 5 == 0 && inputs < 4 {
            settings = settings.quantile(0.8);
        }
        let model = fit(&unruly(inputs, rows, seed), settings.clone());
        let loaded = Regressor::from_bytes(&model.to_bytes()?)?;
        let places = [grid(-1.0, 0.5, 100), grid(0.5, 0.5 + 1e-13, 50), grid(0.51, 2.0, 100)].concat();
        for input in (0..inputs).filter(|&input| settings.is_increasing(input) || settings.is_decreasing(input)) {
            let (x, sign) = (along(&others[..inputs], input, &places), if input == 0 { 1.0 } else { -1.0 });
            let values = model.predict_many(&x)?;
            prop_assert!(values.iter().map(|value| sign * value).is_sorted());
            prop_assert!(model.predict_slopes(&x, input)?.iter().all(|slope| sign * slope >= 0.0));
            prop_assert_eq!(loaded.predict_many(&x)?, values);
        }
    }

    #[test]
    fn a_cycle_repeats_and_its_ends_join(inputs in 1..6_usize, rows in some_rows(), seed in 0..1000_u64, others in prop::array::uniform5(-0.3..1.3)) {
        let settings = Settings::new().missing_inputs(true).cyclic(0, 0.5).cyclic(inputs - 1, 0.5);
        let model = Regressor::from_bytes(&fit(&unruly(inputs, rows, seed), settings).to_bytes()?)?;
        let rows = |places: &[f64]| along(&others[..inputs], 0, places);
        let values = model.predict_many(&rows(&[0.125, -3.875, 1000.625, -1e-12, 0.0, 0.5]))?;
        prop_assert!(values[0] == values[1] && values[0] == values[2] && values[4] == values[5]);
        prop_assert!((values[3] - values[4]).abs() < 1e-6, "{:?}", values);
        let slopes = model.predict_slopes(&rows(&[-1e-12, 0.0]), 0)?;
        prop_assert!((slopes[0] - slopes[1]).abs() < 1e-3 * (1.0 + slopes[0].abs()), "{:?}", slopes);
    }
}
