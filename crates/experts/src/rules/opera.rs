//! The variants of BOA and ML-Prod in R's opera, for results that must match it.
//!
//! Each gives expert k a temperature s = 1 / rate and a weight that goes with exp(score / s) / s.

use crate::rule::{CEILING, Update, check_saved, log_sum_exp, saturate};
use crate::{Error, Mixture, Prior};

/// The values of `VARIANT`.
const BOA: u8 = 0;
const BOA_120: u8 = 1;
const ML_PROD: u8 = 2;

/// opera's own constants: the factor on the variance in 1.2.2, and the least range, 2^-20, in 1.2.0.
const VARIANCE_FACTOR: f64 = 2.2;
const LEAST_OCTAVE: f64 = -20.0;

/// `BOA` of opera 1.2.2, whose rate is `1 / sqrt(2.2 sum r^2)`. It is scale-free, with no known bound.
///
/// When experts sleep, opera 1.2.2 hands weights to the wrong experts. This type does not.
pub type OperaBoa = Mixture<Opera<BOA>>;

/// `BOA` of opera 1.2.0, which rounds each expert's range up to a power of two. It reports no bound.
pub type OperaBoa120 = Mixture<Opera<BOA_120>>;

/// `MLprod` of opera 1.2.2. It reports no bound.
///
/// As in opera, it depends on the units of the losses, and the prior counts for one round only.
pub type OperaMlProd = Mixture<Opera<ML_PROD>>;

impl<const VARIANT: u8> Mixture<Opera<VARIANT>> {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>) -> Result<Self, Error> {
        Self::start(
            prior,
            Opera {
                records: Vec::new(),
            },
        )
    }
}

/// The state of one of opera's rules.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Opera<const VARIANT: u8> {
    records: Vec<Record>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Record {
    score: f64,
    /// The root of the sum of squared regrets.
    spread: f64,
    /// The largest regret in size.
    peak: f64,
    /// 0 until the expert has a rate.
    temperature: f64,
}

impl<const VARIANT: u8> Update for Opera<VARIANT> {
    fn resize(&mut self, prior: &[f64]) {
        self.records.resize(prior.len(), Record::default());
    }

    fn learn(&mut self, prior: &[f64], regrets: &[f64], _: f64) {
        let log_experts = (prior.len().max(2) as f64).ln();
        for ((record, &regret), share) in self.records.iter_mut().zip(regrets).zip(prior) {
            let spread = saturate(record.spread.hypot(regret));
            let peak = record.peak.max(regret.abs());
            let octave = || peak.log2().ceil().max(LEAST_OCTAVE).exp2();
            let temperature = saturate(match VARIANT {
                BOA => VARIANCE_FACTOR.sqrt() * spread,
                BOA_120 => octave().max(spread / (-share.ln()).max(f64::EPSILON).sqrt()),
                _ => (2.0 * peak).max(spread.hypot(1.0) / log_experts.sqrt()),
            });
            let step = if regret == 0.0 {
                0.0
            } else {
                regret / temperature
            };
            let gain = match VARIANT {
                BOA => regret - step * regret,
                BOA_120 => (regret - step * regret + if step > 0.5 { octave() } else { 0.0 }) / 2.0,
                _ => temperature * step.ln_1p(),
            };
            *record = Record {
                score: saturate(record.score + gain),
                spread,
                peak,
                temperature,
            };
        }
    }

    fn discount(&mut self, factor: f64) {
        for record in &mut self.records {
            record.score *= factor;
            record.spread *= factor;
            record.peak *= factor;
        }
    }

    /// Experts without a rate keep their prior weight, and the others share the rest.
    fn log_weights(&self, prior: &[f64], out: &mut [f64]) {
        let rated = || (0..prior.len()).filter(|&k| self.records[k].temperature > 0.0);
        out.iter_mut()
            .zip(prior)
            .for_each(|(out, share)| *out = share.ln());
        for k in rated() {
            let Record {
                score, temperature, ..
            } = self.records[k];
            let start = if VARIANT == ML_PROD { 0.0 } else { out[k] };
            out[k] = start + saturate(score / temperature) - temperature.ln();
        }
        let total = log_sum_exp(rated().map(|k| out[k]));
        let mass = rated().map(|k| prior[k]).sum::<f64>().ln();
        rated().for_each(|k| out[k] = out[k] - total + mass);
    }

    fn regret_bound(&self, _: &[f64], _: usize) -> Option<f64> {
        None
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        crate::error::check_length("records", experts, self.records.len())?;
        self.records.iter().try_for_each(|record| {
            check_saved("score", &[record.score], 1, -CEILING..=CEILING)?;
            check_saved(
                "scale",
                &[record.spread, record.peak, record.temperature],
                3,
                0.0..=CEILING,
            )
        })
    }
}
