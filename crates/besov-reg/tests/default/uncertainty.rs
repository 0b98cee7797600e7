//! Intervals away from the rows and at the limits of a target, and bands, against the truth that made the rows.

use besov_reg::{Regressor, Rows, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Table, gauss, wave};

fn holds((low, high): (f64, f64), value: f64) -> f64 {
    f64::from((low..=high).contains(&value))
}

fn width(regressor: &Regressor, x: &[f64]) -> f64 {
    let (low, high) = regressor.predict_interval(x, 0.9).unwrap();
    high - low
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// The rows of a table whose inputs pass a test.
fn part(table: &Table, keeps: impl Fn(&[f64]) -> bool) -> Table {
    let rows = table.x.chunks(table.inputs).zip(&table.y);
    let (x, y): (Vec<&[f64]>, Vec<f64>) = rows.filter(|row| keeps(row.0)).unzip();
    Table {
        inputs: table.inputs,
        x: x.concat(),
        y,
    }
}

#[test]
fn random_walks_are_covered_in_a_gap_and_beyond_the_end() {
    let shares = Vec::from_iter((0..24).map(|seed| {
        let (mut rng, mut level) = (ChaCha8Rng::seed_from_u64(seed), 0.0);
        let step = |_| {
            level += gauss(&mut rng);
            level + 0.3 * gauss(&mut rng)
        };
        let walk = Table {
            inputs: 1,
            x: (0..300).map(f64::from).collect(),
            y: (0..300).map(step).collect(),
        };
        let regressor = part(&walk, |x| x[0] < 100.0 || (150.0..250.0).contains(&x[0])).fit();
        let covered = |t: usize| {
            holds(
                regressor.predict_interval(&walk.x[t..=t], 0.9).unwrap(),
                walk.y[t],
            )
        };
        [100..150, 250..300].map(|days| mean(days.map(covered)))
    }));
    for place in 0..2 {
        let share = mean(shares.iter().map(|shares| shares[place]));
        assert!((0.82..0.98).contains(&share), "{place}: {share}");
    }
}

#[test]
fn a_line_widens_only_where_it_goes_on_and_the_fit_does_not() {
    let line = Table::draw(1, 600, 1, |x, rng| 5.0 * x[0] - 2.0 + 0.3 * gauss(rng));
    let regressor = part(&line, |x| (x[0] - 0.5).abs() > 0.15).fit();
    assert!(width(&regressor, &[0.5]) < 1.2 * width(&regressor, &[0.2]));
    let (low, high) = regressor.predict_interval(&[1.5], 0.9).unwrap();
    assert!(low > 2.0 && (5.5..7.0).contains(&high), "{low} {high}");
}

#[test]
fn a_hole_in_a_rough_surface_widens_the_interval() {
    let ripples = |x: &[f64]| (14.0 * x[0]).sin() * (11.0 * x[1]).cos();
    let table = Table::draw(2, 900, 1, |x, rng| ripples(x) + 0.05 * gauss(rng));
    let regressor = part(&table, |x| x[0] < 0.55 || x[1] < 0.55).fit();
    assert!(width(&regressor, &[0.85, 0.85]) > 3.0 * width(&regressor, &[0.3, 0.3]));
}

#[test]
fn hours_never_observed_have_wide_intervals() {
    const HOUR: f64 = 3600.0;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let hours = (0..24 * 30)
        .filter(|hour| (8..18).contains(&(hour % 24)))
        .map(f64::from);
    let daily = |hour: f64| 5.0 * (std::f64::consts::TAU * hour / 24.0).sin();
    let (x, y): (Vec<f64>, Vec<f64>) = hours
        .map(|hour| (hour * HOUR, daily(hour) + 0.2 * gauss(&mut rng)))
        .unzip();
    for settings in [Settings::new(), Settings::new().times([0])] {
        let regressor = Regressor::fit(1, settings, &x, &y).unwrap();
        let [noon, night] = [12.0, 2.0].map(|hour| width(&regressor, &[(240.0 + hour) * HOUR]));
        assert!(night > 3.0 * noon && noon < 1.0, "{noon} {night}");
    }
}

#[test]
fn a_table_widens_outside_an_input_that_matters_and_at_a_new_level() {
    let effect = |x: &[f64]| 4.0 * x[0] + [0.0, 3.0, -2.0, 1.0][(4.0 * x[4]) as usize];
    let mut table = Table::draw(5, 300, 1, |x, rng| effect(x) + 0.2 * gauss(rng));
    table
        .x
        .iter_mut()
        .skip(4)
        .step_by(5)
        .for_each(|x| *x = (4.0 * *x).floor());
    let regressor = Regressor::fit(5, Settings::new().categories([4]), &table.x, &table.y).unwrap();
    let usual = width(&regressor, &[0.5, 0.5, 0.5, 0.5, 1.0]);
    assert!(width(&regressor, &[0.5, 2.0, 0.5, 0.5, 1.0]) < 1.5 * usual);
    assert!(width(&regressor, &[0.5, 0.5, 0.5, 0.5, 9.0]) > 5.0 * usual);
    let outside = regressor
        .predict_interval(&[2.0, 0.5, 0.5, 0.5, 1.0], 0.9)
        .unwrap();
    assert_eq!(holds(outside, 11.0), 1.0, "{outside:?}");
}

#[test]
fn limits_stay_within_what_the_target_can_be() {
    type Case = (fn(f64) -> f64, fn(f64) -> bool);
    let cases: [Case; 4] = [
        (|y| f64::from(y > 0.5), |end| (0.0..=1.0).contains(&end)),
        (
            |y| (0.3 * y + 0.5).clamp(0.0, 1.0),
            |end| (0.0..=1.0).contains(&end),
        ),
        (|y| y.exp().floor(), |end| end >= 0.0 && end.fract() == 0.0),
        (|y| (y + 1.2).abs() + 0.01, |end| end > 0.0),
    ];
    for (case, (target, is_possible)) in cases.into_iter().enumerate() {
        let draw =
            |rows, seed| Table::draw(1, rows, seed, |x, rng| target(wave(x) + 0.5 * gauss(rng)));
        let (regressor, fresh) = (draw(400, 1).fit(), draw(2000, 2));
        let interval = |x: f64| regressor.predict_interval(&[x], 0.9).unwrap();
        for x in (-50..150).map(|step| f64::from(step) / 100.0) {
            assert!(
                is_possible(interval(x).0) && is_possible(interval(x).1),
                "{case} at {x}: {:?}",
                interval(x)
            );
        }
        let share = mean(
            fresh
                .x
                .iter()
                .zip(&fresh.y)
                .map(|(&x, &y)| holds(interval(x), y)),
        );
        assert!(share > 0.86, "{case}: {share}");
    }
}

/// The share of some points at which a 95% band holds the truth, over several fits.
fn band_coverage(
    inputs: usize,
    fits: u64,
    fit: impl Fn(u64) -> Regressor,
    truth: impl Fn(&[f64]) -> f64,
) -> f64 {
    let probes = Table::draw(inputs, 200, u64::MAX, |x, _| truth(x));
    mean((0..fits).map(fit).map(|regressor| {
        let rows = probes.x.chunks(inputs).zip(&probes.y);
        mean(rows.map(|(x, &y)| holds(regressor.predict_band(x, 0.95).unwrap(), y)))
    }))
}

#[test]
fn a_band_holds_its_level_across_a_jump_under_uneven_noise() {
    let fit = |seed| {
        Table::draw(1, 150, seed, |x, rng| {
            wave(x) + (0.1 + 0.4 * x[0]) * gauss(rng)
        })
        .fit()
    };
    let share = band_coverage(1, 12, fit, wave);
    assert!((0.91..0.99).contains(&share), "{share}");
}

#[test]
fn a_band_holds_a_probability_and_the_function_of_a_table() {
    let chance = |x: &[f64]| 0.5 + 0.4 * (5.0 * x[0]).sin();
    let fit =
        |seed| Table::draw(1, 200, seed, |x, rng| f64::from(rng.random_bool(chance(x)))).fit();
    let share = band_coverage(1, 8, fit, chance);
    assert!(share > 0.88, "{share}");

    let sum = |x: &[f64]| (4.0 * x[0]).sin() + x[1] - x[2];
    let fit = |seed| Table::draw(4, 120, seed, |x, rng| sum(x) + 0.3 * gauss(rng)).fit();
    let share = band_coverage(4, 2, fit, sum);
    assert!(share > 0.88, "{share}");
}

#[test]
fn a_band_knows_that_groups_share_noise() {
    let line = |x: &[f64]| 2.0 * x[0];
    let fit = |seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let offsets = [(); 20].map(|()| gauss(&mut rng));
        let mut table = Table::draw(1, 200, 100 + seed, |x, rng| line(x) + 0.2 * gauss(rng));
        let groups: Vec<u64> = (0..200).map(|row| row % 20).collect();
        table
            .y
            .iter_mut()
            .zip(&groups)
            .for_each(|(y, &group)| *y += offsets[group as usize]);
        let mut regressor = Regressor::new(1, Settings::new()).unwrap();
        regressor
            .learn(Rows::new(&table.x, &table.y).groups(&groups))
            .unwrap();
        regressor
    };
    // The mean of 20 offsets has a deviation of 0.22. That of 200 independent rows would have 0.07.
    let (low, high) = fit(1).predict_band(&[0.5], 0.95).unwrap();
    assert!((0.15..0.4).contains(&((high - low) / 3.92)), "{low} {high}");
}

#[test]
fn a_band_is_that_of_the_rows_that_were_fitted() {
    let table = Table::wave(1, 60, 1);
    let (fitted, mut later) = (table.fit(), table.fit());
    later.learn_one(&[7.0], 3.0).unwrap();
    assert_eq!(
        later.predict_band(&[0.3], 0.9).unwrap(),
        fitted.predict_band(&[0.3], 0.9).unwrap()
    );
    assert!(
        fitted.predict_band(&[0.3], 1.0).is_err() && fitted.predict_band(&[f64::NAN], 0.9).is_err()
    );
}

#[test]
fn a_season_that_the_fit_carries_across_a_gap_is_not_in_doubt() {
    let table = Table::draw(1, 600, 1, |x, rng| {
        3.0 * (120.0 * x[0]).sin() + 0.3 * gauss(rng)
    });
    let regressor = part(&table, |x| (x[0] - 0.45).abs() > 0.07).fit();
    assert!(width(&regressor, &[0.45]) < 2.0 * width(&regressor, &[0.2]));
    assert!(width(&regressor, &[1.1]) > 5.0);
}
