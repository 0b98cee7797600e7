//! Exponential weights at a fixed rate, with or without a fixed share.

use crate::error::{check_positive, check_setting};
use crate::rule::{CEILING, Update, check_saved, log_sum_exp, saturate};
use crate::{Error, Mixture, Prior};

/// Exponential weights at a fixed rate: Hedge, or opera's `EWA`.
///
/// Weights are proportional to `prior * exp(-rate * total loss)`. Its regret is at most
/// `ln(1 / prior) / rate + rate * sum(s^2) / 8`, where s is the range of a round's losses.
/// [`AdaHedge`](crate::AdaHedge) needs no rate.
pub type ExponentialWeights = Mixture<Exponential<false>>;

/// Fixed share (Herbster and Warmuth, 1998), or opera's `FS`: it tracks a best expert that changes.
///
/// After each step of [`ExponentialWeights`], a `share` of the weight returns to the prior. (In
/// opera it returns to uniform weights whatever the prior.)
pub type FixedShare = Mixture<Exponential<true>>;

impl ExponentialWeights {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight or `rate` that is not positive.
    pub fn new(prior: impl Into<Prior>, rate: f64) -> Result<Self, Error> {
        Self::start(prior, Exponential::new(rate, 0.0)?)
    }
}

impl FixedShare {
    /// Starts from a number of equal experts, or from their [`Prior`] weights. A good `share` is
    /// the number of switches expected in a round.
    ///
    /// # Errors
    /// No experts, a weight or `rate` that is not positive, or a `share` outside [0, 1].
    pub fn new(prior: impl Into<Prior>, rate: f64, share: f64) -> Result<Self, Error> {
        Self::start(prior, Exponential::new(rate, share)?)
    }

    /// An upper bound on the regret against every sequence of experts with at most m `switches`.
    ///
    /// With p the least prior weight, T rounds and s the range of a round's losses, it is
    ///
    /// ```text
    /// (ln(1/p) + m ln(1 / (p share)) + (T - 1) ln(1 / (1 - share))) / rate + rate sum(s^2) / 8
    /// ```
    ///
    /// It is `None` once the pool has forgotten or grown.
    pub fn switching_bound(&self, switches: usize) -> Option<f64> {
        let (rule, prior) = self.proven()?;
        let least = prior.iter().copied().fold(1.0, f64::min).ln();
        let switching = if switches == 0 {
            0.0
        } else {
            switches as f64 * (least + rule.share.ln())
        };
        Some(rule.bound(-least - switching))
    }
}

impl<const SHARING: bool> Mixture<Exponential<SHARING>> {
    /// Goes on at another rate. A lower one also flattens the weights, to where it would have
    /// taken them.
    pub(crate) fn retune(&mut self, rate: f64) {
        self.alter(|rule| {
            rule.discount((rate / rule.rate).min(1.0));
            rule.rate = rate;
        });
    }
}

/// The state of exponential weights or fixed share.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Exponential<const SHARING: bool> {
    rate: f64,
    share: f64,
    /// ln(weight / prior).
    log_gains: Vec<f64>,
    rounds: u64,
    /// rate * sum(s^2) / 8.
    overshoot: f64,
}

impl<const SHARING: bool> Exponential<SHARING> {
    fn new(rate: f64, share: f64) -> Result<Self, Error> {
        Ok(Self {
            rate: check_positive("rate", rate)?,
            share: check_share(share)?,
            log_gains: Vec::new(),
            rounds: 0,
            overshoot: 0.0,
        })
    }

    /// The bound against a comparator whose starts and switches cost `complexity`.
    fn bound(&self, complexity: f64) -> f64 {
        if self.overshoot == CEILING {
            return f64::INFINITY;
        }
        let staying = if self.rounds > 1 {
            (self.rounds - 1) as f64 * (-self.share).ln_1p()
        } else {
            0.0
        };
        (complexity - staying) / self.rate + self.overshoot
    }
}

impl<const SHARING: bool> Update for Exponential<SHARING> {
    fn resize(&mut self, prior: &[f64]) {
        self.log_gains.resize(prior.len(), 0.0);
    }

    fn learn(&mut self, prior: &[f64], regrets: &[f64], _: f64) {
        let (low, high) = regrets
            .iter()
            .fold((0.0, 0.0), |(low, high), r| (r.min(low), r.max(high)));
        self.overshoot = saturate(self.overshoot + self.rate * (high - low) * (high - low) / 8.0);
        self.rounds = self.rounds.saturating_add(1);

        for (gain, regret) in self.log_gains.iter_mut().zip(regrets) {
            *gain = saturate(*gain + self.rate * regret);
        }
        normalise_and_share(&mut self.log_gains, prior, self.share);
    }

    fn discount(&mut self, factor: f64) {
        self.log_gains.iter_mut().for_each(|gain| *gain *= factor);
    }

    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        for ((out, gain), share) in out.iter_mut().zip(&self.log_gains).zip(prior) {
            *out = gain + share.ln();
        }
    }

    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64> {
        Some(self.bound(-prior[expert].ln()))
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        check_positive("rate", self.rate)?;
        check_saved("share", &[self.share], 1, 0.0..=f64::from(SHARING))?;
        check_saved("overshoot", &[self.overshoot], 1, 0.0..=CEILING)?;
        check_saved(
            "log-weights",
            &self.log_gains,
            experts,
            -CEILING..=f64::MAX.ln(),
        )
    }
}

pub(super) fn check_share(share: f64) -> Result<f64, Error> {
    check_setting(
        "share",
        share,
        (0.0..=1.0).contains(&share),
        "between 0 and 1",
    )
}

/// Scales the weights `prior * exp(gain)` to sum to 1, and returns a `share` of each to the prior.
pub(super) fn normalise_and_share(log_gains: &mut [f64], prior: &[f64], share: f64) {
    // The leader goes to 0 first, or a huge gain would swallow the logarithm of the prior.
    let top = log_gains.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total = log_sum_exp(
        log_gains
            .iter()
            .zip(prior)
            .map(|(gain, p)| gain - top + p.ln()),
    );
    for gain in log_gains {
        *gain = saturate(*gain - top - total);
        if share > 0.0 {
            *gain = (share + (1.0 - share) * gain.exp()).ln();
        }
    }
}
