//! Does a bound hold "with probability `1 - delta`"?

use super::{Outcome, Verdict, risk};
use crate::error::{Error, at_least, probability};
use crate::inequality::clopper_pearson;
use crate::interval::Interval;
use crate::root::bisect;

/// Stopping waits for this much more evidence, so that rounding cannot leave the verdict undecided.
const ROUNDING: f64 = 1e-9;

/// Checks that a bound fails with probability at most `delta`.
///
/// `runs` says, for a fixed number of independent runs, whether the bound **held**. The statistic
/// is the share of failures, with Clopper and Pearson's interval.
pub fn coverage(
    runs: impl IntoIterator<Item = bool>,
    delta: f64,
    confidence: f64,
) -> Result<Verdict, Error> {
    let risk = risk(confidence)?;
    probability("delta", delta)?;
    let mut tally = Tally::default();
    runs.into_iter().for_each(|held| tally.add(held));
    tally.verdict(delta, confidence, || {
        clopper_pearson(tally.failures, tally.runs, risk)
    })
}

/// As [`coverage`], but stops drawing `runs` as soon as the claim is rejected or confirmed.
///
/// The interval comes from a beta-binomial mixture martingale, so stopping early is valid. Give
/// `runs` an end: a bound that fails with probability exactly `delta` may never be decided.
pub fn coverage_sequential(
    runs: impl IntoIterator<Item = bool>,
    delta: f64,
    confidence: f64,
) -> Result<Verdict, Error> {
    let enough = -risk(confidence)?.ln();
    probability("delta", delta)?;
    let mut tally = Tally::default();
    // The log-likelihood of the runs under the Krichevsky-Trofimov forecaster.
    let mut mixture = 0.0;
    for held in runs {
        let alike = if held {
            tally.runs - tally.failures
        } else {
            tally.failures
        };
        mixture += ((alike as f64 + 0.5) / (tally.runs as f64 + 1.0)).ln();
        tally.add(held);
        if mixture - tally.log_likelihood(delta) > enough + ROUNDING {
            break;
        }
    }
    tally.verdict(delta, confidence, || {
        let end = |limit| {
            bisect(tally.share(), limit, |rate| {
                mixture - tally.log_likelihood(rate) > enough
            })
        };
        Ok(Interval::between(end(0.0), end(1.0)))
    })
}

#[derive(Default)]
struct Tally {
    runs: u64,
    failures: u64,
}

impl Tally {
    fn add(&mut self, held: bool) {
        self.runs += 1;
        self.failures += u64::from(!held);
    }

    fn share(&self) -> f64 {
        self.failures as f64 / self.runs as f64
    }

    fn log_likelihood(&self, rate: f64) -> f64 {
        self.failures as f64 * rate.ln() + (self.runs - self.failures) as f64 * (-rate).ln_1p()
    }

    fn verdict(
        &self,
        delta: f64,
        confidence: f64,
        interval: impl FnOnce() -> Result<Interval, Error>,
    ) -> Result<Verdict, Error> {
        at_least(1, "runs", usize::from(self.runs > 0))?;
        let interval = interval()?;
        let outcome = Outcome::of(interval, 0.0, delta);
        Ok(Verdict {
            outcome,
            statistic: self.share(),
            interval,
            claimed: delta,
            confidence,
            samples: self.runs,
        })
    }
}
