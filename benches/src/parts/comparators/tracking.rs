//! Dynamic regret against targets that jump or drift.

use anyhow::Result;
use ocl::{AutoClip, CoordinateWise, FreeGrad, ParameterFree, Tracker};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Descent, total_loss};
use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::synthetic::rng;

/// The target for the ratio of regrets.
const RATIO: f64 = 1.2;

/// A coordinate's next value, from the round, its last value and a normal draw.
type Motion = fn(usize, f64, f64) -> f64;

const MOTIONS: [(&str, Motion); 4] = [
    ("jumps every 2000 rounds", |round, last, draw| {
        if round.is_multiple_of(2000) {
            draw
        } else {
            last
        }
    }),
    ("jumps every 200 rounds", |round, last, draw| {
        if round.is_multiple_of(200) {
            draw
        } else {
            last
        }
    }),
    ("takes a random walk", |_, last, draw| last + 0.01 * draw),
    ("follows a sine", |round, _, _| (round as f64 / 500.0).sin()),
];

/// The dimension, the noise's deviation, and whether the loss is absolute rather than square.
const SETTINGS: [(usize, f64, bool); 5] = [
    (1, 0.3, false),
    (1, 1.0, false),
    (1, 0.1, false),
    (1, 0.3, true),
    (10, 0.3, false),
];

pub fn table(run: &Run) -> Result<Table> {
    let (rounds, settings) = (
        run.size(300, 20_000),
        &SETTINGS[..run.size(1, SETTINGS.len())],
    );
    let header = ["the target", "`Tracker`", "`AutoClip<FreeGrad>`"];
    let mut table = Table::new("tracking", &header);
    for (name, motion) in MOTIONS {
        let ratios = run.repeat(settings.len(), |index| {
            ratios(motion, settings[index], rounds)
        })?;
        let [ours, fixed] = [0, 1].map(|learner| {
            let ratios = ratios.iter().map(|pair| pair[learner]);
            (geometric_mean(ratios.clone()), ratios.fold(0.0, f64::max))
        });
        table.row([
            name.into(),
            format!("{:.2} ({:.2}) {}", ours.0, ours.1, met(ours.0 <= RATIO)),
            format!("{} ({})", number(fixed.0), number(fixed.1)),
        ]);
    }
    table.note(format!(
        "Dynamic regret in {rounds} rounds over that of gradient descent at its best fixed rate: the geometric mean \
         (and the worst) of {} settings, with noise of 0.1 to 1, square or absolute loss, and 1 or 10 dimensions. \
         The target for the mean is {RATIO}.",
        settings.len()
    ));
    Ok(table)
}

fn ratios(
    motion: Motion,
    (size, noise, absolute): (usize, f64, bool),
    rounds: usize,
) -> Result<[f64; 2]> {
    let mut rng = rng(("tracking", size, noise.to_bits(), absolute));
    let (mut target, mut cells) = (vec![0.0; size], Vec::new());
    for round in 0..rounds {
        for value in &mut target {
            *value = motion(round, *value, rng.sample(StandardNormal));
            cells.push((*value, noise * rng.sample::<f64, _>(StandardNormal)));
        }
    }
    // The loss less that of the target itself.
    let regret = |round: usize, point: &[f64], gradient: &mut [f64]| {
        let mut total = 0.0;
        for ((value, slope), &(target, noise)) in
            point.iter().zip(gradient).zip(&cells[round * size..])
        {
            let error = value - target - noise;
            *slope = if absolute { error.signum() } else { error };
            total += if absolute {
                error.abs() - noise.abs()
            } else {
                error * error - noise * noise
            };
        }
        total
    };
    let mut best = f64::INFINITY;
    for power in 0..20 {
        let descent = Descent::new(None, size, 0.7_f64.powi(power), 0.0)?;
        best = best.min(total_loss(descent, rounds, regret)?);
    }
    let fixed = CoordinateWise::new(AutoClip::new(FreeGrad::new(1.0, 1.0)?), size)?;
    let ours = total_loss(Tracker::new(size)?, rounds, regret)?;
    Ok([ours / best, total_loss(fixed, rounds, regret)? / best])
}
