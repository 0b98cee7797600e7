//! ML-Poly, as R's opera has it.
//!
//! The bound follows P = sum_k pi_k eta_k max(R_k, 0)^2, whose rates eta never rise. The weights
//! cancel the cross term of a round, so P gains at most sum_k pi_k eta_k r_k^2 at the old rates.
//! That is large when the range jumps. But sqrt(P) is a norm, so it also gains at most the root
//! of the same sum at the new rates. `budget` takes the better of the two in each round.

use super::range::{Range, Step};
use crate::rule::{POSITIVE_SUM, SIGNED_SUM, Update, check_saved};
use crate::{Error, Mixture, Prior};

/// ML-Poly (Gaillard, Stoltz and van Erven, 2014) in the scale-free form of opera's `MLpol`.
///
/// An expert's weight is proportional to `prior * max(R, 0) / (B^2 + V)`, where R sums its regrets,
/// V sums their squares and B is the largest regret so far. Weights of exactly 0 are common.
///
/// Its regret is at most `sqrt(P (B^2 + V) / prior)`, where the running sum P grows like the
/// logarithm of the number of rounds once B has settled. That pays K where Assumption 4 pays
/// ln K, so it is not [`SecondOrder`](crate::SecondOrder).
pub type MlPoly = Mixture<Polynomial>;

impl MlPoly {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>) -> Result<Self, Error> {
        Self::start(prior, Polynomial::default())
    }
}

/// The state of ML-Poly, in units of the range.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Polynomial {
    range: Range,
    regrets: Vec<f64>,
    variances: Vec<f64>,
    budget: f64,
    /// pi_k eta_k.
    #[cfg_attr(feature = "serde", serde(skip))]
    rates: Vec<f64>,
}

impl Update for Polynomial {
    fn resize(&mut self, prior: &[f64]) {
        self.regrets.resize(prior.len(), 0.0);
        self.variances.resize(prior.len(), 0.0);
        self.rates = prior
            .iter()
            .zip(&self.variances)
            .map(|(share, variance)| share / (1.0 + variance))
            .collect();
    }

    fn learn(&mut self, prior: &[f64], regrets: &[f64], largest: f64) {
        let Some(Step { per_range, shrink }) = self.range.widen(largest) else {
            return;
        };
        let (mut at_old_rates, mut at_new_rates) = (0.0, 0.0);
        let states = self
            .regrets
            .iter_mut()
            .zip(&mut self.variances)
            .zip(&mut self.rates);
        for (((total, variance), rate), (regret, share)) in states.zip(regrets.iter().zip(prior)) {
            let regret = regret * per_range;
            let square = regret * regret;
            *total = *total * shrink + regret;
            *variance = *variance * (shrink * shrink) + square;
            at_old_rates += *rate * square;
            *rate = share / (1.0 + *variance);
            at_new_rates += *rate * square;
        }
        let by_norm = (self.budget.sqrt() + at_new_rates.sqrt()).powi(2);
        self.budget = by_norm.min(self.budget + at_old_rates / (shrink * shrink));
    }

    fn discount(&mut self, factor: f64) {
        self.range.discount(factor);
    }

    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        self.weights(prior, out);
        out.iter_mut().for_each(|weight| *weight = weight.ln());
    }

    fn weights(&self, prior: &[f64], out: &mut [f64]) {
        for ((weight, regret), rate) in out.iter_mut().zip(&self.regrets).zip(&self.rates) {
            *weight = rate * regret.max(0.0);
        }
        let total: f64 = out.iter().sum();
        if total > 0.0 {
            out.iter_mut().for_each(|weight| *weight /= total);
        } else {
            out.copy_from_slice(prior);
        }
    }

    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64> {
        let spread = (self.budget * (1.0 + self.variances[expert])).sqrt();
        Some(self.range.current * spread / prior[expert].sqrt())
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        self.range.check()?;
        check_saved("budget", &[self.budget], 1, POSITIVE_SUM)?;
        check_saved("regrets", &self.regrets, experts, SIGNED_SUM)?;
        check_saved("variances", &self.variances, experts, POSITIVE_SUM)
    }
}
