//! The rules shared with R's opera give its numbers.

use experts::{Aggregation, Aggregator, History, Method, OperaBoa};
use serde::Deserialize;

use crate::{assert_close, random_rows};

#[derive(Deserialize)]
struct Reference {
    targets: Vec<f64>,
    forecasts: Vec<Vec<f64>>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    confidences: Option<Vec<Vec<f64>>>,
    runs: Vec<Run>,
}

#[derive(Deserialize)]
struct Run {
    method: String,
    predictions: Vec<f64>,
    last_weights: Vec<f64>,
}

#[test]
fn predictions_and_weights_match() {
    let reference: Reference = serde_json::from_str(include_str!("data/opera.json")).unwrap();
    assert_eq!(
        reference
            .cases
            .iter()
            .map(|case| case.runs.len())
            .sum::<usize>(),
        16
    );
    for case in reference.cases {
        let mut history = History::new(5).unwrap();
        for (row, forecasts) in reference.forecasts.iter().enumerate() {
            let confidences = case
                .confidences
                .as_ref()
                .map_or(&[1.0; 5][..], |all| &all[row]);
            history
                .push_with_confidences(forecasts, confidences, Some(reference.targets[row]))
                .unwrap();
        }
        for run in case.runs {
            let method = run.method.parse().unwrap();
            let aggregation = match method {
                Method::ExponentialWeights => Aggregation::new(method).with_rate(0.5),
                Method::FixedShare => Aggregation::new(method).with_rate(0.5).with_share(0.05),
                _ => Aggregation::new(method),
            };
            println!("{method}");
            let report = aggregation.with_oracles(false).run(&history).unwrap();
            assert_close(&report.predictions, &run.predictions, 1e-9);
            assert_close(
                &report.weights[report.weights.len() - 5..],
                &run.last_weights,
                1e-9,
            );
        }
    }
}

/// opera 1.2.2 fails this: with sleepers, its BOA depends on the order of the experts.
#[test]
fn sleepers_do_not_move_weights_to_other_experts() {
    let (mut forward, mut backward) = (OperaBoa::new(4).unwrap(), OperaBoa::new(4).unwrap());
    let reversed = |values: &[f64]| values.iter().rev().copied().collect::<Vec<_>>();
    let (mut played, mut mirrored) = ([0.0; 4], [0.0; 4]);
    for (round, losses) in random_rows(0, 100, 4).iter().enumerate() {
        let mut confidences = [1.0; 4];
        confidences[round % 3] = 0.0;
        forward.awake_weights(&confidences, &mut played).unwrap();
        backward
            .awake_weights(&reversed(&confidences), &mut mirrored)
            .unwrap();
        assert_close(&played, &reversed(&mirrored), 1e-12);
        forward.update_awake(losses, &confidences).unwrap();
        backward
            .update_awake(&reversed(losses), &reversed(&confidences))
            .unwrap();
    }
}
