//! Agreement with PyWavelets, whose outputs `golden.py` stored in `golden.txt`.

use wavelets::{Dwt, Shrinkage, Signal, Undecimated};

use crate::{assert_close, filter};

/// The arguments and the values of each line of one kind.
fn cases(kind: &str) -> Vec<(Vec<&'static str>, Vec<f64>)> {
    let parse = |line: &'static str| {
        let (key, values) = line.strip_prefix(kind)?.split_once(':')?;
        let values = values
            .split_whitespace()
            .map(|value| value.parse().unwrap());
        Some((key.split_whitespace().collect(), values.collect()))
    };
    let cases: Vec<_> = include_str!("golden.txt")
        .lines()
        .filter_map(parse)
        .collect();
    assert!(!cases.is_empty());
    cases
}

fn signal(count: usize) -> Vec<f64> {
    (1..=count)
        .map(|index| ((index * index) as f64).sin())
        .collect()
}

fn shape(words: &[&str]) -> Vec<usize> {
    words.iter().map(|word| word.parse().unwrap()).collect()
}

/// The length, then every value mixed into three sums.
fn excerpt(values: &[f64]) -> [f64; 4] {
    let sum = |rate: i32| {
        (0..)
            .zip(values)
            .map(|(index, value)| f64::from(rate * index).cos() * value)
            .sum()
    };
    [values.len() as f64, sum(1), sum(2), sum(3)]
}

#[test]
fn filters() {
    for (key, expected) in cases("filter") {
        // PyWavelets' symlets have about 12 correct digits.
        let tolerance = if key[0].starts_with("sym") {
            2e-11
        } else {
            1e-13
        };
        assert_close(
            &excerpt(filter(key[0]).high_pass()),
            &expected,
            tolerance,
            key,
        );
    }
}

#[test]
fn decimated_transforms() {
    for (key, expected) in cases("dwt") {
        let (boundary, levels) = (key[1].parse().unwrap(), key[2].parse().unwrap());
        let mut plan = Dwt::new(&filter(key[0]), boundary, &shape(&key[3..]), levels).unwrap();
        let coefficients = plan.decompose(&signal(plan.signal_len())).unwrap();
        // Extrapolation makes large coefficients, and PyWavelets' 9/7 taps have 12 digits.
        let size = coefficients
            .iter()
            .fold(10.0, |most, value| value.abs().max(most));
        assert_close(&excerpt(&coefficients), &expected, 1e-11 * size, key);
    }
}

#[test]
fn transforms_along_axes() {
    for (key, expected) in cases("along") {
        let [lengths, axes] =
            [key[2], key[3]].map(|list| shape(&list.split(',').collect::<Vec<_>>()));
        let mut plan =
            Dwt::along(&filter(key[0]), key[1].parse().unwrap(), &lengths, &axes, 2).unwrap();
        let coefficients = plan.decompose(&signal(plan.signal_len())).unwrap();
        assert_close(&excerpt(&coefficients), &expected, 1e-10, key);
    }
    let mut plan = Undecimated::along(&filter("db2"), &[8, 3, 4], &[0, 2], 2).unwrap();
    let coefficients = plan.decompose(&signal(96)).unwrap();
    assert_close(
        &excerpt(&coefficients),
        &cases("stationary")[0].1,
        1e-10,
        "undecimated",
    );
}

#[test]
fn undecimated_transforms() {
    for (key, expected) in cases("swt") {
        let mut plan =
            Undecimated::new(&filter(key[0]), &shape(&key[2..]), key[1].parse().unwrap()).unwrap();
        let coefficients = plan.decompose(&signal(plan.signal_len())).unwrap();
        assert_close(&excerpt(&coefficients), &expected, 1e-10, key);
    }
}

#[test]
fn test_signals() {
    for (key, expected) in cases("signal") {
        let samples = key[0].parse::<Signal>().unwrap().sample(512).unwrap();
        assert_close(&excerpt(&samples), &expected, 1e-10, key);
    }
}

#[test]
fn shrinkage() {
    let rules = [Shrinkage::Soft, Shrinkage::Hard, Shrinkage::Garrote];
    for (rule, (key, expected)) in rules.into_iter().zip(cases("threshold")) {
        let mut values = signal(6);
        rule.apply(&mut values, 0.5).unwrap();
        assert_close(&values, &expected, 1e-13, key);
    }
}
