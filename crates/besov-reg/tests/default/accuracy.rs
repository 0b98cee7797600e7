//! Errors against what a parametric fit that knew the form would make: `parameters * variance / rows`.

use besov_reg::{Pool, Regressor, Settings, SmoothExperts, TreeExperts};
use rand::RngExt;
use rand_distr::{Exp1, StudentT};

use crate::{Table, gauss, risk, wave};

#[test]
fn a_line_costs_a_few_parameters() {
    let line = |x: &[f64]| 3.0 * x[0];
    let risks = (0..8).map(|seed| {
        risk(
            &Table::draw(1, 400, seed, |x, rng| line(x) + gauss(rng)).fit(),
            line,
        )
    });
    assert!(risks.sum::<f64>() / 8.0 < 5.0 / 400.0);
}

#[test]
fn a_jump_stays_sharp() {
    let regressor = Table::wave(1, 4000, 1).fit();
    let rise = regressor.predict_one(&[0.553]).unwrap() - regressor.predict_one(&[0.547]).unwrap();
    assert!((rise - 1.0).abs() < 0.2, "{rise}");
    assert!(risk(&regressor, wave) < 50.0 * 0.09 / 4000.0);
}

#[test]
fn a_noiseless_edge_has_no_wild_rows() {
    for inputs in [1, 2] {
        let table = Table::draw(inputs, 1000, 8, |x, _| {
            f64::from(x.iter().sum::<f64>() > 0.4)
        });
        assert_eq!(
            table.fit().summary().unwrap().wild_rows(),
            0,
            "{inputs} inputs"
        );
    }
}

#[test]
fn a_narrow_peak_is_signal() {
    let peak = |x: &[f64]| 1000.0 * (-((x[0] - 0.4) / 0.002).powi(2)).exp();
    let regressor = Table::draw(1, 4000, 2, |x, rng| peak(x) + gauss(rng)).fit();
    assert_eq!(regressor.summary().unwrap().wild_rows(), 0);
    assert!(regressor.predict_one(&[0.4]).unwrap() > 950.0);
}

#[test]
fn an_input_that_matters_more_is_cut_finer() {
    let stripes = |x: &[f64]| f64::from((20.0 * x[1]).sin() > 0.0) + x[0];
    assert!(
        risk(
            &Table::draw(2, 2000, 3, |x, rng| stripes(x) + 0.1 * gauss(rng)).fit(),
            stripes
        ) < 0.006
    );
}

#[test]
fn a_large_table_is_learnt_in_every_part() {
    let plane = |x: &[f64]| x[0] - 2.0 * x[1] + (x[0] - 0.6).abs();
    let table = Table::draw(2, 70_000, 11, |x, rng| plane(x) + 0.1 * gauss(rng));
    let pool = Pool::empty().with(TreeExperts::new());
    let mut regressor = Regressor::with_pool(2, Settings::new(), pool).unwrap();
    regressor.learn_many(&table.x, &table.y).unwrap();
    let risk = risk(&regressor, plane);
    assert!(risk < 50.0 * 0.01 / 70_000.0, "{risk}");
}

#[test]
fn one_far_input_leaves_the_jump_sharp() {
    for far in 0..4 {
        let mut table = Table::wave(1, 4000, 1);
        table.x[far] = 9999.0;
        assert!(risk(&table.fit(), wave) < 50.0 * 0.09 / 4000.0);
    }
}

#[test]
fn clipping_pays_under_heavy_tails() {
    let student = StudentT::new(2.0).unwrap();
    let table = Table::draw(1, 4000, 4, |x, rng| wave(x) + 0.3 * rng.sample(student));
    let clipped = table.fit();
    let mut plain =
        Regressor::with_pool(1, Settings::new(), Pool::standard().clipping(false)).unwrap();
    plain.learn_many(&table.x, &table.y).unwrap();
    assert!(clipped.summary().unwrap().clipping().is_some());
    assert!(3.0 * risk(&clipped, wave) < risk(&plain, wave));
}

#[test]
fn common_outliers_cost_little_more_than_their_rows() {
    let hill = |x: &[f64]| (5.0 * x[0]).sin() * (4.0 * x[x.len() - 1]).cos();
    for (inputs, share, size) in [(1, 0.2, 20.0), (2, 0.05, 20.0), (1, 0.08, 1000.0)] {
        let table = |size: f64| {
            Table::draw(inputs, 3000, 9, |x, rng| {
                hill(x) + gauss(rng) * if rng.random_bool(share) { size } else { 0.2 }
            })
        };
        let [clean, spoilt] = [0.2, size].map(|size| risk(&table(size).fit(), hill));
        assert!(spoilt < 4.0 * clean, "{spoilt} against {clean}");
    }
}

#[test]
fn uneven_noise_is_not_taken_for_a_season() {
    for seed in 0..6 {
        let table = Table::draw(1, 2000, seed, |x, rng| x[0] + x[0].powi(6) * gauss(rng));
        let pool = Pool::empty().with(SmoothExperts::new()).clipping(false);
        let mut regressor = Regressor::with_pool(1, Settings::new(), pool).unwrap();
        regressor.learn_many(&table.x, &table.y).unwrap();
        let risk = risk(&regressor, |x| x[0]);
        assert!(risk < 4.0 / 2000.0, "seed {seed}: {risk}");
    }
}

#[test]
fn inputs_of_a_few_levels_get_their_terms_on_many_rows() {
    let level = |x: f64| (3.0 * x).floor().min(2.0);
    let truth = |x: &[f64]| f64::from(x[0] == 1.0) + f64::from(x[1] == x[2]);
    let mut table = Table::draw(5, 6000, 10, |_, rng| 0.3 * gauss(rng));
    table.x.iter_mut().for_each(|x| *x = level(*x));
    let regressor = {
        let y: Vec<f64> = table
            .x
            .chunks(5)
            .zip(&table.y)
            .map(|(x, noise)| truth(x) + noise)
            .collect();
        Regressor::fit(5, Settings::new(), &table.x, &y).unwrap()
    };
    let error = |x: &[f64]| (regressor.predict_one(x).unwrap() - truth(x)).powi(2);
    let risk = table.x.chunks(5).map(error).sum::<f64>() / 6000.0;
    assert!(risk < 40.0 * 0.09 / 6000.0, "{risk}");
}

#[test]
fn skewed_noise_leaves_the_mean_where_it_is() {
    let regressor = Table::draw(1, 8000, 5, |x, rng| x[0] + rng.sample::<f64, _>(Exp1)).fit();
    assert!(risk(&regressor, |x| x[0] + 1.0) < 10.0 / 8000.0);
}

#[test]
fn a_rare_event_has_its_probability() {
    let chance = |x: &[f64]| 0.02 * x[0];
    let regressor = Table::draw(1, 10_000, 6, |x, rng| f64::from(rng.random_bool(chance(x)))).fit();
    assert!(
        risk(&regressor, chance) < 10.0 * 0.01 / 10_000.0,
        "{:?}",
        regressor.summary()
    );
}

#[test]
fn the_summary_reads_the_choices_back() {
    let mut table = Table::wave(1, 3000, 7);
    table.x.iter_mut().for_each(|x| *x = 10.0 + 5.0 * *x);
    table.y.iter_mut().for_each(|y| *y *= 100.0);
    let regressor = table.fit();
    let summary = regressor.summary().unwrap();
    let (low, high) = summary.input_box()[0];
    assert!((low - 10.0).abs() < 0.02 && (high - 15.0).abs() < 0.02);
    assert!((summary.noise() - 30.0).abs() < 2.0 && (summary.error() - 30.0).abs() < 2.0);
    assert_eq!(
        (summary.rows(), summary.terms(), summary.clipping()),
        (3000, &[vec![0]][..], None)
    );
    assert!(summary.depth() >= 8);
    assert!((summary.weights().iter().map(|pair| pair.1).sum::<f64>() - 1.0).abs() < 1e-12);
}

#[test]
fn a_fit_of_logarithms_gives_the_mean_where_the_skew_differs() {
    // The longer table has only one fold held out, and its correction rests on those 18,000 rows. With none, the ratio is about 1.36 at 0.1.
    for (rows, within) in [(4000, 0.12), (90_000, 0.08)] {
        let deviation = |x: f64| 0.3 + x;
        let regressor = Table::draw(1, rows, 12, |x, rng| {
            (2.0 * x[0] + deviation(x[0]) * gauss(rng)).exp()
        })
        .fit();
        assert_eq!(regressor.link().unwrap(), besov_reg::Link::Log);
        for x in [0.1, 0.5, 0.9] {
            let ratio =
                regressor.predict_one(&[x]).unwrap() / (2.0 * x + deviation(x).powi(2) / 2.0).exp();
            assert!(
                (ratio - 1.0).abs() < within,
                "{ratio} at {x}, on {rows} rows"
            );
        }
    }
}
