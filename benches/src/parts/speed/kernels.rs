//! The vectorised learners, beside their plain scalar versions.

use std::hint::black_box;

use anyhow::Result;
use experts::{Aggregator, Boa, plain};
use ocl::{CoordinateWise, DenseFreeGrad, FreeGrad, ParameterFree, VectorLearner};
use rand::RngExt;

use super::{Comparison, Target};
use crate::synthetic::rng;
use crate::timing::cpu_seconds;

const WIDTH: usize = 1024;
/// Few enough rounds of values to stay in the cache.
const DISTINCT: usize = 32;

pub fn compare(rounds: usize) -> Result<[Comparison; 2]> {
    let mut rng = rng("kernels");
    let values: Vec<f64> = (0..DISTINCT * WIDTH)
        .map(|_| rng.random_range(-1.0..1.0))
        .collect();
    // Each pass reverses the last, or the repeats would add up to a drift that saturates the learners.
    let opposite = values.iter().map(|value| -value);
    let values: Vec<f64> = values.iter().copied().chain(opposite).collect();
    let speed = |round: &mut dyn FnMut(&[f64]) -> Result<()>| {
        let play = || {
            values
                .chunks(WIDTH)
                .cycle()
                .take(rounds)
                .try_for_each(&mut *round)
        };
        anyhow::Ok(rounds as f64 / cpu_seconds(5, play)?)
    };
    let learner = |learner: &mut dyn VectorLearner| {
        let mut point = vec![0.0; WIDTH];
        speed(&mut |gradient| {
            learner.predict_into(black_box(&mut point))?;
            Ok(learner.update(gradient)?)
        })
    };
    let aggregator = |aggregator: &mut dyn Aggregator| {
        speed(&mut |losses| {
            black_box(aggregator.weights());
            Ok(aggregator.update(losses)?)
        })
    };
    let comparison = |name, ours, plain| Comparison {
        work: format!("{name}, {WIDTH} wide"),
        unit: "rounds/s",
        ours,
        other: ("plain scalar", plain),
        target: Target::AtLeast(2.5),
    };
    Ok([
        comparison(
            "dense coordinate-wise FreeGrad",
            learner(&mut DenseFreeGrad::new(1.0, 1.0, WIDTH)?)?,
            learner(&mut CoordinateWise::new(FreeGrad::new(1.0, 1.0)?, WIDTH)?)?,
        ),
        comparison(
            "BOA",
            aggregator(&mut Boa::new(WIDTH)?)?,
            aggregator(&mut plain::Boa::new(WIDTH)?)?,
        ),
    ])
}
