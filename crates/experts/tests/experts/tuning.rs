//! The grid of rates.

use experts::Method;

use crate::{history, loss_from, random_rows, without_oracles};

#[test]
fn the_scale_of_the_first_row_does_not_fix_the_rates() {
    let noisy = |row: &Vec<f64>| {
        vec![
            2.0 * row[0] - 2.0,
            2.0 * row[1],
            4.0 * row[2] - 1.0,
            row[3] - 0.5,
        ]
    };
    let mut rows: Vec<_> = random_rows(0, 1500, 4).iter().map(noisy).collect();
    for method in [Method::ExponentialWeights, Method::FixedShare] {
        let mut loss = |first: [f64; 4]| {
            rows[0] = first.into();
            loss_from(
                1,
                &without_oracles(method)
                    .run(&history(&rows))
                    .unwrap()
                    .predictions,
                &rows,
            )
        };
        let usual = loss([0.0, 1.0, 2.0, 0.0]);
        for first in [
            [0.0, 1e-3, 2e-3, 0.0],
            [0.0, 1e-100, 2e-100, 0.0],
            [-1e9, 0.0, 1e9, 0.0],
        ] {
            let found = loss(first);
            assert!(
                found < 1.05 * usual,
                "{method}, {first:?}: {found} for {usual}"
            );
        }
    }
}

#[test]
fn the_grid_grows_past_a_winner_at_its_edge() {
    // The third expert sets the range at 1e6 in every row, so the first rates end at 1e-3.
    let rows: Vec<_> = random_rows(1, 500, 1)
        .iter()
        .map(|row| vec![0.0, 0.1, 1000.0, 0.01 * row[0]])
        .collect();
    let settings = without_oracles(Method::ExponentialWeights).with_gradient_trick(false);
    let report = settings.run(&history(&rows)).unwrap();
    assert!(
        report.rate.unwrap() > 1.0 && report.final_weights[0] > 0.99,
        "{:?}",
        report.rate
    );
}
