//! One battery of checks for any learner, yours included. Needs the `checks` feature.
//!
//! ```
//! use ocl::checks::Battery;
//! use ocl::{Interval, OnsBetting, ParameterFree};
//!
//! let battery = Battery::scalar(|hint| Interval::new(OnsBetting::new(1.0, hint)?, -1.0, 4.0));
//! battery.run()?;
//! battery.scale_free()?;
//! battery.resumption()?;
//! # Ok::<(), ocl::checks::Failure>(())
//! ```

mod adversary;
mod dynamic;
mod recovery;
mod regret;
mod robustness;
mod saving;

use std::fmt;

use crate::error::same_length;
use crate::{Error, Learner, VectorLearner};

/// A check that a learner did not pass.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The regret went past the reported bound, or no bound was ever reported.
    #[error("regret: {0}")]
    Regret(String),
    /// Bad input was accepted, or changed the learner.
    #[error("refusal: {0}")]
    Refusal(String),
    /// A prediction was not finite, or a bound was NaN.
    #[error("finiteness: {0}")]
    NotFinite(String),
    /// Rescaling the gradients changed a prediction.
    #[error("scale: {0}")]
    Scale(String),
    /// Saving and loading changed the learner, or damaged state was loaded.
    #[error("resumption: {0}")]
    Resumption(String),
    /// The learner refused legal input.
    #[error("legal input was refused: {0}")]
    Refused(#[from] Error),
    /// The learner did not come back to its goal after an outlier.
    #[error("recovery: {0}")]
    Recovery(String),
}

type Outcome<T = ()> = Result<T, Failure>;
type Factory<'a, V> = Box<dyn Fn(f64) -> Result<V, Error> + 'a>;
type RaiseHint<V> = fn(&mut V, f64) -> Result<(), Error>;

/// The checks, for the learners that a function makes.
///
/// That function is given a hint, and its learner must accept every gradient whose Euclidean norm
/// is within it. Checks are seeded, so a failure repeats.
pub struct Battery<'a, V> {
    make: Factory<'a, V>,
    raise_hint: Option<RaiseHint<V>>,
    rounds: usize,
    seed: u64,
}

impl<V> fmt::Debug for Battery<'_, V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Battery")
            .field("rounds", &self.rounds)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

impl<'a, L: Learner + Clone> Battery<'a, Scalar<L>> {
    /// Checks a [`Learner`], under fixed and rising hints.
    pub fn scalar(make: impl Fn(f64) -> Result<L, Error> + 'a) -> Self {
        Self::vector(move |hint| make(hint).map(Scalar))
            .rising_hints(|learner, hint| learner.0.raise_hint(hint))
    }
}

impl<'a, V: VectorLearner + Clone> Battery<'a, V> {
    /// Checks a [`VectorLearner`]. A few dimensions are enough.
    pub fn vector(make: impl Fn(f64) -> Result<V, Error> + 'a) -> Self {
        Self {
            make: Box::new(make),
            raise_hint: None,
            rounds: 400,
            seed: 0,
        }
    }

    /// Also plays games in which the hint rises, announced through `raise_hint`.
    #[must_use]
    pub fn rising_hints(self, raise_hint: fn(&mut V, f64) -> Result<(), Error>) -> Self {
        Self {
            raise_hint: Some(raise_hint),
            ..self
        }
    }

    /// The length of a game: 400 by default, and at least 20. Runs of one sign are 100 times longer.
    #[must_use]
    pub fn rounds(self, rounds: usize) -> Self {
        Self {
            rounds: rounds.max(20),
            ..self
        }
    }

    /// The seed of the random gradients and comparators: 0 by default.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the checks that suit every learner: [`refusals`](Self::refusals),
    /// [`extremes`](Self::extremes), and [`regret`](Self::regret) wherever it reports a bound.
    ///
    /// # Errors
    /// The first failure.
    pub fn run(&self) -> Outcome {
        self.largest_regret_ratio()?;
        self.refusals()?;
        self.extremes()
    }
}

/// A [`Learner`] seen as a vector of one coordinate, with nothing checked on its behalf.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct Scalar<L>(L);

impl<L: Learner> VectorLearner for Scalar<L> {
    fn dimension(&self) -> u64 {
        1
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<(), Error> {
        same_length(1, point.len()).map(|()| point[0] = self.0.predict())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<(), Error> {
        same_length(1, gradient.len()).and_then(|()| self.0.update(gradient[0]))
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(1, comparator.len())
            .ok()
            .and_then(|()| self.0.regret_bound(comparator[0]))
    }
}

/// All that can be seen of a learner: its prediction, then its bounds against two comparators.
fn observe(learner: &impl VectorLearner) -> Outcome<Vec<Option<u64>>> {
    let point = learner.predict()?;
    let bounds = [0.0, 0.1].map(|value| learner.regret_bound(&vec![value; point.len()]));
    if !point.iter().all(|value| value.is_finite())
        || bounds.iter().flatten().any(|bound| bound.is_nan())
    {
        return Err(Failure::NotFinite(format!(
            "the prediction is {point:?} and the bounds are {bounds:?}"
        )));
    }
    // Adding zero makes the two zeros one.
    Ok(point
        .into_iter()
        .map(Some)
        .chain(bounds)
        .map(|value| Some((value? + 0.0).to_bits()))
        .collect())
}
