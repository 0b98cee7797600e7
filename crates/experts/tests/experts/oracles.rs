//! The oracles against closed forms and exhaustive search.

use experts::{Error, History, Loss, StandardLoss, oracle};

use crate::{assert_close, history, random_rows};

fn mean_loss(rows: &[Vec<f64>], loss: &impl Loss, weights: &[f64]) -> f64 {
    let blend = |row: &[f64]| row.iter().zip(weights).map(|(x, w)| x * w).sum();
    rows.iter()
        .map(|row| loss.value(blend(row), row[weights.len()]))
        .sum::<f64>()
        / rows.len() as f64
}

fn losses() -> [StandardLoss; 4] {
    let pinball = StandardLoss::pinball(0.9).unwrap();
    [
        StandardLoss::SQUARE,
        StandardLoss::ABSOLUTE,
        StandardLoss::PERCENTAGE,
        pinball,
    ]
}

#[test]
fn a_blend_of_constants_finds_the_mean_and_the_quantile() {
    let mut targets = random_rows(0, 1, 101).remove(0);
    let rows: Vec<_> = targets
        .iter()
        .map(|&target| vec![0.0, 1.0, target])
        .collect();
    targets.sort_by(f64::total_cmp);
    let mean = targets.iter().sum::<f64>() / 101.0;
    let [square, absolute, _, pinball] = losses();
    for (loss, best) in [
        (square, mean),
        (absolute, targets[50]),
        (pinball, targets[90]),
    ] {
        assert_close(
            &oracle::best_convex(&history(&rows), &loss).unwrap().weights,
            &[1.0 - best, best],
            1e-7,
        );
        assert_close(
            &oracle::best_linear(&history(&rows), &loss).unwrap().weights,
            &[0.0, best],
            1e-7,
        );
    }
}

#[test]
fn exact_blends_are_recovered_at_any_scale() {
    for (offset, scale) in [(0.0, 1.0), (1e6, 1.0), (0.0, 1e-60), (0.0, 1e60)] {
        for truth in [[0.2, 0.0, 0.5, 0.3], [2.0, -1.5, 0.0, 0.25]] {
            let mut rows = random_rows(1, 60, 4);
            for row in &mut rows {
                row.iter_mut().for_each(|x| *x = offset + scale * *x);
                row.push(row.iter().zip(truth).map(|(x, w)| x * w).sum());
            }
            for loss in losses() {
                assert_close(
                    &oracle::best_linear(&history(&rows), &loss).unwrap().weights,
                    &truth,
                    1e-7,
                );
                if truth[0] < 1.0 {
                    assert_close(
                        &oracle::best_convex(&history(&rows), &loss).unwrap().weights,
                        &truth,
                        1e-7,
                    );
                }
            }
        }
    }
}

/// A piecewise linear loss is least where two rows are fitted exactly.
#[test]
fn the_linear_blend_is_the_best_vertex() {
    for seed in 0..5 {
        let rows = random_rows(seed, 25, 3);
        for loss in &losses()[1..] {
            let pairs = (0..25).flat_map(|i| (0..i).map(move |j| (i, j)));
            let vertices = pairs.map(|(i, j)| {
                let (a, b) = (&rows[i], &rows[j]);
                let minor = |p: usize, q: usize| a[p] * b[q] - a[q] * b[p];
                mean_loss(
                    &rows,
                    loss,
                    &[minor(2, 1) / minor(0, 1), minor(0, 2) / minor(0, 1)],
                )
            });
            let best = vertices.fold(f64::INFINITY, f64::min);
            assert_close(
                &[oracle::best_linear(&history(&rows), loss).unwrap().loss],
                &[best],
                1e-8,
            );
        }
    }
}

struct LogLoss;

impl Loss for LogLoss {
    fn value(&self, prediction: f64, target: f64) -> f64 {
        -(target * prediction.ln() + (1.0 - target) * (1.0 - prediction).ln())
    }

    fn slope(&self, prediction: f64, target: f64) -> f64 {
        (prediction - target) / (prediction * (1.0 - prediction))
    }
}

#[test]
fn no_point_of_a_grid_beats_the_convex_blend() {
    fn check(rows: &[Vec<f64>], loss: &impl Loss) {
        let best = oracle::best_convex(&history(rows), loss).unwrap();
        assert!(best.weights.iter().all(|&weight| weight >= 0.0));
        assert_close(
            &[best.weights.iter().sum(), best.loss],
            &[1.0, mean_loss(rows, loss, &best.weights)],
            1e-12,
        );
        for (a, b) in (0..=50).flat_map(|a| (0..=50 - a).map(move |b| (a, b))) {
            let weights = [a, b, 50 - a - b].map(|part| f64::from(part) / 50.0);
            assert!(best.loss <= mean_loss(rows, loss, &weights) + 1e-9);
        }
        assert!(oracle::best_linear(&history(rows), loss).unwrap().loss <= best.loss + 1e-9);
    }
    for seed in 0..5 {
        let rows = random_rows(seed, 30, 4);
        losses().iter().for_each(|loss| check(&rows, loss));
        check(&rows, &LogLoss);
    }
}

#[test]
fn twins_and_a_wild_expert_change_nothing() {
    let rows = random_rows(2, 50, 3);
    let padded: Vec<_> = rows
        .iter()
        .map(|row| vec![row[0], row[0], 1e12, row[1], row[2]])
        .collect();
    let constant: Vec<_> = rows
        .iter()
        .map(|row| vec![row[0], row[1], 1.0, row[2]])
        .collect();
    for loss in losses() {
        let convex = |rows| oracle::best_convex(&history(rows), &loss).unwrap().loss;
        let linear = |rows| oracle::best_linear(&history(rows), &loss).unwrap().loss;
        assert!(convex(&padded) <= convex(&rows) + 1e-8, "{loss}");
        assert_close(&[linear(&padded)], &[linear(&constant)], 1e-8);
    }
}

#[test]
fn the_best_sequence_matches_exhaustive_search() {
    let loss = StandardLoss::SQUARE;
    for seed in 0..10 {
        let rows = random_rows(seed, 7, 4);
        for switches in [0, 1, 2, 3, usize::MAX] {
            let paths = (0..3_usize.pow(7)).map(|code| {
                (0..7)
                    .map(|row| code / 3_usize.pow(row) % 3)
                    .collect::<Vec<_>>()
            });
            let cost = |path: &Vec<usize>| {
                rows.iter()
                    .zip(path)
                    .map(|(row, &k)| loss.value(row[k], row[3]))
                    .sum::<f64>()
                    / 7.0
            };
            let allowed =
                paths.filter(|path| path.windows(2).filter(|p| p[0] != p[1]).count() <= switches);
            let best = allowed.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
            let found = oracle::best_sequence(&history(&rows), &loss, switches).unwrap();
            assert_close(&[found.loss], &[cost(&best)], 1e-14);
            assert_eq!(found.experts, best);
        }
    }
}

#[test]
fn the_mean_of_the_others_stands_in_for_a_sleeper() {
    let mut history = History::new(4).unwrap();
    assert_eq!(
        oracle::best_expert(&history, &StandardLoss::SQUARE),
        Err(Error::NoTargets)
    );
    history
        .push(&[None, Some(1.0), Some(5.0), Some(9.0)], Some(1.0))
        .unwrap();
    history
        .push(&[None, None, Some(2.0), Some(4.0)], Some(1.0))
        .unwrap();
    let best = oracle::best_expert(&history, &StandardLoss::SQUARE).unwrap();
    assert_eq!((best.expert, best.loss), (1, 2.0));
    let blend = oracle::best_convex(&history, &StandardLoss::SQUARE).unwrap();
    assert_close(&blend.weights, &[0.0, 15.0 / 17.0, 2.0 / 17.0, 0.0], 1e-8);
}
