//! AdaHedge: exponential weights that tune their own rate.

use super::range::{Range, Step};
use crate::rule::{POSITIVE_SUM, SIGNED_SUM, Update, check_saved, log_sum_exp};
use crate::{Error, Mixture, Prior};

/// AdaHedge (de Rooij, van Erven, Grünwald and Koolen, 2014).
///
/// Exponential weights at the rate `ln K / D`, where D sums the gaps between the loss played and
/// the mix loss. It starts by following the leader, and is scale-free.
///
/// Its regret is at most `D (1 + ln(1 / prior) / ln K)`. D grows with the variance of the whole
/// pool, not with that of one expert's regret, so it is not [`SecondOrder`](crate::SecondOrder).
pub type AdaHedge = Mixture<MixabilityGap>;

impl AdaHedge {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>) -> Result<Self, Error> {
        Self::start(prior, MixabilityGap::default())
    }
}

/// The state of AdaHedge, in units of the range.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct MixabilityGap {
    range: Range,
    regrets: Vec<f64>,
    gap: f64,
}

impl MixabilityGap {
    fn log_experts(&self) -> f64 {
        (self.regrets.len().max(2) as f64).ln()
    }

    /// 1 / the rate.
    fn temperature(&self) -> f64 {
        self.gap / self.log_experts()
    }

    /// The leader's regret, and the log-weights. At temperature 0 only leaders have any weight.
    fn tempered(&self, prior: &[f64]) -> (f64, impl Iterator<Item = f64> + Clone) {
        let temperature = self.temperature();
        let top = self
            .regrets
            .iter()
            .copied()
            .fold(f64::NEG_INFINITY, f64::max);
        let lag = move |regret: f64| {
            if regret == top {
                0.0
            } else {
                ((top - regret) / temperature).abs()
            }
        };
        (
            top,
            self.regrets
                .iter()
                .zip(prior)
                .map(move |(&regret, share)| share.ln() - lag(regret)),
        )
    }

    /// The soft maximum of the regrets. What a round adds to it is that round's gap.
    fn potential(&self, prior: &[f64]) -> f64 {
        let (top, log_weights) = self.tempered(prior);
        top + self.temperature() * log_sum_exp(log_weights)
    }
}

impl Update for MixabilityGap {
    fn resize(&mut self, prior: &[f64]) {
        self.regrets.resize(prior.len(), 0.0);
    }

    fn learn(&mut self, prior: &[f64], regrets: &[f64], largest: f64) {
        let Some(Step { per_range, shrink }) = self.range.widen(largest) else {
            return;
        };
        self.gap *= shrink;
        self.regrets.iter_mut().for_each(|total| *total *= shrink);
        let before = self.potential(prior);
        for (total, regret) in self.regrets.iter_mut().zip(regrets) {
            *total += regret * per_range;
        }
        self.gap += (self.potential(prior) - before).max(0.0);
    }

    fn discount(&mut self, factor: f64) {
        self.range.discount(factor);
    }

    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        out.iter_mut()
            .zip(self.tempered(prior).1)
            .for_each(|(out, value)| *out = value);
    }

    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64> {
        Some(self.range.current * (self.gap - self.temperature() * prior[expert].ln()))
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        self.range.check()?;
        check_saved("gap", &[self.gap], 1, POSITIVE_SUM)?;
        check_saved("regrets", &self.regrets, experts, SIGNED_SUM)
    }
}
