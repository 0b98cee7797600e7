//! Coverage of 90% intervals on fresh rows.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

use crate::{Table, gauss, wave};

/// The share of fresh rows covered, in each third of the first input's range.
fn coverage(
    inputs: usize,
    rows: usize,
    noise: impl Fn(&[f64], &mut ChaCha8Rng) -> f64,
) -> [f64; 3] {
    let draw = |rows, seed| Table::draw(inputs, rows, seed, |x, rng| wave(x) + noise(x, rng));
    let (regressor, fresh) = (draw(rows, 1).fit(), draw(15_000, 2));
    let mut counts = [(0.0, 0.0); 3];
    for (x, y) in fresh.x.chunks(inputs).zip(&fresh.y) {
        let (low, high) = regressor.predict_interval(x, 0.9).unwrap();
        let third = &mut counts[(3.0 * x[0]) as usize];
        *third = (third.0 + f64::from((low..=high).contains(y)), third.1 + 1.0);
    }
    counts.map(|(covered, all)| covered / all)
}

fn assert_nominal(thirds: [f64; 3]) {
    assert!(
        (0.88..=0.92).contains(&(thirds.iter().sum::<f64>() / 3.0)),
        "{thirds:?}"
    );
    assert!(
        thirds.iter().all(|share| (0.865..=0.935).contains(share)),
        "{thirds:?}"
    );
}

#[test]
fn even_and_skewed_noise_are_covered() {
    assert_nominal(coverage(1, 4000, |_, rng| 0.3 * gauss(rng)));
    assert_nominal(coverage(1, 4000, |_, rng| 0.3 * rng.sample::<f64, _>(Exp1)));
}

#[test]
fn intervals_follow_the_local_noise() {
    assert_nominal(coverage(1, 6000, |x, rng| (0.02 + x[0]) * gauss(rng)));
    assert_nominal(coverage(
        1,
        6000,
        |x, rng| if x[0] < 0.3 { 1.0 } else { 0.05 } * gauss(rng),
    ));
    assert_nominal(coverage(2, 4000, |x, rng| (0.1 + x[0]) * gauss(rng)));
    assert_nominal(coverage(5, 4000, |x, rng| (0.1 + x[0]) * gauss(rng)));
}
