//! `LinearModel`, against the coefficients that made its rows.

use ocl::{Error, LinearLoss, LinearModel};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Poisson, StandardNormal};

use crate::rng;

const LOSSES: [LinearLoss; 4] = [
    LinearLoss::Square,
    LinearLoss::Logistic,
    LinearLoss::Poisson,
    LinearLoss::Pinball(0.9),
];
const TRUTH: [f64; 3] = [0.8, -0.5, 0.3];
const INTERCEPT: f64 = -0.4;
/// The standard normal distribution's quantile at 0.9.
const NORMAL_QUANTILE: f64 = 1.281_551_6;

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// Rows of two correlated features and a yes/no one, with the noise that suits the loss.
fn rows(loss: LinearLoss, count: usize) -> Vec<([f64; 3], f64)> {
    let mut rng = rng(3);
    let row = |_| {
        let first = normal(&mut rng);
        let x = [
            first,
            0.8 * first + 0.6 * normal(&mut rng),
            f64::from(rng.random_bool(0.3)),
        ];
        let signal = INTERCEPT + x.iter().zip(TRUTH).map(|(x, w)| x * w).sum::<f64>();
        let target = match loss {
            LinearLoss::Logistic => f64::from(rng.random_bool(loss.response(signal))),
            LinearLoss::Poisson => rng.sample(Poisson::new(signal.exp()).unwrap()),
            LinearLoss::Pinball(_) => signal + normal(&mut rng) - NORMAL_QUANTILE,
            _ => signal + normal(&mut rng),
        };
        (x, target)
    };
    (0..count).map(row).collect()
}

fn train(
    loss: LinearLoss,
    rows: impl IntoIterator<Item = ([f64; 3], f64)>,
) -> (LinearModel, Vec<f64>) {
    let mut model = LinearModel::new(loss).unwrap();
    let learn = |(x, y): ([f64; 3], f64)| model.learn(&x, y).unwrap();
    let predictions = rows.into_iter().map(learn).collect();
    (model, predictions)
}

#[track_caller]
fn assert_near_the_truth(model: &LinearModel, tolerance: f64) {
    let found: Vec<f64> = model
        .coefficients()
        .iter()
        .map(|entry| entry.1)
        .chain([model.intercept()])
        .collect();
    let mut errors = found
        .iter()
        .zip(TRUTH.iter().chain(&[INTERCEPT]))
        .map(|(a, b)| (a - b).abs());
    assert!(
        found.len() == 4 && errors.all(|error| error < tolerance),
        "{:?}: {found:?}",
        model.loss()
    );
}

#[test]
fn each_loss_finds_the_coefficients() {
    for loss in LOSSES {
        assert_near_the_truth(&train(loss, rows(loss, 40_000)).0, 0.06);
    }
}

#[test]
fn the_coefficients_give_the_prediction() -> Result<(), Error> {
    let (model, _) = train(LinearLoss::Square, rows(LinearLoss::Square, 300));
    let x = [0.5, -0.25, 1.0];
    let sum: f64 = model
        .coefficients()
        .iter()
        .map(|&(index, value)| value * x[index])
        .sum();
    crate::assert_close(model.predict(&x)?, model.intercept() + sum, 1e-12);
    Ok(())
}

#[test]
fn units_and_shifts_change_no_prediction() {
    for loss in LOSSES {
        let (factor, shift) = match loss {
            LinearLoss::Square | LinearLoss::Pinball(_) => (1e-3, 1013.0),
            _ => (1.0, 0.0),
        };
        let raw = |([a, b, c], y): ([f64; 3], f64)| {
            ([1.7e9 + 1e3 * a, 1e-20 * b, -1e20 * c], shift + factor * y)
        };
        let plain = train(loss, rows(loss, 2000)).1;
        let moved = train(loss, rows(loss, 2000).into_iter().map(raw)).1;
        for (plain, moved) in plain.iter().zip(moved).skip(1) {
            assert!(
                (plain - (moved - shift) / factor).abs() < 1e-4,
                "{loss:?}: {plain} and {moved}"
            );
        }
    }
}

#[test]
fn a_feature_may_first_be_zero_late() {
    let mut rows = rows(LinearLoss::Square, 20_000);
    rows.sort_by_key(|(x, _)| x[2] == 0.0);
    assert_near_the_truth(&train(LinearLoss::Square, rows).0, 0.06);
}

#[test]
fn a_gross_error_leaves_no_mark() {
    for loss in [
        LinearLoss::Square,
        LinearLoss::Poisson,
        LinearLoss::Pinball(0.9),
    ] {
        for at in [0, 1, 2, 10, 3000] {
            let mut rows = rows(loss, 10_000);
            rows[at].1 = 1e19;
            rows[at + 50].0[1] = -1e19;
            assert_near_the_truth(&train(loss, rows).0, 0.15);
        }
    }
}

#[test]
fn weights_set_the_mean_and_their_units_do_not_matter() -> Result<(), Error> {
    for loss in [
        LinearLoss::Square,
        LinearLoss::Logistic,
        LinearLoss::Poisson,
    ] {
        for unit in [1e-9, 1.0, 1e9] {
            let mut model = LinearModel::new(loss)?;
            for _ in 0..2000 {
                model.learn_weighted::<f64>(&[], 1.0, unit)?;
                model.learn_weighted::<f64>(&[], 0.0, 3.0 * unit)?;
            }
            crate::assert_close(loss.response(model.predict::<f64>(&[])?), 0.25, 0.02);
        }
    }
    Ok(())
}

#[test]
fn it_follows_a_drifting_coefficient() {
    let mut rng = rng(5);
    let row = |t: i32| {
        let x = normal(&mut rng);
        (
            [x, 0.0, 0.0],
            (f64::from(t) / 1000.0).sin() * x + 0.1 * normal(&mut rng),
        )
    };
    let rows: Vec<_> = (0..20_000).map(row).collect();
    let predictions = train(LinearLoss::Square, rows.clone()).1;
    let squares = predictions
        .iter()
        .zip(&rows)
        .map(|(guess, row)| (guess - row.1).powi(2));
    // The noise alone gives 0.01, and the best fixed coefficient 0.51.
    assert!(squares.sum::<f64>() / 20_000.0 < 0.03);
}

#[test]
fn selection_keeps_just_the_features_with_an_effect() -> Result<(), Error> {
    let mut rng = rng(7);
    let mut model = LinearModel::with_selection(LinearLoss::Square)?;
    // The first row fixes the order, so that the second-order fit covers 3 and 70, but not 390.
    let all: Vec<_> = (0..400).map(|index| (index, 1.0)).collect();
    model.learn(&all, 0.0)?;
    for _ in 0..8000 {
        let row: Vec<_> = (0..20)
            .map(|_| (rng.random_range(0..400), normal(&mut rng)))
            .collect();
        let effects = row.iter().filter(|entry| [3, 70, 390].contains(&entry.0));
        let target = effects.map(|entry| entry.1).sum::<f64>() + 0.5 * normal(&mut rng);
        model.learn(&row, target)?;
    }
    let (indices, values): (Vec<_>, Vec<_>) = model.coefficients().into_iter().unzip();
    assert_eq!(indices, [3, 70, 390]);
    assert!(
        values.iter().all(|value| (value - 1.0).abs() < 0.15),
        "{values:?}"
    );
    Ok(())
}

#[test]
fn a_few_effects_among_many_features_are_learnt_fast() -> Result<(), Error> {
    let (mut rng, mut model, mut late_loss) = (rng(8), LinearModel::new(LinearLoss::Square)?, 0.0);
    for round in 0..10_000 {
        let row: Vec<_> = (0..20)
            .map(|_| (rng.random_range(0..1000_usize), normal(&mut rng)))
            .collect();
        let signal: f64 = row
            .iter()
            .filter(|entry| entry.0 % 20 == 0)
            .map(|entry| 3.0 * entry.1)
            .sum();
        let error = model.learn(&row, signal + normal(&mut rng))? - signal;
        late_loss += f64::from(round >= 8000) * error * error / 2000.0;
    }
    // The signal's variance is 9.
    assert!(late_loss < 0.3, "{late_loss}");
    Ok(())
}

#[test]
fn bad_input_is_named_and_changes_nothing() -> Result<(), Error> {
    let (mut model, _) = train(LinearLoss::Logistic, rows(LinearLoss::Logistic, 50));
    let before = model.clone();
    let refusals = [
        (model.learn(&[1.0, f64::NAN, 0.0], 1.0), "feature"),
        (model.learn(&[(9, 1.0), (8, 1e51)], 1.0), "1e51"),
        (model.learn(&[1.0, 2.0], 1.0), "expected 3 values"),
        (model.learn(&[(9, 1.0)], -1.0), "from 0 to 1"),
        (model.learn_weighted(&[(9, 1.0)], 1.0, -2.0), "weight"),
        (
            LinearModel::new(LinearLoss::Poisson)?.learn(&[1.0], -1.0),
            "not negative",
        ),
        (
            LinearModel::new(LinearLoss::Pinball(1.0)).map(|_| 0.0),
            "quantile",
        ),
    ];
    for (outcome, cause) in refusals {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
    model.learn_weighted(&[(9, 1.0)], 1.0, 0.0)?;
    assert_eq!(model, before);
    Ok(())
}

#[test]
fn damaged_state_is_refused_or_does_not_panic() {
    let (model, _) = train(LinearLoss::Pinball(0.9), rows(LinearLoss::Square, 40));
    let bytes = postcard::to_stdvec(&model).unwrap();
    for offset in 0..bytes.len() - 7 {
        for bad in [f64::NAN, f64::MAX, -1.0, 0.0] {
            let mut damaged = bytes.clone();
            damaged[offset..offset + 8].copy_from_slice(&bad.to_le_bytes());
            if let Ok(mut loaded) = postcard::from_bytes::<LinearModel>(&damaged) {
                for index in 0..6 {
                    let prediction = loaded.learn(&[(index, 2.0)], 1.0);
                    assert!(
                        prediction.ok().is_none_or(f64::is_finite),
                        "{bad} at {offset}"
                    );
                }
            }
        }
    }
}
