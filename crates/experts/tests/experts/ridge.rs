//! Ridge against its closed form.

use experts::*;
use nalgebra::{DMatrix, DVector};

use crate::{assert_close, history, loss_from, random_rows, without_oracles};

#[test]
fn the_weights_solve_the_penalised_least_squares_problem() {
    for forgetting in [0.0, 0.05] {
        let ridge = Ridge::new(3, StandardLoss::SQUARE)
            .unwrap()
            .with_penalty(0.7)
            .unwrap();
        let mut ridge = ridge.with_forgetting(forgetting).unwrap();
        let (mut gram, mut moments) = (DMatrix::<f64>::zeros(3, 3), DVector::<f64>::zeros(3));
        for row in random_rows(0, 50, 4) {
            let system = &gram + 0.7 * DMatrix::<f64>::identity(3, 3);
            let weights: DVector<f64> = system.lu().solve(&moments.add_scalar(0.7 / 3.0)).unwrap();
            let forecasts = DVector::from_column_slice(&row[..3]);
            assert_close(
                &[ridge.learn(&row[..3], row[3]).unwrap()],
                &[weights.dot(&forecasts)],
                1e-9,
            );
            assert_close(ridge.played(), weights.as_slice(), 1e-9);
            gram = (1.0 - forgetting) * gram + &forecasts * forecasts.transpose();
            moments = (1.0 - forgetting) * moments + row[3] * forecasts;
        }
    }
}

#[test]
fn a_blend_that_is_not_convex_is_found_at_any_scale_and_level_under_any_loss() {
    for (level, scale) in [(0.0, 1.0), (1e10, 1.0), (0.0, 1e-60), (0.0, 1e60)] {
        let row = |x: &Vec<f64>| {
            let target = 2.0 * x[0] - x[1] + 0.1 * (x[2] - 0.5);
            // Twins make the problem singular.
            [x[0], x[1], x[1], target]
                .map(|value| level + scale * value)
                .to_vec()
        };
        let rows: Vec<_> = random_rows(1, 2000, 3).iter().map(row).collect();
        for loss in [StandardLoss::SQUARE, StandardLoss::ABSOLUTE] {
            let report = without_oracles(Method::Ridge)
                .with_loss(loss)
                .run(&history(&rows))
                .unwrap();
            assert_close(&report.final_weights, &[2.0, -0.5, -0.5], 0.02);
            let noise = (0.1 * scale).powi(2) / 12.0;
            assert!(
                loss_from(1000, &report.predictions, &rows) < 1.15 * noise,
                "{level} {scale} {loss}"
            );
        }
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let mut ridge = Ridge::new(2, StandardLoss::ABSOLUTE).unwrap();
    ridge.learn(&[1.0, 2.0], 3.0).unwrap();
    let before = serde_json::to_string(&ridge).unwrap();
    assert_eq!(
        ridge.learn(&[1.0, -1e200], 3.0),
        Err(Error::Overflow { value: -1e200 })
    );
    assert_eq!(ridge.learn(&[None, None], 3.0), Err(Error::AllAsleep));
    assert_eq!(serde_json::to_string(&ridge).unwrap(), before);
    for (good, bad) in [
        ("\"gram\":[", "\"gram\":[1,"),
        ("\"rows\":1", "\"rows\":-1"),
        ("[0.5,0.5]", "[]"),
    ] {
        assert!(
            serde_json::from_str::<Ridge>(&before.replace(good, bad)).is_err(),
            "{bad}"
        );
    }
    assert!(ridge.with_penalty(0.0).is_err());
    let error = without_oracles(Method::Boa)
        .with_penalty(1.0)
        .run(&history(&random_rows(0, 3, 3)));
    assert_eq!(error.unwrap_err().to_string(), "boa takes no penalty");
}
