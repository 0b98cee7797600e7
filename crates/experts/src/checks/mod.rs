//! One battery of checks for any [`Aggregator`], yours included. It needs the `checks` feature.
//!
//! ```
//! use experts::Boa;
//! use experts::checks::Battery;
//!
//! let summary = Battery::new(Boa::new)
//!     .scale_free()
//!     .saving(|boa| postcard::to_stdvec(boa).unwrap(), |bytes| postcard::from_bytes(bytes).ok())
//!     .run()?;
//! assert!(summary.skipped.is_empty());
//! # Ok::<(), experts::checks::Failure>(())
//! ```

mod behaviour;
mod games;
mod saving;

use std::fmt;

use crate::{Aggregator, Error};

/// One check of the battery.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Check {
    /// Weights stay on the simplex with one expert, identical experts and zero losses.
    Simplex,
    /// A NaN, an infinity, a wrong length, a bad confidence or all experts asleep is refused, and
    /// leaves the state unchanged.
    Refusal,
    /// Regret stays within the reported bound on every prefix, against random and adaptive
    /// adversaries, with and without sleepers. Skipped if no bound is ever reported.
    Regret,
    /// Zero, subnormal and huge losses, and a very long run of one sign, keep the state finite.
    Extremes,
    /// Rescaled losses give the same weights. Needs [`Battery::scale_free`].
    Rescaling,
    /// Saving and resuming at any round matches an unbroken run bit for bit. Needs [`Battery::saving`].
    Resuming,
    /// Damaged bytes are refused, or load as a state that still works. Needs [`Battery::saving`].
    Loading,
}

/// The first check that failed, and how.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{check:?} check failed: {detail}")]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Failure {
    /// The check.
    pub check: Check,
    /// The sequence, round and values.
    pub detail: String,
}

/// What the battery did, when no check failed.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// The checks that ran.
    pub passed: Vec<Check>,
    /// The checks that did not apply.
    pub skipped: Vec<Check>,
    /// The largest ratio of regret to bound, if a bound was reported.
    pub tightness: Option<f64>,
}

/// The message of a check that failed.
type Outcome<T = ()> = Result<T, String>;
type Save<'a, A> = Box<dyn Fn(&A) -> Vec<u8> + 'a>;
type Load<'a, A> = Box<dyn Fn(&[u8]) -> Option<A> + 'a>;

/// The checks, set up for one kind of aggregator. They are seeded, and take about a second at most.
#[must_use]
pub struct Battery<'a, A> {
    make: Box<dyn Fn(usize) -> Result<A, Error> + 'a>,
    scale_free: bool,
    unit_losses: bool,
    saving: Option<(Save<'a, A>, Load<'a, A>)>,
    seed: u64,
}

impl<'a, A: Aggregator> Battery<'a, A> {
    /// `make` builds a fresh aggregator for a number of experts.
    pub fn new(make: impl Fn(usize) -> Result<A, Error> + 'a) -> Self {
        Self {
            make: Box::new(make),
            scale_free: false,
            unit_losses: false,
            saving: None,
            seed: 0,
        }
    }

    /// Claims that the weights do not depend on the units of the losses.
    pub fn scale_free(self) -> Self {
        Self {
            scale_free: true,
            ..self
        }
    }

    /// Keeps valid losses in [0, 1], for an aggregator that needs a known range.
    pub fn unit_losses(self) -> Self {
        Self {
            unit_losses: true,
            ..self
        }
    }

    /// Tells how to save the aggregator, and how to load it (`None` if the bytes are refused).
    pub fn saving(
        self,
        save: impl Fn(&A) -> Vec<u8> + 'a,
        load: impl Fn(&[u8]) -> Option<A> + 'a,
    ) -> Self {
        Self {
            saving: Some((Box::new(save), Box::new(load))),
            ..self
        }
    }

    /// Seeds the random sequences. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs every check that applies.
    ///
    /// # Errors
    /// The first check that fails.
    pub fn run(&self) -> Result<Summary, Failure> {
        let mut summary = Summary::default();
        summary.record(Check::Simplex, Some(self.simplex()))?;
        summary.record(Check::Refusal, Some(self.refusal()))?;
        let regret = self.regret().transpose();
        summary.tightness = regret.clone().and_then(Result::ok);
        summary.record(Check::Regret, regret.map(|outcome| outcome.map(drop)))?;
        summary.record(Check::Extremes, Some(self.extremes()))?;
        summary.record(Check::Rescaling, self.scale_free.then(|| self.rescaling()))?;
        let saving = self.saving.as_ref();
        summary.record(
            Check::Resuming,
            saving.map(|(save, load)| self.resuming(save, load)),
        )?;
        summary.record(
            Check::Loading,
            saving.map(|(save, load)| self.loading(save, load)),
        )?;
        Ok(summary)
    }

    fn fresh(&self, experts: usize) -> Outcome<A> {
        let aggregator =
            (self.make)(experts).map_err(|error| format!("{experts} experts: {error}"))?;
        ensure(aggregator.weights().len() == experts, || {
            format!("asked for {experts} experts")
        })?;
        sound(&aggregator)?;
        Ok(aggregator)
    }
}

impl Summary {
    fn record(&mut self, check: Check, outcome: Option<Outcome>) -> Result<(), Failure> {
        match outcome {
            None => self.skipped.push(check),
            Some(Ok(())) => self.passed.push(check),
            Some(Err(detail)) => return Err(Failure { check, detail }),
        }
        Ok(())
    }
}

impl<A> fmt::Debug for Battery<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Battery")
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(complaint()) }
}

fn on_simplex(weights: &[f64]) -> Outcome {
    let total: f64 = weights.iter().sum();
    let holds = weights.iter().all(|&weight| weight >= 0.0) && (total - 1.0).abs() < 1e-7;
    ensure(holds, || {
        format!("the weights {weights:?} are not on the simplex")
    })
}

/// The weights are on the simplex, and no bound is NaN.
fn sound(aggregator: &impl Aggregator) -> Outcome {
    on_simplex(aggregator.weights())?;
    let mut bounds = (0..aggregator.experts()).filter_map(|k| aggregator.regret_bound(k));
    ensure(!bounds.any(f64::is_nan), || "a regret bound is NaN".into())
}

/// Learns from valid losses, and checks the state that results.
fn feed(aggregator: &mut impl Aggregator, losses: &[f64]) -> Outcome {
    let learnt = aggregator.update(losses).map_err(|error| error.to_string());
    learnt
        .and_then(|()| sound(aggregator))
        .map_err(|detail| format!("at the losses {losses:?}: {detail}"))
}

/// Two aggregators show the same weights and bounds, bit for bit.
fn identical<A: Aggregator>(a: &A, b: &A) -> bool {
    let bits = |of: &A| -> Vec<_> {
        let weights = of.weights().iter().enumerate();
        weights
            .map(|(k, weight)| (weight.to_bits(), of.regret_bound(k).map(f64::to_bits)))
            .collect()
    };
    bits(a) == bits(b)
}
