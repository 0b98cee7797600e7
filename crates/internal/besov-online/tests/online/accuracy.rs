//! Errors are held against the noise variance, 0.09, or against the same stream without its fault.

use besov_online::{Learner, Settings};

use crate::{Draws, Row, error, mean, play, stream, wave};

const NOISE: f64 = 0.3;

#[test]
fn it_learns_smooth_functions_at_about_the_cost_of_their_parameters() {
    // Least squares with p terms has the error 0.09 p / n.
    let terms = |error: f64| error * 3000.0 / (NOISE * NOISE);
    assert!(terms(error(&stream(1, 4000, NOISE, |x, _| wave(x)))) < 25.0);
    assert!(terms(error(&stream(2, 4000, NOISE, |x, _| x[0] * x[1]))) < 25.0);
    assert!(
        terms(error(
            &stream(3, 4000, NOISE, |x, _| x[0] * x[1] - x[2] * x[2])
        )) < 40.0
    );
}

#[test]
fn it_is_sharp_at_a_jump_and_exact_without_noise() {
    let (learner, _) = play(
        Settings::new(1),
        &stream(1, 4000, 0.1, |x, _| f64::from(x[0] > 0.37)),
    );
    assert!(learner.predict(&[0.367]).unwrap() < 0.15 && learner.predict(&[0.373]).unwrap() > 0.85);
    assert!(error(&stream(1, 4000, 0.0, |x, _| wave(x))) < 1e-7);
}

#[test]
fn it_follows_sudden_slow_and_local_drift() {
    let bump = |x: &[f64]| 2.0 * (-((x[0] - 0.3) / 0.05).powi(2)).exp();
    // A learner that never forgot would have errors of about 0.6, 0.5 and 0.08.
    assert!(
        error(&stream(1, 6000, NOISE, |x, t| if t < 0.4 {
            wave(x)
        } else {
            -wave(x)
        })) < 0.006
    );
    assert!(error(&stream(1, 6000, NOISE, |x, t| (9.0 * x[0] + 3.0 * t).sin())) < 0.015);
    assert!(
        error(&stream(1, 6000, NOISE, |x, t| wave(x)
            + f64::from(t > 0.4) * bump(x)))
            < 0.01
    );
    assert!(
        error(&stream(6, 6000, NOISE, |x, t| 4.0 * t * x[0]
            - 3.0 * (1.0 - t) * x[5]))
            < 0.02
    );
}

#[test]
fn a_target_may_leave_its_range_or_a_constant() {
    assert!(
        error(&stream(1, 4000, NOISE, |x, t| wave(x)
            + if t < 0.25 { 0.0 } else { 1e6 }))
            < 0.03
    );
    let mut rows = stream(1, 4000, NOISE, |x, _| wave(x));
    rows[..1000].iter_mut().for_each(|row| row.y = 0.0);
    assert!(error(&rows) < 0.006);
}

#[test]
fn sorted_rows_give_the_whole_function() {
    let function = |x: &[f64]| wave(x) + f64::from(x[0] > 0.6);
    for direction in [1.0, -1.0] {
        let mut rows = stream(1, 4000, NOISE, |x, _| function(x));
        rows.sort_by(|a, b| (direction * a.x[0]).total_cmp(&(direction * b.x[0])));
        let (learner, ahead) = play(Settings::new(1), &rows);
        let behind = mean(
            rows.iter()
                .map(|row| (learner.predict(&row.x).unwrap() - row.truth).powi(2)),
        );
        assert!(ahead < 0.012 && behind < 0.003, "{ahead} {behind}");
    }
}

#[test]
fn a_clock_beside_another_input_does_not_hide_it() {
    let mut rows = stream(2, 4000, NOISE, |x, t| wave(&x[1..]) + 3.0 * t);
    (0..)
        .zip(&mut rows)
        .for_each(|(second, row)| row.x[0] = 1.7e9 + f64::from(second));
    assert!(error(&rows) < 0.01, "{}", error(&rows));
}

#[test]
fn inputs_that_wander_with_the_target_explain_its_changes() {
    let (mut draws, mut walks) = (Draws::new(1), [0.0; 4]);
    let row = |_| {
        walks.iter_mut().for_each(|walk| *walk += draws.normal());
        let truth = 3.0 * walks[0] - 2.0 * walks[1] + walks[2] + walks[3];
        Row {
            x: walks[..3].to_vec(),
            y: truth,
            truth,
        }
    };
    // The hidden walk's step costs 1, and the last target alone would have 15.
    let error = error(&(0..3000).map(row).collect::<Vec<_>>());
    assert!(error < 1.4, "{error}");
}

#[test]
fn one_wild_row_does_no_lasting_harm_wherever_it_falls() {
    let faults: [fn(&mut Row); 3] = [
        |row| row.y = 1e12,
        |row| row.x[0] = -1e12,
        |row| (row.x[0], row.y) = (7.0, -1e100),
    ];
    for inputs in [1, 4] {
        let clean = stream(inputs, 2000, NOISE, |x, _| wave(x));
        let usual = error(&clean);
        for at in [0, 1, 7, 15, 16, 100, 900] {
            for (kind, fault) in faults.iter().enumerate() {
                let mut rows = clean.clone();
                fault(&mut rows[at]);
                assert!(
                    error(&rows) < 3.0 * usual,
                    "{inputs} inputs, fault {kind} at {at}: {} against {usual}",
                    error(&rows)
                );
            }
        }
    }
}

#[test]
fn heavy_tails_are_clipped_and_skewed_noise_keeps_its_mean() {
    let mut draws = Draws::new(1);
    let mut with = |noise: fn(&mut Draws) -> f64| {
        let mut rows = stream(1, 8000, 0.0, |x, _| wave(x));
        rows.iter_mut()
            .for_each(|row| row.y += NOISE * noise(&mut draws));
        error(&rows)
    };
    assert!(with(|draws| draws.normal() / draws.normal()) < 0.01);
    // Learning the median would cost 0.09.
    assert!(with(|draws| if draws.uniform() < 0.1 { 9.0 } else { -1.0 }) < 0.01);
}

#[test]
fn many_inputs_give_a_sum_of_terms_and_their_pairs() {
    let rows = stream(8, 5000, NOISE, |x, _| {
        wave(x) + x[7] + 8.0 * (x[2] - 0.5) * (x[5] - 0.5)
    });
    let (learner, error) = play(Settings::new(8), &rows);
    assert!(error < 0.006, "{error}");
    let summary = learner.summary().unwrap();
    assert_eq!(summary.terms[8..], [[2, 5]]);
    assert!(
        (summary.noise / NOISE - 1.0).abs() < 0.1 && summary.error > summary.noise,
        "{summary:?}"
    );
}

#[test]
fn inputs_that_are_nearly_equal_do_not_unsettle_the_terms() {
    let mut rows = stream(24, 2000, NOISE, |x, _| wave(x));
    for row in &mut rows {
        let first = row.x[0];
        row.x[1..].iter_mut().for_each(|x| *x = first + 0.01 * *x);
    }
    assert!(error(&rows) < 0.03, "{}", error(&rows));
}

#[test]
fn levels_may_appear_at_any_time_and_switch_a_curve() {
    let level = |x: &[f64], t: f64| (x[1] * (3.0 + 30.0 * t)).floor();
    let function = |x: &[f64], level: f64| {
        (level * level).sin() + if level == 1.0 { -wave(x) } else { wave(x) }
    };
    let mut rows = stream(2, 8000, NOISE, |x, t| function(x, level(x, t)));
    (0..)
        .zip(&mut rows)
        .for_each(|(index, row)| row.x[1] = level(&row.x, f64::from(index) / 8000.0));
    let (learner, error) = play(Settings::new(2).categories([1]), &rows);
    assert!(error < 0.025, "{error}");
    let switched = learner.predict(&[0.17, 1.0]).unwrap() - function(&[0.17], 1.0);
    assert!(switched.abs() < 0.3, "{switched} {error}");
    assert!((learner.predict(&[0.17, 1000.0]).unwrap() - wave(&[0.17])).abs() < 0.5);
}

#[test]
fn a_missing_input_is_a_case_of_its_own() {
    for inputs in [1, 2, 5] {
        let lacks = |x: &[f64]| (1000.0 * x[0]).fract() < 0.2;
        let others = |x: &[f64]| if inputs > 1 { wave(&x[1..]) } else { 0.0 };
        let mut rows = stream(inputs, 5000, NOISE, |x, _| {
            others(x) + if lacks(x) { 2.0 } else { x[0] }
        });
        rows.iter_mut()
            .filter(|row| lacks(&row.x))
            .for_each(|row| row.x[0] = f64::NAN);
        assert!(error(&rows) < 0.005, "{inputs}: {}", error(&rows));
    }
}

#[test]
fn weights_are_precisions() {
    let errors = [true, false].map(|weighted| {
        let (mut learner, mut draws) = (Learner::new(Settings::new(1)).unwrap(), Draws::new(2));
        for _ in 0..4000 {
            let (x, precision) = (
                draws.point(1),
                if draws.uniform() < 0.2 {
                    400.0
                } else {
                    1.0_f64
                },
            );
            let y = wave(&x) + draws.normal() / precision.sqrt();
            learner
                .learn_weighted(&x, y, if weighted { precision } else { 1.0 })
                .unwrap();
        }
        mean(
            (0..200)
                .map(|i| [f64::from(i) / 200.0])
                .map(|x| (learner.predict(&x).unwrap() - wave(&x)).powi(2)),
        )
    });
    assert!(errors[0] < 0.1 * errors[1], "{errors:?}");
}

#[test]
fn the_units_do_not_matter() {
    let rows = stream(2, 500, NOISE, |x, _| wave(x) + x[1]);
    let (plain, _) = play(Settings::new(2), &rows);
    for unit in [2_f64.powi(-200), 2_f64.powi(200)] {
        let scaled = |row: &Row| Row {
            x: vec![unit * row.x[0], row.x[1] / unit],
            y: unit * row.y,
            truth: 0.0,
        };
        let (other, _) = play(
            Settings::new(2),
            &rows.iter().map(scaled).collect::<Vec<_>>(),
        );
        assert_eq!(
            other.predict(&[0.3 * unit, 0.6 / unit]).unwrap() / unit,
            plain.predict(&[0.3, 0.6]).unwrap()
        );
    }
}
