//! How long one outlier keeps a learner from its goal.

use anyhow::Result;
use ocl::{AutoClip, FreeGrad, HintFree, Learner, ParameterFree};
use rand::RngExt;

use crate::report::Table;
use crate::run::Run;
use crate::synthetic::rng;

/// The learner seeks `GOAL` under the square loss, from readings within `NOISE` of it.
const GOAL: f64 = 3.0;
const NOISE: f64 = 0.5;
/// It is back once it has been within `NEAR` of the goal for `STAY` rounds in a row.
const NEAR: f64 = 0.5;
const STAY: usize = 100;

pub fn run(run: &Run) -> Result<()> {
    let limit = run.size(10_000, 1_000_000);
    let mut table = Table::new(
        "recovery",
        &["outlier", "in round", "`HintFree`", "`AutoClip`"],
    );
    for (outlier, round) in [(1e4, 1), (1e19, 1), (1e19, 10), (1e19, 10_000)] {
        let inner = FreeGrad::new(1.0, 1.0)?;
        let counts = [
            rounds(HintFree::new(inner.clone()), outlier, round, limit)?,
            rounds(AutoClip::new(inner), outlier, round, limit)?,
        ];
        let cells =
            counts.map(|count| count.map_or(format!("over {limit}"), |count| count.to_string()));
        table.row(
            [format!("{outlier:e}"), round.to_string()]
                .into_iter()
                .chain(cells),
        );
    }
    table.note(format!(
        "The gradient is the error of a reading of {GOAL} ± {NOISE}. Near is within {NEAR} for {STAY} rounds."
    ));
    run.publish(&table)
}

/// The rounds from the outlier to the start of the first stay near the goal, if within `limit`.
fn rounds(
    mut learner: impl Learner,
    outlier: f64,
    at: usize,
    limit: usize,
) -> Result<Option<usize>> {
    let (mut rng, mut last_away) = (rng("recovery"), at);
    for round in 1..at + limit {
        let error = learner.predict() - GOAL;
        if round > at && error.abs() > NEAR {
            last_away = round;
        }
        if round == last_away + STAY {
            return Ok(Some(last_away - at));
        }
        let usual = error + rng.random_range(-NOISE..NOISE);
        learner.update(if round == at { outlier } else { usual })?;
    }
    Ok(None)
}
