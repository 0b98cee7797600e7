//! Delays and blocks.

use experts::*;

use crate::{history, loss_from, one_good_expert, random_rows, without_oracles};

#[test]
fn late_weights_are_those_of_an_earlier_row() {
    let history = history(&one_good_expert(60));
    for method in [Method::Boa, Method::Ridge] {
        let prompt = without_oracles(method).run(&history).unwrap();
        for (delay, block) in [(3, 1), (0, 8), (5, 8), (usize::MAX, 1), (0, usize::MAX)] {
            let late = without_oracles(method)
                .with_delay(delay)
                .with_block(block)
                .run(&history)
                .unwrap();
            for (row, weights) in late.weights.chunks(3).enumerate() {
                let known = (row - row % block).saturating_sub(delay);
                assert_eq!(weights, &prompt.weights[3 * known..][..3]);
            }
            assert_eq!(late.final_weights, prompt.final_weights);
        }
    }
}

#[test]
fn a_skipped_row_keeps_its_place_in_a_block() {
    let (mut skipping, mut padded) = (History::new(3).unwrap(), History::new(3).unwrap());
    for (time, row) in one_good_expert(40).iter().enumerate() {
        let is_gap = time % 7 == 0;
        padded.push(&row[..3], (!is_gap).then_some(row[3])).unwrap();
        if is_gap {
            skipping.skip();
        } else {
            skipping.push(&row[..3], Some(row[3])).unwrap();
        }
    }
    let settings = without_oracles(Method::Boa).with_block(4).with_delay(1);
    let all = settings
        .run(&padded)
        .unwrap()
        .predictions
        .into_iter()
        .enumerate();
    let expected: Vec<f64> = all
        .filter(|(time, _)| time % 7 != 0)
        .map(|(_, x)| x)
        .collect();
    assert_eq!(settings.run(&skipping).unwrap().predictions, expected);
}

/// Errors that last for a few rows reward a fast rate, but only if targets come at once.
#[test]
fn rates_are_judged_by_their_late_predictions() {
    let levels = random_rows(3, 300, 1);
    let rows: Vec<_> = (0..3000)
        .map(|time| vec![0.0, 1.0, levels[time / 10][0]])
        .collect();
    let loss = |delay| {
        let report = without_oracles(Method::ExponentialWeights)
            .with_delay(delay)
            .run(&history(&rows));
        loss_from(500, &report.unwrap().predictions, &rows)
    };
    // The best fixed blend has 1/12, and following the last target known has twice that.
    assert!(
        loss(0) < 0.5 / 12.0 && loss(20) < 1.15 / 12.0,
        "{} {}",
        loss(0),
        loss(20)
    );
}
