//! The learner, through its public interface.

mod accuracy;
mod guarantee;
mod intervals;
mod limits;
mod rare_events;
mod saving;

use besov_online::{Learner, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

struct Draws(ChaCha8Rng);

impl Draws {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    fn point(&mut self, inputs: usize) -> Vec<f64> {
        (0..inputs).map(|_| self.uniform()).collect()
    }
}

#[derive(Clone)]
struct Row {
    x: Vec<f64>,
    y: f64,
    truth: f64,
}

/// Uniform inputs and Gaussian noise. `function` also gets the time, from 0 to 1.
fn stream(
    inputs: usize,
    rows: usize,
    noise: f64,
    function: impl Fn(&[f64], f64) -> f64,
) -> Vec<Row> {
    let mut draws = Draws::new(rows as u64);
    let row = |index: usize| {
        let x = draws.point(inputs);
        let truth = function(&x, index as f64 / rows as f64);
        Row {
            x,
            y: truth + noise * draws.normal(),
            truth,
        }
    };
    (0..rows).map(row).collect()
}

/// The learner after the rows, and the mean squared error of its predictions over their last half.
fn play(settings: Settings, rows: &[Row]) -> (Learner, f64) {
    let mut learner = Learner::new(settings).unwrap();
    let error =
        |row: &Row| (learner.learn(&row.x, row.y).unwrap().unwrap_or(0.0) - row.truth).powi(2);
    let errors: Vec<f64> = rows.iter().map(error).collect();
    (learner, mean(errors[rows.len() / 2..].iter().copied()))
}

fn error(rows: &[Row]) -> f64 {
    play(Settings::new(rows[0].x.len()), rows).1
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn wave(x: &[f64]) -> f64 {
    (9.0 * x[0]).sin()
}
