//! `ocl`'s learners beside gradient descent at its best rate: in a convex set, and against a target that moves.

mod constraints;
mod tracking;

use anyhow::Result;
use ocl::{Error, Projection, VectorLearner};

use crate::run::Run;

pub fn run(run: &Run) -> Result<()> {
    run.publish(&constraints::table(run)?)?;
    run.publish(&tracking::table(run)?)
}

/// Projected gradient descent from the projection of zero.
struct Descent<'a> {
    set: Option<&'a dyn Projection>,
    rate: f64,
    /// Round `t` takes the rate over `t` to this power.
    decay: f64,
    rounds: f64,
    point: Vec<f64>,
}

impl<'a> Descent<'a> {
    fn new(
        set: Option<&'a dyn Projection>,
        dimension: usize,
        rate: f64,
        decay: f64,
    ) -> Result<Self> {
        let mut point = vec![0.0; dimension];
        set.map_or(Ok(()), |set| set.project(&mut point))?;
        Ok(Self {
            set,
            rate,
            decay,
            rounds: 0.0,
            point,
        })
    }
}

impl VectorLearner for Descent<'_> {
    fn dimension(&self) -> u64 {
        self.point.len() as u64
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<(), Error> {
        point.copy_from_slice(&self.point);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<(), Error> {
        self.rounds += 1.0;
        let rate = self.rate / self.rounds.powf(self.decay);
        let pairs = self.point.iter_mut().zip(gradient);
        pairs.for_each(|(value, slope)| *value -= rate * slope);
        self.set.map_or(Ok(()), |set| set.project(&mut self.point))
    }

    fn regret_bound(&self, _: &[f64]) -> Option<f64> {
        None
    }
}

/// The summed loss of a learner. `loss(round, point, gradient)` gives one round's, and writes its gradient.
fn total_loss(
    mut learner: impl VectorLearner,
    rounds: usize,
    loss: impl Fn(usize, &[f64], &mut [f64]) -> f64,
) -> Result<f64> {
    let mut point = learner.predict()?;
    let (mut gradient, mut total) = (point.clone(), 0.0);
    for round in 0..rounds {
        learner.predict_into(&mut point)?;
        total += loss(round, &point, &mut gradient);
        learner.update(&gradient)?;
    }
    Ok(total)
}
