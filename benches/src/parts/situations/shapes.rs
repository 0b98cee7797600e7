//! Functions whose slope, order, period or quantile is asked for.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use std::f64::consts::{PI, TAU};

use super::case::{Case, Task};
use crate::synthetic::{Noise, Rows, rng};

pub const TEST_ROWS: usize = 2000;
const LEVELS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];
/// The step of the difference that stands for a formula's slope.
const STEP: f64 = 1e-6;

/// A name, the number of inputs and of rows, the noise's deviation, and the function.
type Mean = (&'static str, usize, usize, f64, fn(&[f64]) -> f64);
/// A name, the number of inputs and of rows, and a draw of the target.
type Law = (
    &'static str,
    usize,
    usize,
    fn(&[f64], &mut ChaCha8Rng) -> f64,
);

fn logistic(z: f64) -> f64 {
    1.0 / (1.0 + (-z).exp())
}

const SLOPES: [Mean; 5] = [
    ("wave", 1, 200, 0.1, |x| (9.0 * x[0]).cos()),
    ("growth", 1, 300, 0.02, |x| logistic(10.0 * (x[0] - 0.4))),
    ("peak", 1, 500, 0.05, |x| {
        1.0 / (1.0 + 30.0 * (x[0] - 0.6).powi(2))
    }),
    ("uptake", 1, 100, 0.03, |x| x[0] / (0.2 + x[0])),
    ("chirp", 1, 2000, 0.3, |x| (12.0 * x[0] * x[0]).sin()),
];
/// Each with the number of its first inputs that are increasing.
const RISING: [(usize, Mean); 8] = [
    (1, ("plateau", 1, 200, 0.1, |x| (2.0 * x[0]).min(1.0))),
    (1, ("stairs", 1, 1000, 0.3, |x| (4.0 * x[0]).floor())),
    (1, ("root", 1, 60, 0.1, |x| x[0].sqrt())),
    (
        1,
        ("ridge", 2, 600, 0.1, |x| {
            logistic(9.0 * x[0] - 4.0 - 2.0 * (5.0 * x[1]).sin())
        }),
    ),
    (2, ("corner", 2, 600, 0.1, |x| x[0].min(x[1]))),
    (3, ("product", 3, 600, 0.05, |x| x[0] * x[1] * x[2])),
    (
        2,
        ("sum", 8, 600, 0.3, |x| {
            x[0].powi(3) + f64::from(x[1] > 0.5) + (6.0 * x[2]).sin()
        }),
    ),
    (
        3,
        ("index", 6, 600, 0.1, |x| {
            logistic(4.0 * (x[0] + x[1] + x[2] - x[3] - 1.0))
        }),
    ),
];
const CYCLES: [Mean; 5] = [
    ("tide", 1, 150, 0.3, |x| {
        (TAU * x[0]).sin() + 0.5 * (2.0 * TAU * x[0] + 1.0).cos()
    }),
    ("midnight", 1, 300, 0.1, |x| {
        (4.0 * ((TAU * x[0]).cos() - 1.0)).exp()
    }),
    ("shift", 1, 500, 0.2, |x| {
        f64::from((0.3..0.95).contains(&x[0]))
    }),
    ("wind", 2, 500, 0.2, |x| {
        (TAU * x[0] + 2.0).cos() + x[1].powi(2)
    }),
    ("season", 5, 500, 0.3, |x| {
        (TAU * x[0]).sin() + x[1] + (3.0 * x[2]).sin()
    }),
];
const LAWS: [Law; 7] = [
    ("fan", 1, 400, |x, rng| {
        (7.0 * x[0]).cos() + (0.1 + x[0] * x[0]) * Noise::Gaussian.draw(rng)
    }),
    ("tails", 1, 800, |x, rng| {
        f64::from(x[0] > 0.4) + x[0] + 0.3 * Noise::Student.draw(rng)
    }),
    ("spikes", 1, 500, |x, rng| {
        (5.0 * x[0]).sin()
            + 0.1 * Noise::Gaussian.draw(rng)
            + f64::from(rng.random_bool(0.15)) * rng.random_range(2.0..20.0)
    }),
    ("income", 1, 1000, |x, rng| {
        ((3.0 * x[0]).sin() + (0.3 + 0.5 * x[0]) * Noise::Gaussian.draw(rng)).exp()
    }),
    ("turning", 1, 2000, |x, rng| {
        (PI * x[0]).cos() * Noise::Exponential.draw(rng) + 0.3 * Noise::Gaussian.draw(rng)
    }),
    ("hill", 2, 1000, |x, rng| {
        (3.0 * x[0]).sin() * (4.0 * x[1]).cos() + (0.1 + 0.4 * x[0]) * Noise::Laplace.draw(rng)
    }),
    ("wide", 6, 800, |x, rng| {
        3.0 * x[0] * x[1] + (6.0 * x[2]).sin() + (0.2 + x[3]) * Noise::Exponential.draw(rng)
    }),
];

/// Uniform points, each with a target from `draw`.
pub fn rows(
    dimension: usize,
    count: usize,
    rng: &mut ChaCha8Rng,
    draw: impl Fn(&[f64], &mut ChaCha8Rng) -> f64,
) -> Rows {
    let x: Vec<f64> = (0..count * dimension).map(|_| rng.random()).collect();
    let y = x.chunks(dimension).map(|x| draw(x, rng)).collect();
    Rows { dimension, x, y }
}

/// So many draws of each situation of up to so many inputs. A quantile has a draw for each level.
pub fn cases(draws: usize, most_inputs: usize) -> Vec<Case> {
    let mut cases = Vec::new();
    let means = (SLOPES.map(|mean| ("slope", Task::Slope, mean)).into_iter())
        .chain(RISING.map(|(count, mean)| ("monotone", Task::Monotone(count), mean)))
        .chain(CYCLES.map(|mean| ("cyclic", Task::Cyclic, mean)));
    for (group, task, (situation, inputs, count, sigma, function)) in means {
        for draw in 0..draws {
            let mut rng = rng((situation, draw));
            let truth = |x: &[f64], _: &mut _| match task {
                Task::Slope => (function(&[x[0] + STEP]) - function(&[x[0] - STEP])) / (2.0 * STEP),
                _ => function(x),
            };
            cases.push(Case {
                group,
                situation: situation.into(),
                name: format!("{situation}-{draw}"),
                task,
                categories: Vec::new(),
                tidied: None,
                train: rows(inputs, count, &mut rng, |x, rng| {
                    function(x) + sigma * Noise::Gaussian.draw(rng)
                }),
                test: rows(inputs, TEST_ROWS, &mut rng, truth),
            });
        }
    }
    for (situation, inputs, count, law) in LAWS {
        for level in LEVELS.into_iter().take(draws) {
            let name = format!("{situation}-{level}");
            let mut rng = rng(&name);
            cases.push(Case {
                group: "quantile, synthetic",
                situation: name.clone(),
                name,
                task: Task::Quantile(level),
                categories: Vec::new(),
                tidied: None,
                train: rows(inputs, count, &mut rng, law),
                test: rows(inputs, 4 * TEST_ROWS, &mut rng, law),
            });
        }
    }
    cases.retain(|case| case.train.dimension <= most_inputs);
    cases
}
