//! Degenerate tables and bad input.

use besov_reg::{Curve, Error, Expert, Pool, Regressor, Sample, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Table, gauss, predictions, risk, wave};

fn fit(x: &[f64], y: &[f64]) -> Regressor {
    Regressor::fit(x.len() / y.len(), Settings::new(), x, y).unwrap()
}

#[test]
fn a_noiseless_line_is_exact_to_both_ends() {
    for rows in [5, 12, 100, 5000] {
        let x: Vec<f64> = (0..rows)
            .map(|i| f64::from(i) / f64::from(rows - 1))
            .collect();
        let regressor = fit(&x, &x);
        for at in [0.0, 1e-4, 0.37, 1.0 - 1e-4, 1.0] {
            let error = (regressor.predict_one(&[at]).unwrap() - at).abs();
            assert!(
                error < if rows > 5 { 1e-5 } else { 0.05 },
                "{rows} rows: off by {error} at {at}"
            );
        }
    }
}

#[test]
fn just_beyond_the_data_the_slope_holds_and_then_levels_off() {
    let x: Vec<f64> = (-1..=100).map(f64::from).collect();
    let at = |x_new: f64| fit(&x, &x).predict_one(&[x_new]).unwrap();
    for (x_new, expected) in [(-1e100, -5.0), (-2.5, -2.5), (101.0, 101.0), (700.0, 104.0)] {
        assert!(
            (at(x_new) - expected).abs() < 1e-2,
            "{} at {x_new}",
            at(x_new)
        );
    }
}

#[test]
fn a_constant_target_is_returned_exactly() {
    let regressor = fit(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &[0.1; 3]);
    assert_eq!(regressor.predict_one(&[2.0, 9.0]).unwrap(), 0.1);
    assert_eq!(
        regressor.predict_interval(&[2.0, 9.0], 0.9).unwrap(),
        (0.1, 0.1)
    );
    assert_eq!(fit(&[3.0], &[-7.0]).predict_one(&[0.0]).unwrap(), -7.0);
}

#[test]
fn a_constant_input_changes_nothing() {
    let table = Table::wave(1, 300, 2);
    let padded: Vec<f64> = table.x.iter().flat_map(|&x| [42.0, x]).collect();
    let (plain, padded) = (table.fit(), fit(&padded, &table.y));
    assert_eq!(
        plain.predict_one(&[0.3]).unwrap(),
        padded.predict_one(&[-1.0, 0.3]).unwrap()
    );
    assert_eq!(padded.summary().unwrap().terms(), [vec![1]]);

    let mean = table.y.iter().sum::<f64>() / 300.0;
    assert!((fit(&[5.0; 300], &table.y).predict_one(&[5.0]).unwrap() - mean).abs() < 0.02);
}

#[test]
fn two_distinct_inputs_get_their_means() {
    let mut table = Table::draw(1, 400, 3, |x, rng| 10.0 * x[0].round() + gauss(rng));
    table.x.iter_mut().for_each(|x| *x = x.round());
    let [low, middle, high] = [0.0, 0.5, 1.0].map(|x| table.fit().predict_one(&[x]).unwrap());
    assert!(low.abs() < 0.25 && (high - 10.0).abs() < 0.25 && low <= middle && middle <= high);

    let two = fit(&[0.0, 1.0], &[0.0, 10.0]);
    assert!(two.predict_one(&[0.0]).unwrap() <= 5.0 && two.predict_one(&[1.0]).unwrap() >= 5.0);
}

#[test]
fn one_wild_target_leaves_the_curve_as_it_was() {
    for (inputs, rows) in [(1, 30), (1, 1000), (2, 500), (5, 300)] {
        let clean = Table::wave(inputs, rows, 4);
        let allowed = 1.5 * risk(&clean.fit(), wave) + 0.09 / rows as f64;
        let leftmost = (0..rows)
            .min_by(|&a, &b| clean.x[a * inputs].total_cmp(&clean.x[b * inputs]))
            .unwrap();
        for (row, sign) in [(0, 1.0), (rows - 1, -1.0), (leftmost, 1.0)] {
            let mut table = clean.clone();
            table.y[row] = sign * 3e5;
            let regressor = table.fit();
            assert_eq!(regressor.summary().unwrap().wild_rows(), 1);
            assert!(
                risk(&regressor, wave) < allowed,
                "{inputs} inputs, {rows} rows, row {row}"
            );
        }
    }
}

#[test]
fn any_small_table_gives_finite_answers_near_its_targets() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let awkward = [
        0.0,
        1.0,
        -1.0,
        1.0 + 2e-16,
        5e-324,
        1e-300,
        1e150,
        -1e150,
        1e9,
    ];
    for round in 0..200 {
        let (inputs, rows) = (
            rng.random_range(1..=5),
            rng.random_range(1..=if round % 4 == 0 { 40 } else { 6 }),
        );
        let (odd, kinds) = (rng.random::<f64>(), rng.random_range(1..=awkward.len()));
        let mut value = |_| {
            if rng.random_bool(odd) {
                awkward[rng.random_range(0..kinds)]
            } else {
                gauss(&mut rng)
            }
        };
        let x: Vec<f64> = (0..(rows + 3) * inputs).map(&mut value).collect();
        let y: Vec<f64> = (0..rows).map(&mut value).collect();
        let regressor = fit(&x[..rows * inputs], &y);
        let regressor = Regressor::from_bytes(&regressor.to_bytes().unwrap()).unwrap();
        let least = y.iter().copied().fold(f64::INFINITY, f64::min);
        let span = y.iter().map(|y| y - least).fold(0.0, f64::max);
        let middle = least + span / 2.0;
        for point in x.chunks(inputs) {
            let (prediction, (low, high)) = (
                regressor.predict_one(point).unwrap(),
                regressor.predict_interval(point, 0.9).unwrap(),
            );
            assert!(
                (prediction - middle).abs() <= span * (1.0 + 1e-9),
                "round {round}"
            );
            assert!(
                low.is_finite() && high.is_finite() && low <= prediction && prediction <= high,
                "round {round}"
            );
        }
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    assert!(matches!(
        Regressor::fit(1, Settings::new(), &[], &[]),
        Err(Error::NoRows)
    ));
    assert!(matches!(
        Regressor::new(1025, Settings::new()),
        Err(Error::InputCount(1025))
    ));
    assert!(matches!(
        Regressor::new(1, Settings::new().memory_cap(9)),
        Err(Error::Setting { .. })
    ));

    let mut regressor = Table::wave(2, 50, 6).fit();
    let before = regressor.to_bytes().unwrap();
    let nan = regressor.learn_many(&[0.0, 0.0, 0.5, f64::NAN], &[1.0, 1.0]);
    assert!(matches!(
        nan,
        Err(Error::BadInput {
            row: 1,
            input: 1,
            ..
        })
    ));
    assert!(matches!(
        regressor.learn_one(&[0.0, 0.0], f64::INFINITY),
        Err(Error::BadTarget { row: 0, .. })
    ));
    assert!(matches!(
        regressor.learn_one(&[0.0], 1.0),
        Err(Error::Length {
            expected: 2,
            found: 1,
            ..
        })
    ));
    assert!(matches!(
        regressor.predict_many(&[0.0; 3]),
        Err(Error::Length { .. })
    ));
    assert!(matches!(
        regressor.predict_interval(&[0.0; 2], 1.0),
        Err(Error::Setting { .. })
    ));
    assert!(matches!(
        regressor.merge(&Table::wave(1, 5, 6).fit()),
        Err(Error::Mismatch { .. })
    ));
    assert_eq!(regressor.to_bytes().unwrap(), before);
    assert!(
        predictions(&regressor)
            .iter()
            .all(|prediction| prediction.is_finite())
    );
}

#[test]
fn a_broken_expert_is_named() {
    #[derive(Debug)]
    struct Broken;

    impl Expert for Broken {
        fn names(&self) -> Vec<String> {
            vec!["broken".into()]
        }

        fn learn(&self, _: &Sample) -> Vec<Curve> {
            vec![Curve::constant(f64::NAN)]
        }
    }

    for inputs in [1, 4] {
        let table = Table::wave(inputs, 50, 7);
        let mut regressor =
            Regressor::with_pool(inputs, Settings::new(), Pool::empty().with(Broken)).unwrap();
        regressor.learn_many(&table.x, &table.y).unwrap();
        assert!(
            matches!(regressor.summary(), Err(Error::BadExpert { name, .. }) if name == "broken")
        );
        assert!(matches!(regressor.to_bytes(), Err(Error::CustomPool)));
    }
}
