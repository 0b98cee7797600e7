//! The optimiser for any model.

use ocl::{Error, Optimizer};
use rand::RngExt;
use serde_json::json;

/// More than one block of the kernel, and no multiple of a vector's width.
const SIZE: usize = 133;

fn goal(index: usize) -> f64 {
    (index as f64).sin() * 3.0
}

/// The noisy gradient of a quadratic whose curvatures differ a hundredfold.
fn gradient(parameters: &[f64], step: u64) -> Vec<f64> {
    let mut rng = crate::rng(step);
    let slope = |(i, value): (usize, &f64)| {
        (value - goal(i) + rng.random_range(-1.0..1.0)) * 10_f64.powi(i as i32 % 3)
    };
    parameters.iter().enumerate().map(slope).collect()
}

fn wide(values: &[f32]) -> Vec<f64> {
    values.iter().map(|&value| value.into()).collect()
}

fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

/// The mean squared error of the average after 1000 steps in `f32`. `tamper` may change a gradient.
fn error(start: f32, mut tamper: impl FnMut(u64, &mut [f32])) -> f64 {
    let (mut optimizer, mut parameters) = (Optimizer::new(), [start; SIZE]);
    for step in 0..1000 {
        let mut gradient = narrow(&gradient(&wide(&parameters), step));
        tamper(step, &mut gradient);
        optimizer.step(&mut parameters, &gradient).unwrap();
    }
    optimizer.average_into(&mut parameters).unwrap();
    let square = |(i, value): (usize, f64)| (value - goal(i)).powi(2);
    wide(&parameters)
        .into_iter()
        .enumerate()
        .map(square)
        .sum::<f64>()
        / SIZE as f64
}

/// The variance of the mean of 1000 readings: no estimate does better.
const LEAST_ERROR: f64 = 1.0 / 3000.0;

/// In a stiff direction the average moves as if it weighed step `t` by `t^(3.5 / 0.3 - 1)`, which
/// has 6.1 times the variance of the plain mean.
#[test]
fn it_nears_the_least_error_from_any_start() {
    for start in [0.0, 1e-6, 1.0, -300.0] {
        let error = error(start, |_, _| {});
        assert!(error < 7.0 * LEAST_ERROR, "{error} from {start}");
    }
}

#[test]
fn an_outlier_does_no_lasting_harm() {
    let clean = error(0.0, |_, _| {});
    for at in [0, 1, 2, 3, 4, 30, 500, 999] {
        for (size, count) in [(1e19, 1), (-1e19, SIZE), (f32::MAX, SIZE), (1e4, SIZE)] {
            let error = error(0.0, |step, gradient| {
                if step == at {
                    gradient[..count].fill(size);
                }
            });
            assert!(error < 1.3 * clean, "{error} after {size} in step {at}");
        }
    }
}

#[test]
fn it_follows_a_lasting_change_in_the_size_of_the_gradients() {
    let error = error(0.0, |step, gradient| {
        let factor = if step < 10 { 1e-9 } else { 1.0 };
        gradient.iter_mut().for_each(|slope| *slope *= factor);
    });
    assert!(error < 10.0 * LEAST_ERROR, "{error}");
}

#[test]
fn tiny_gradients_in_the_warm_up_do_not_hold_the_threshold_down() {
    // As in a classifier that is sure of most rows, and wrong on a few.
    let error = error(0.0, |step, gradient| {
        let factor = if step % 3 == 0 { 1.0 } else { 1e-15 };
        gradient.iter_mut().for_each(|slope| *slope *= factor);
    });
    assert!(error < 3.0 * 7.0 * LEAST_ERROR, "{error}");
}

#[test]
fn the_units_do_not_matter() -> Result<(), Error> {
    let run = |length: f64, loss: f64| -> Result<Vec<f64>, Error> {
        let (mut optimizer, mut parameters) = (Optimizer::new(), vec![0.1 * length; SIZE]);
        let plain = |values: &[f64]| {
            values
                .iter()
                .map(|value| value / length)
                .collect::<Vec<_>>()
        };
        for step in 0..100 {
            let mut gradient = gradient(&plain(&parameters), step);
            gradient
                .iter_mut()
                .for_each(|slope| *slope *= loss / length);
            optimizer.step(&mut parameters, &gradient)?;
        }
        Ok(plain(&parameters))
    };
    let expected = run(1.0, 1.0)?;
    for (length, loss) in [(1.0, 1e-250), (1.0, 1e250), (1e-40, 1.0), (1e40, 7.0)] {
        for (&actual, &expected) in run(length, loss)?.iter().zip(&expected) {
            crate::assert_close(actual, expected, 1e-8);
        }
    }
    Ok(())
}

/// The rule as documented, with `z` stored and in the gradients' own units. No gradient here is clipped.
#[test]
fn the_kernel_matches_a_plain_version() -> Result<(), Error> {
    let (start, decay) = (0.5, 0.01);
    let mut optimizer = Optimizer::new().with_weight_decay(decay)?;
    let [mut parameters, mut x, mut z] = [[start; SIZE]; 3];
    let (mut squares, mut clock, mut largest, mut distance) = ([0.0; SIZE], 0.0, 0.0_f64, 0.0);
    for step in 0..200 {
        let y: [f64; SIZE] = std::array::from_fn(|i| x[i] + 0.3 * (z[i] - x[i]));
        let gradient = gradient(&y, step);
        optimizer.step(&mut parameters, &gradient)?;

        let shared = 0.9 * distance + 0.2 * start;
        let discount = (largest / shared).min(1.0).sqrt();
        (largest, clock) = (largest.max(shared), discount * clock + 1.0);
        let keep = if step < 4 { 0.0 } else { discount };
        squares = std::array::from_fn(|i| keep * squares[i] + gradient[i] * gradient[i]);
        let epsilon = 1e-3 * (squares.iter().sum::<f64>() / SIZE as f64).sqrt();
        for i in 0..SIZE {
            let radius = (shared + 1.4 * f64::powf(clock, -0.2) * (x[i] - start).abs())
                * (clock / (clock + 7.0)).sqrt();
            z[i] -= radius
                * (gradient[i] / (squares[i].sqrt() + epsilon) + decay * y[i] / clock.sqrt());
            x[i] += (z[i] - x[i]) * 3.5 / (clock + 2.5);
        }
        let roots = squares.map(f64::sqrt);
        let moved = (0..SIZE).map(|i| roots[i] * (x[i] - start).abs());
        distance = moved.sum::<f64>() / roots.iter().sum::<f64>();
    }
    optimizer.average_into(&mut parameters)?;
    for (&actual, &expected) in parameters.iter().zip(&x) {
        crate::assert_close(actual, expected, 1e-8);
    }
    Ok(())
}

#[test]
fn only_weight_decay_moves_a_parameter_with_no_gradient() -> Result<(), Error> {
    for (decay, low, high) in [(0.0, 2.0, 2.0), (0.01, 0.1, 1.8), (f64::MAX, -0.01, 0.01)] {
        let mut optimizer = Optimizer::new().with_weight_decay(decay)?;
        let mut parameters = [2.0_f32, 1.0];
        for step in 0..300 {
            let slope = if step < 5 { 0.0 } else { parameters[1] - 3.0 };
            optimizer.step(&mut parameters, &[0.0, slope])?;
        }
        assert!(
            (low..=high).contains(&parameters[0]),
            "{parameters:?} at {decay}"
        );
    }
    assert!(Optimizer::<f32>::new().with_weight_decay(-1.0).is_err());
    Ok(())
}

#[test]
fn training_goes_on_from_changed_parameters() -> Result<(), Error> {
    let (mut optimizer, mut parameters) = (Optimizer::new(), [0.5_f64; 2]);
    for step in 1..=1000 {
        let gradient = [parameters[0] - 5.0, parameters[1] + 5.0];
        optimizer.step(&mut parameters, &gradient)?;
        parameters[1] = parameters[1].max(0.0);
        if step % 50 == 0 {
            optimizer.average_into(&mut parameters)?;
        }
    }
    assert!(
        (parameters[0] - 5.0).abs() < 1e-3 && parameters[1].abs() < 0.05,
        "{parameters:?}"
    );
    Ok(())
}

#[test]
fn bad_input_changes_nothing() -> Result<(), Error> {
    let (mut optimizer, mut parameters) = (Optimizer::new(), vec![1.0_f32; SIZE]);
    let legal = vec![0.5; SIZE];
    for step in 0..6 {
        let before = (optimizer.clone(), parameters.clone());
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            let mut spoilt = [&legal[1..], &[bad]].concat();
            let refusal = optimizer.step(&mut parameters, &spoilt).unwrap_err();
            assert!(refusal.to_string().starts_with("gradient must be finite"));
            let refusal = optimizer.step(&mut spoilt, &legal).unwrap_err();
            assert!(refusal.to_string().starts_with("parameter must be"));
        }
        assert!(optimizer.step(&mut parameters, &legal[1..]).is_err());
        if step > 0 {
            assert!(optimizer.step(&mut parameters[1..], &legal[1..]).is_err());
            assert!(optimizer.average_into(&mut parameters[1..]).is_err());
        } else {
            optimizer.average_into(&mut parameters)?;
        }
        assert_eq!((&optimizer, &parameters), (&before.0, &before.1));
        optimizer.step(&mut parameters, &legal)?;
    }
    Optimizer::<f64>::new().step(&mut [], &[])
}

#[test]
fn extreme_runs_stay_finite_and_can_be_saved() -> Result<(), Error> {
    let sizes = [0.0, 1e-45, 2e-38, 1e-20, 1.0, 1e19, f32::MAX];
    for first in sizes {
        for then in sizes {
            let (mut optimizer, mut parameters) = (Optimizer::new(), [0.0, 0.0, 1e-30_f32]);
            for step in 0..1500 {
                let size = if step < 6 { first } else { then };
                // Refused if the last step left a parameter that is not finite.
                optimizer.step(&mut parameters, &[size, 0.0, -size])?;
            }
            let saved = postcard::to_stdvec(&optimizer).unwrap();
            assert_eq!(postcard::from_bytes(&saved), Ok(optimizer));
        }
    }
    Ok(())
}

#[test]
fn it_resumes_bit_for_bit_and_refuses_damage() -> Result<(), Box<dyn std::error::Error>> {
    let mut unbroken = (
        Optimizer::new().with_weight_decay(0.01)?,
        vec![0.1_f32; SIZE],
    );
    let mut resumed = unbroken.clone();
    for step in 0..40 {
        resumed = serde_json::from_str(&serde_json::to_string(&resumed)?)?;
        resumed = postcard::from_bytes(&postcard::to_stdvec(&resumed)?)?;
        for (optimizer, parameters) in [&mut unbroken, &mut resumed] {
            let gradient = narrow(&gradient(&wide(parameters), step));
            optimizer.step(parameters, &gradient)?;
        }
        assert_eq!(resumed, unbroken);
    }
    assert!(postcard::to_stdvec(&resumed.0)?.len() < 12 * SIZE + 100);
    for (path, value, cause) in [
        ("/squares/3", json!(-1.0), "sum of squares"),
        ("/average/0", json!(1e30), "average"),
        ("/start", json!([0.0]), "values"),
        ("/steps", json!(0), "no step"),
        ("/distance", json!(1e50), "distance"),
        ("/threshold/typical", json!(0.0), "typical"),
    ] {
        let mut damaged = serde_json::to_value(&resumed.0)?;
        *damaged.pointer_mut(path).unwrap() = value;
        let refusal = serde_json::from_value::<Optimizer>(damaged).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{path}: {refusal}");
    }
    Ok(())
}
