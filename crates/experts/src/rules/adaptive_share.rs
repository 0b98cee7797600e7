//! Fixed share at the rate of AdaHedge, for a stream that is given no rate.

use super::exponential::{check_share, normalise_and_share};
use super::range::{Range, Step};
use crate::Error;
use crate::rule::{CEILING, POSITIVE_SUM, Update, check_saved, log_sum_exp, saturate};

/// The state, in units of the range. With a share of 0 the rule is AdaHedge.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct AdaptiveShare {
    range: Range,
    share: f64,
    /// ln(weight / prior).
    log_gains: Vec<f64>,
    /// 1 / the rate: the sum of the mixability gaps, over ln K.
    temperature: f64,
}

impl AdaptiveShare {
    pub fn new(share: f64) -> Result<Self, Error> {
        Ok(Self {
            range: Range::default(),
            share: check_share(share)?,
            log_gains: Vec::new(),
            temperature: 0.0,
        })
    }
}

impl Update for AdaptiveShare {
    fn resize(&mut self, prior: &[f64]) {
        self.log_gains.resize(prior.len(), 0.0);
    }

    fn learn(&mut self, prior: &[f64], regrets: &[f64], largest: f64) {
        let Some(Step { per_range, shrink }) = self.range.widen(largest) else {
            return;
        };
        let old = (self.temperature * shrink).max(f64::MIN_POSITIVE);
        let top = regrets.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let lag = |k: usize| (top - regrets[k]) * per_range;
        let tilted = (0..prior.len()).map(|k| self.log_gains[k] + prior[k].ln() - lag(k) / old);
        // The mixability gap, `ln(sum w exp(r / temperature)) * temperature`, lies in [0, top].
        let gap = (top * per_range + old * log_sum_exp(tilted).min(0.0)).max(0.0);
        self.temperature = old + gap / (prior.len().max(2) as f64).ln();
        for (k, gain) in self.log_gains.iter_mut().enumerate() {
            *gain = saturate(*gain * (old / self.temperature) - lag(k) / self.temperature);
        }
        normalise_and_share(&mut self.log_gains, prior, self.share);
    }

    fn discount(&mut self, factor: f64) {
        self.range.discount(factor);
    }

    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        for ((out, gain), share) in out.iter_mut().zip(&self.log_gains).zip(prior) {
            *out = gain + share.ln();
        }
    }

    fn regret_bound(&self, _: &[f64], _: usize) -> Option<f64> {
        None
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        self.range.check()?;
        check_share(self.share)?;
        check_saved("temperature", &[self.temperature], 1, POSITIVE_SUM)?;
        check_saved(
            "log-weights",
            &self.log_gains,
            experts,
            -CEILING..=f64::MAX.ln(),
        )
    }
}
