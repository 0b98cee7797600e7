//! Rows as people collect them: copied, read several times, in series, in groups, or spread over decades.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::case::{Case, Task};
use super::shapes::{TEST_ROWS, rows};
use crate::statistics::mean;
use crate::synthetic::{Noise, Rows, rng};

const SIGMA: f64 = 0.3;
const POINTS: usize = 200;
const READINGS: usize = 5;
const SERIES: usize = 600;
const GROUPS: usize = 30;
const VISITS: usize = 8;
/// The decades that the doses span, with two doses in each.
const DECADES: usize = 5;
const REPLICATES: usize = 3;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 3] = [
    ("wave", |x| (7.0 * x).sin() + x),
    ("sigmoid", |x| 2.0 * (6.0 * x - 3.0).tanh()),
    ("jump", |x| 2.0 * f64::from(x > 0.6) + (3.0 * x).cos()),
];

/// So many draws of each situation on each function.
pub fn cases(draws: usize) -> Vec<Case> {
    let situations = [
        ("copied rows", "twice", Task::Mean),
        ("copied rows", "bootstrap", Task::Mean),
        ("readings at one point", "readings", Task::Mean),
        ("an input over decades", "doses", Task::Mean),
        ("AR(1) noise", "ar-0.5", Task::Correlated(0.5)),
        ("AR(1) noise", "ar-0.9", Task::Correlated(0.9)),
        ("groups", "groups", Task::Grouped(VISITS)),
    ];
    let mut cases = Vec::new();
    for (group, kind, task) in situations {
        for (name, function) in FUNCTIONS {
            for draw in 0..draws {
                let situation = format!("{kind}-{name}");
                let rng = &mut rng((&situation, draw));
                let truth = rows(1, TEST_ROWS, rng, |x, _| function(x[0]));
                let (train, tidy) = match (task, kind) {
                    (Task::Correlated(correlation), _) => {
                        (series(function, correlation, rng), None)
                    }
                    (Task::Grouped(_), _) => (groups(function, rng), None),
                    (_, "twice") => {
                        copies(function, rng, |_| (0..2 * POINTS).map(|i| i / 2).collect())
                    }
                    (_, "bootstrap") => copies(function, rng, |rng| {
                        (0..POINTS).map(|_| rng.random_range(0..POINTS)).collect()
                    }),
                    (_, "readings") => readings(function, rng),
                    _ => doses(function, rng),
                };
                let test = match kind {
                    "doses" => diluted(&truth),
                    _ => truth.clone(),
                };
                cases.push(Case {
                    group,
                    name: format!("{situation}-{draw}"),
                    situation,
                    task,
                    categories: Vec::new(),
                    train,
                    test,
                    tidied: tidy.map(|tidy| [tidy, truth]),
                });
            }
        }
    }
    cases
}

fn noise(rng: &mut ChaCha8Rng) -> f64 {
    SIGMA * Noise::Gaussian.draw(rng)
}

fn curve(points: impl IntoIterator<Item = (f64, f64)>) -> Rows {
    let (x, y) = points.into_iter().unzip();
    Rows { dimension: 1, x, y }
}

/// The rows at the indices that `pick` gives, and each of them once.
fn copies(
    function: Function,
    rng: &mut ChaCha8Rng,
    pick: fn(&mut ChaCha8Rng) -> Vec<usize>,
) -> (Rows, Option<Rows>) {
    let all = rows(1, POINTS, rng, |x, rng| function(x[0]) + noise(rng));
    let at = |indices: &[usize]| curve(indices.iter().map(|&i| (all.x[i], all.y[i])));
    let mut indices = pick(rng);
    let copied = at(&indices);
    indices.sort_unstable();
    indices.dedup();
    (copied, Some(at(&indices)))
}

/// Readings that share most of their noise, and their means.
fn readings(function: Function, rng: &mut ChaCha8Rng) -> (Rows, Option<Rows>) {
    let subjects = rows(1, POINTS / 2, rng, |x, rng| function(x[0]) + noise(rng));
    let repeated = subjects.iter().flat_map(|(x, y)| [(x[0], y); READINGS]);
    let all = curve(repeated.map(|(x, y)| (x, y + noise(rng) / 3.0)));
    let means = all.y.chunks(READINGS).map(|y| mean(y.iter().copied()));
    let means = curve(subjects.x.iter().copied().zip(means));
    (all, Some(means))
}

/// Serial dilutions, and the same rows by the logarithm of the dose.
fn doses(function: Function, rng: &mut ChaCha8Rng) -> (Rows, Option<Rows>) {
    let places =
        (0..=2 * DECADES).flat_map(|step| [step as f64 / (2 * DECADES) as f64; REPLICATES]);
    let logs = curve(places.map(|x| (x, function(x) + noise(rng) / 3.0)));
    (diluted(&logs), Some(logs))
}

fn diluted(logs: &Rows) -> Rows {
    curve(
        logs.iter()
            .map(|(x, y)| (10f64.powf(DECADES as f64 * x[0] - 3.0), y)),
    )
}

pub fn series(function: Function, correlation: f64, rng: &mut ChaCha8Rng) -> Rows {
    let mut last = noise(rng);
    curve((0..SERIES).map(|step| {
        let x = step as f64 / (SERIES - 1) as f64;
        last = correlation * last + (1.0 - correlation.powi(2)).sqrt() * noise(rng);
        (x, function(x) + last)
    }))
}

/// Each subject has a level of its own, and is seen over a quarter of the range.
fn groups(function: Function, rng: &mut ChaCha8Rng) -> Rows {
    let mut visits = Vec::new();
    for subject in 0..GROUPS {
        let (level, start) = (noise(rng), 0.75 * subject as f64 / (GROUPS - 1) as f64);
        for _ in 0..VISITS {
            let x = start + 0.25 * rng.random::<f64>();
            visits.push((x, function(x) + level + noise(rng) / 2.0));
        }
    }
    curve(visits)
}
