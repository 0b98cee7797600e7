//! BOA as its formulas read, one expert at a time: the yardstick for the vectorised
//! [`Boa`](crate::Boa) in tests and benchmarks. It is not guarded against overflow.

use crate::{Aggregator, Error, round};

/// Plain scalar BOA from uniform weights.
#[derive(Debug, Clone)]
pub struct Boa {
    range: f64,
    scores: Vec<f64>,
    variances: Vec<f64>,
    rates: Vec<f64>,
    weights: Vec<f64>,
}

impl Boa {
    /// Starts with equal experts.
    ///
    /// # Errors
    /// No experts.
    pub fn new(experts: usize) -> Result<Self, Error> {
        Ok(Self {
            range: 0.0,
            scores: vec![0.0; experts],
            variances: vec![0.0; experts],
            rates: vec![0.0; experts],
            weights: crate::Prior::from(experts).shares()?,
        })
    }
}

impl Aggregator for Boa {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        round::check_losses(self.experts(), losses)?;
        let pairs = self.weights.iter().zip(losses);
        let mean: f64 = pairs
            .map(|(weight, loss)| weight * (loss - losses[0]))
            .sum();
        let regrets = || losses.iter().map(|loss| mean - (loss - losses[0]));
        let range = regrets().fold(self.range, |range, regret| range.max(regret.abs()));
        if range == 0.0 {
            return Ok(());
        }
        let (shrink, top_rate) = (self.range / range, 0.5 / range);
        self.range = range;

        let complexity = (losses.len() as f64).ln();
        let mut top = f64::NEG_INFINITY;
        let states = self
            .scores
            .iter_mut()
            .zip(&mut self.variances)
            .zip(&mut self.rates);
        for (((score, variance), rate), regret) in states.zip(regrets()) {
            let clipped = regret * shrink;
            *score += clipped - *rate * clipped * clipped;
            *variance += clipped * clipped;
            *rate = top_rate.min((complexity / *variance).sqrt());
            top = top.max(*rate * *score);
        }
        let mut total = 0.0;
        for ((weight, rate), score) in self.weights.iter_mut().zip(&self.rates).zip(&self.scores) {
            *weight = rate * (rate * score - top).exp();
            total += *weight;
        }
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        Ok(())
    }

    fn regret_bound(&self, _: usize) -> Option<f64> {
        None
    }
}
