//! The paper's estimator, the `wavelet`, `paper` and `averaged` presets, and their certificate.

mod algorithm;
mod certificate;
mod fixed_seed;
mod past_the_cap;
mod presets;
mod row_by_row;
mod wavelet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// A wave with a jump, between -1 and 1.
fn truth(x: &[f64]) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    0.5 * (7.0 * mean).sin() + if x[0] < 0.6 { 0.5 } else { -0.5 }
}

const NOISE: f64 = 0.5;
const NOISE_VARIANCE: f64 = NOISE * NOISE / 3.0;

/// Uniform points of the unit cube, and the truth there with uniform noise.
fn table(inputs: usize, rows: usize, seed: u64) -> (Vec<f64>, Vec<f64>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let x: Vec<f64> = (0..rows * inputs).map(|_| rng.random()).collect();
    let y = x
        .chunks(inputs)
        .map(|x| truth(x) + rng.random_range(-NOISE..NOISE))
        .collect();
    (x, y)
}

/// The mean squared distance from the truth.
fn excess_risk(inputs: usize, predict: impl Fn(&[f64]) -> f64) -> f64 {
    let points = match inputs {
        1 => (0..250).map(|i| (f64::from(i) + 0.5) / 250.0).collect(),
        _ => table(inputs, 250, u64::MAX).0,
    };
    points
        .chunks(inputs)
        .map(|x| (predict(x) - truth(x)).powi(2))
        .sum::<f64>()
        / 250.0
}
