//! The `default` preset, as a user meets it.

mod accuracy;
mod assumptions;
mod edge_cases;
mod intervals;
mod invariance;
mod past_the_cap;
mod properties;
mod service;
mod shapes;
mod shards;
mod streams;
mod tables;
mod uncertainty;

use besov_reg::{Regressor, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// A wave with a jump. Its standard deviation is about 0.9.
fn wave(x: &[f64]) -> f64 {
    (9.0 * x[0]).sin() + f64::from(x[0] > 0.55)
}

fn gauss(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}

#[derive(Clone)]
struct Table {
    inputs: usize,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Table {
    /// Uniform points of the unit cube, each with a target from `draw`.
    fn draw(
        inputs: usize,
        rows: usize,
        seed: u64,
        draw: impl Fn(&[f64], &mut ChaCha8Rng) -> f64,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let x: Vec<f64> = (0..rows * inputs).map(|_| rng.random()).collect();
        let y = x.chunks(inputs).map(|x| draw(x, &mut rng)).collect();
        Self { inputs, x, y }
    }

    /// The wave, with Gaussian noise of deviation 0.3.
    fn wave(inputs: usize, rows: usize, seed: u64) -> Self {
        Self::draw(inputs, rows, seed, |x, rng| wave(x) + 0.3 * gauss(rng))
    }

    fn fit(&self) -> Regressor {
        Regressor::fit(self.inputs, Settings::new(), &self.x, &self.y).unwrap()
    }
}

fn probes(inputs: usize) -> Vec<f64> {
    Table::draw(inputs, 8000, u64::MAX, |_, _| 0.0).x
}

/// The mean squared distance from `truth`.
fn risk(regressor: &Regressor, truth: impl Fn(&[f64]) -> f64) -> f64 {
    let x = probes(regressor.inputs());
    let predictions = regressor.predict_many(&x).unwrap();
    let errors = x
        .chunks(regressor.inputs())
        .zip(&predictions)
        .map(|(x, p)| (p - truth(x)).powi(2));
    errors.sum::<f64>() / predictions.len() as f64
}

fn predictions(regressor: &Regressor) -> Vec<f64> {
    regressor.predict_many(&probes(regressor.inputs())).unwrap()
}
