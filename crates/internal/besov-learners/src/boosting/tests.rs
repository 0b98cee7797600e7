//! Boosting and the forest, against an exhaustive search and against scikit-learn 1.9.1.

use std::f64::consts::PI;
use std::ops::Range;

use super::columns::Column;
use super::grow::{CoarseColumn, Grower, LEAST_WEIGHT, RIDGE};
use super::*;

/// Friedman's (1991) function, scaled to about unit variance.
fn friedman(x: &[f64]) -> f64 {
    (10.0 * (PI * x[0] * x[1]).sin() + 20.0 * (x[2] - 0.5).powi(2) + 10.0 * x[3] + 5.0 * x[4]
        - 14.4)
        / 4.9
}

/// Row `i` is the fractional parts of `i` times the roots of the first five primes. The sixth prime gives the noise.
fn rows(range: Range<u32>) -> Sample {
    let draw = |i: u32, prime: f64| (f64::from(i) * prime.sqrt()).fract();
    let points = range
        .clone()
        .flat_map(|i| [2.0, 3.0, 5.0, 7.0, 11.0].map(|prime| draw(i, prime)));
    let x: Vec<f64> = points.collect();
    let y = x
        .chunks(5)
        .zip(range)
        .map(|(x, i)| friedman(x) + draw(i, 13.0) - 0.5)
        .collect();
    Sample::plain(5, x, y)
}

/// Writes each row's leaf value, from a tree that tries every threshold at each node and sums its rows afresh.
fn plain_tree(sample: &Sample, rows: &[usize], depth: u32, values: &mut [f64]) {
    let sum = |rows: &[usize]| {
        rows.iter()
            .map(|&i| sample.weights[i] * sample.y[i])
            .sum::<f64>()
    };
    let weight = |rows: &[usize]| rows.iter().map(|&i| sample.weights[i]).sum::<f64>();
    let leaf = |rows: &[usize]| sum(rows) / (weight(rows) + f64::from(RIDGE));
    let score = |rows: &[usize]| sum(rows) * leaf(rows);
    let split = |c: usize, at: usize| -> (Vec<usize>, Vec<usize>) {
        rows.iter()
            .partition(|&&i| sample.point(i)[c] <= sample.point(at)[c])
    };
    let best = (0..sample.dimension)
        .flat_map(|c| rows.iter().map(move |&at| split(c, at)))
        .filter(|(low, high)| weight(low).min(weight(high)) >= f64::from(LEAST_WEIGHT))
        .map(|(low, high)| (score(&low) + score(&high), [low, high]))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match best.filter(|best| depth > 0 && best.0 > score(rows)) {
        Some((_, sides)) => sides
            .iter()
            .for_each(|side| plain_tree(sample, side, depth - 1, values)),
        None => rows.iter().for_each(|&i| values[i] = leaf(rows)),
    }
}

/// With 60 rows, each value has a slot of its own.
#[test]
fn histograms_find_the_tree_of_an_exhaustive_search() {
    let sample = rows(0..60).map_weights(|i, _| (1 + i % 3) as f64);
    let columns = Vec::from_iter((0..5).map(|c| Column::plain(&sample, c)));
    let whole = |(feature, column)| CoarseColumn {
        feature,
        column,
        stretch: 256,
        shift: 0,
    };
    let sums =
        |i: usize| [sample.weights[i] * sample.y[i], sample.weights[i]].map(|sum| sum as f32);
    let (mut found, mut expected) = ([0.0; 60], [0.0; 60]);
    let mut grower = Grower {
        candidates: (0..).zip(&columns).map(whole).collect(),
        sums: &Vec::from_iter((0..60).map(sums)),
        values: &mut found,
        rate: 1.0,
        nodes: &mut Vec::new(),
        gains: &mut [0.0; 5],
        noise: 0.0,
        free_histograms: &mut Vec::new(),
        gathered: Vec::new(),
    };
    grower.tree(&mut Vec::from_iter(0..60), &mut [], 4);
    assert!(grower.nodes.len() > 10);
    plain_tree(&sample, &Vec::from_iter(0..60), 4, &mut expected);
    assert!((0..60).all(|i| (f64::from(found[i]) - expected[i]).abs() < 1e-5));
}

#[test]
fn boosting_is_within_a_fifth_of_a_peer_that_is_told_when_to_stop() {
    // `GradientBoostingRegressor(learning_rate=0.03, max_depth=4, subsample=0.6)`, at its best stage on the test rows.
    const PEER_RISK: f64 = 0.0320;
    let (curve, test) = (
        BoostedExpert::new().learn(&rows(0..1000)).remove(0),
        rows(5000..6000),
    );
    let risk = test
        .x
        .chunks(5)
        .map(|x| (curve.at(x) - friedman(x)).powi(2))
        .sum::<f64>()
        / 1000.0;
    assert!(risk < 1.2 * PEER_RISK, "{risk}");
}

#[test]
fn the_forest_predicts_as_the_peers_does() {
    // `ExtraTreesRegressor(3000, max_features=3, min_samples_leaf=2)`. With one column a node, or eight rows a leaf,
    // its predictions move by 0.15 or more.
    const PEER: [f64; 12] = [
        -0.566, 0.365, 0.02, -0.109, -0.594, 0.619, 0.436, 0.056, 0.15, 1.07, -1.043, 0.881,
    ];
    let found = ForestExpert::new().learn(&rows(0..300))[0].values(&rows(5000..5012).x, 5);
    let squares: f64 = found.iter().zip(PEER).map(|(a, b)| (a - b).powi(2)).sum();
    // The mean of 96 trees has a standard error of about 0.06.
    assert!((squares / 12.0).sqrt() < 0.1, "{found:?}");
}
