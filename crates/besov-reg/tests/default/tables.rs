//! Categories, missing inputs, weights, dates, targets of other kinds, and many inputs.

use besov_reg::{Error, Family, Link, Regressor, Rows, Settings};
use rand::RngExt;
use rand_distr::Poisson;

use crate::{Table, gauss, risk};

impl Table {
    fn fit_with(&self, settings: Settings) -> Regressor {
        Regressor::fit(self.inputs, settings, &self.x, &self.y).unwrap()
    }

    /// The table with its first input cut into so many levels, numbered out of order.
    fn with_levels(mut self, levels: f64) -> Self {
        self.x
            .iter_mut()
            .step_by(self.inputs)
            .for_each(|x| *x = label(*x, levels));
        self
    }
}

fn label(x: f64, levels: f64) -> f64 {
    (x * levels).floor() * 37.0 % 1009.0
}

fn assert_near(model: &Regressor, x: &[f64], expected: f64, within: f64) {
    let found = model.predict_one(x).unwrap();
    assert!(
        (found - expected).abs() < within,
        "{found} at {x:?}, not {expected}"
    );
}

#[test]
fn a_level_changes_the_curve_and_an_unseen_one_gets_their_mean() {
    let truth = |x: &[f64]| (6.0 * x[1] + 2.0 * (4.0 * x[0]).floor()).sin();
    let table = Table::draw(2, 800, 1, |x, rng| truth(x) + 0.1 * gauss(rng));
    let model = table
        .with_levels(4.0)
        .fit_with(Settings::new().categories([0]));
    let levels = [0.1, 0.3, 0.6, 0.9];
    for level in levels {
        assert_near(&model, &[label(level, 4.0), 0.4], truth(&[level, 0.4]), 0.1);
    }
    let mean = levels
        .iter()
        .map(|&level| truth(&[level, 0.4]))
        .sum::<f64>()
        / 4.0;
    assert_near(&model, &[-1.0, 0.4], mean, 0.15);
}

#[test]
fn rare_levels_shrink_as_a_random_effect_does() {
    let effect = |x: f64| (1e3 * (300.0 * x).floor().sqrt()).sin() * 2.0_f64.sqrt();
    let table = Table::draw(1, 600, 2, |x, rng| effect(x[0]) + gauss(rng)).with_levels(300.0);
    let model = table.fit_with(Settings::new().categories([0]));
    // With effects and noise of equal variance, the best guess is the sum over the count plus one.
    for level in &table.x[..20] {
        let own = table.x.iter().zip(&table.y).filter(|row| row.0 == level);
        let best = own.clone().map(|row| row.1).sum::<f64>() / (own.count() + 1) as f64;
        assert_near(&model, &[*level], best, 0.3);
    }
    assert_near(&model, &[-1.0], 0.0, 0.2);
}

#[test]
fn a_blank_is_learnt_where_it_was_seen_and_averaged_over_where_it_was_not() {
    let mut table = Table::draw(2, 900, 3, |x, rng| {
        x[0] + 12.0 * (x[1] - 0.5).powi(2) + 0.05 * gauss(rng)
    });
    for (x, y) in table.x.chunks_mut(2).zip(&mut table.y).step_by(5) {
        (*y, x[0]) = (*y - x[0] + 3.0, f64::NAN);
    }
    let refused = Regressor::fit(2, Settings::new(), &table.x, &table.y);
    assert!(matches!(
        refused,
        Err(Error::BadInput {
            row: 0,
            input: 0,
            ..
        })
    ));
    table.x[1] = f64::NAN;
    let model = table.fit_with(Settings::new().missing_inputs(true));
    assert_eq!(model.rows(), 899);
    assert_near(&model, &[f64::NAN, 0.5], 3.0, 0.1);
    assert_near(&model, &[0.25, f64::NAN], 1.25, 0.15);
    let rows = [f64::NAN, 0.5, 0.25, f64::NAN];
    assert_eq!(
        model.predict_many(&rows).unwrap()[1],
        model.predict_one(&rows[2..]).unwrap()
    );
}

#[test]
fn weights_are_precisions() {
    let is_precise = |x: f64| (1e4 * x).fract() < 0.2;
    let table = Table::draw(1, 500, 4, |x, rng| {
        x[0] + gauss(rng) * if is_precise(x[0]) { 0.01 } else { 1.0 }
    });
    let weights: Vec<f64> = table
        .x
        .iter()
        .map(|&x| if is_precise(x) { 1e4 } else { 1.0 })
        .collect();
    let mut model = Regressor::new(1, Settings::new()).unwrap();
    let refused = model.learn(Rows::new(&[0.0, 1.0], &[0.0, 1.0]).weights(&[1.0, -1.0]));
    assert!(matches!(refused, Err(Error::BadWeight { row: 1, .. })) && model.rows() == 0);
    model
        .learn(Rows::new(&table.x, &table.y).weights(&weights))
        .unwrap();
    // Weighted least squares has a risk of about 2 / 1e6.
    assert!(risk(&model, |x| x[0]) < 3e-5);
}

#[test]
fn a_date_forecasts_its_weekday() {
    let (day, is_saturday) = (86_400.0, |day: f64| day % 7.0 == 2.0);
    let days: Vec<f64> = (19_000..19_200).map(f64::from).collect();
    let y: Vec<f64> = days
        .iter()
        .map(|&d| 5.0 * f64::from(is_saturday(d)) + 0.1 * (d * d).sin())
        .collect();
    let seconds: Vec<f64> = days.iter().map(|d| d * day).collect();
    let model = Regressor::fit(1, Settings::new().times([0]), &seconds, &y).unwrap();
    for next in (19_200..19_207).map(f64::from) {
        assert_near(
            &model,
            &[next * day],
            5.0 * f64::from(is_saturday(next)),
            0.3,
        );
    }
}

#[test]
fn each_kind_of_target_gets_its_link_and_predicts_its_mean() {
    let score = |x: &[f64]| 4.0 * (x[0] + x[1] - x[2] - x[3]);
    let odds = Table::draw(4, 700, 5, |x, rng| {
        f64::from(rng.random_bool(1.0 / (1.0 + (-score(x)).exp())))
    });
    let counts = Table::draw(4, 700, 6, |x, rng| {
        rng.sample(Poisson::new((score(x) / 2.0).exp()).unwrap())
    });
    let sizes = Table::draw(4, 700, 7, |x, rng| {
        (score(x) / 2.0 + 0.7 * gauss(rng) - 0.245).exp()
    });
    for (table, family, link, mean) in [
        (odds, Family::Binary, Link::Logit, 0.731),
        (counts, Family::Count, Link::Log, 1.649),
        (sizes, Family::Positive, Link::Log, 1.649),
    ] {
        let (model, x) = (table.fit(), [0.625, 0.625, 0.5, 0.5]);
        assert_eq!(
            (model.family().unwrap(), model.link().unwrap()),
            (family, link)
        );
        assert_near(&model, &x, mean, 0.15 * mean);
        assert!(
            model
                .predict_interval(&[0.0, 0.0, 1.0, 1.0], 0.99)
                .unwrap()
                .0
                >= 0.0
        );
        let (sum, found) = (
            model.predict_terms(&x).unwrap().iter().sum::<f64>(),
            model.predict_one(&x).unwrap(),
        );
        let linked = if link == Link::Log {
            found
        } else {
            found / (1.0 - found)
        }
        .ln();
        assert!((sum - linked).abs() < 1e-9);
    }
}

#[test]
fn three_inputs_that_act_at_once_are_found_among_eight() {
    let truth = |x: &[f64]| (5.0 * x[0]).sin() * (5.0 * x[1]).cos() * (4.0 * x[2] - 2.0);
    let wide = Table::draw(8, 1200, 8, |x, rng| truth(x) + 0.1 * gauss(rng));
    let x = wide.x.chunks(8).flat_map(|x| &x[..3]).copied().collect();
    let narrow = Table {
        inputs: 3,
        x,
        y: wide.y.clone(),
    };
    let (wide, narrow) = (risk(&wide.fit(), truth), risk(&narrow.fit(), truth));
    assert!(wide < 2.0 * narrow, "{wide} against {narrow}");
}

#[test]
fn hundreds_of_irrelevant_inputs_cost_little() {
    let truth = |x: &[f64]| (6.0 * x[7]).sin() + 2.0 * x[290];
    let model = Table::draw(300, 400, 9, |x, rng| truth(x) + 0.2 * gauss(rng)).fit();
    let error = risk(&model, truth);
    assert!(error < 0.01, "{error}");
    let terms: Vec<_> = model.effects().unwrap().terms().take(2).collect();
    assert_eq!(terms, [[7], [290]]);
}
