//! Averages of the iterates: the online-to-batch conversion.

use crate::error::Result;
use crate::persist::persist;
use crate::{Learner, VectorLearner};

/// How much each round counts in an average of iterates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Weighting {
    /// All rounds alike. On independent draws of a convex loss, the average's expected excess risk
    /// is at most the expected regret over the number of rounds.
    #[default]
    Uniform,
    /// Round `t` counts `t` to this power, which forgets a poor start.
    Polynomial(u8),
}

/// The shares of successive rounds, kept without the total weight, which can overflow.
#[derive(Debug, Clone, PartialEq)]
struct Shares {
    weighting: Weighting,
    rounds: u64,
    /// The total weight over the last round's.
    span: f64,
}

impl Shares {
    fn new(weighting: Weighting) -> Self {
        Self {
            weighting,
            rounds: 0,
            span: 0.0,
        }
    }

    /// Counts a round, and gives its share of the average.
    fn advance(&mut self) -> f64 {
        let decay = match self.weighting {
            Weighting::Uniform => 1.0,
            Weighting::Polynomial(power) => {
                (self.rounds as f64 / (self.rounds as f64 + 1.0)).powf(power.into())
            }
        };
        self.rounds = self.rounds.saturating_add(1);
        self.span = 1.0 + self.span * decay;
        self.span.recip()
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        let legal = (0.0..=self.rounds as f64).contains(&self.span);
        crate::error::require(
            legal,
            "span of the average",
            "within the number of rounds",
            self.span,
        )?;
        Ok(self)
    }
}

persist!(Shares {
    weighting: Weighting,
    rounds: u64,
    span: f64
});

/// Plays as its inner learner does, and keeps the average of the predictions played.
///
/// ```
/// use ocl::{Averaged, FreeGrad, Learner, ParameterFree, Weighting};
///
/// let mut median = Averaged::new(FreeGrad::new(1.0, 1.0)?, Weighting::Polynomial(2));
/// for sample in [1.0, 2.0, 900.0].into_iter().cycle().take(3000) {
///     median.update((median.predict() - sample).signum())?;
/// }
/// assert!((median.average() - 2.0).abs() < 0.1);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Averaged<L> {
    inner: L,
    shares: Shares,
    average: f64,
}

impl<L: Learner> Averaged<L> {
    /// Averages the predictions of `inner` from now on.
    pub fn new(inner: L, weighting: Weighting) -> Self {
        Self {
            average: inner.predict(),
            inner,
            shares: Shares::new(weighting),
        }
    }

    /// The average of the predictions that have had a gradient: before any, the start.
    pub fn average(&self) -> f64 {
        self.average
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        crate::error::finite("average", self.average)?;
        Ok(self)
    }
}

persist!(Averaged<L: Learner> { inner: L, shares: Shares, average: f64 });

impl<L: Learner> Learner for Averaged<L> {
    fn predict(&self) -> f64 {
        self.inner.predict()
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        let played = self.predict();
        self.inner.update(gradient)?;
        self.average += self.shares.advance() * (played - self.average);
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        self.inner.regret_bound(comparator)
    }

    fn hint(&self) -> f64 {
        self.inner.hint()
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.inner.raise_hint(hint)
    }
}

/// [`Averaged`] for a [`VectorLearner`]. A round costs every coordinate: for sparse gradients,
/// [`ClippedLearner`](crate::ClippedLearner) keeps its own average.
#[derive(Debug, Clone)]
pub struct AveragedVector<V> {
    inner: V,
    shares: Shares,
    average: Vec<f64>,
    played: Vec<f64>,
}

impl<V: VectorLearner> AveragedVector<V> {
    /// Averages the predictions of `inner` from now on.
    ///
    /// # Errors
    /// A dense vector of that dimension does not fit in memory.
    pub fn new(inner: V, weighting: Weighting) -> Result<Self> {
        Ok(Self {
            average: inner.predict()?,
            inner,
            shares: Shares::new(weighting),
            played: Vec::new(),
        })
    }

    /// The average of the predictions that have had a gradient: before any, the start.
    pub fn average(&self) -> &[f64] {
        &self.average
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        crate::error::same_length(self.inner.dimension(), self.average.len())?;
        crate::error::all_finite("average", &self.average)?;
        Ok(self)
    }
}

persist!(AveragedVector<V: VectorLearner> { inner: V, shares: Shares, average: Vec<f64> } derived { played });

impl<V: VectorLearner> VectorLearner for AveragedVector<V> {
    fn dimension(&self) -> u64 {
        self.inner.dimension()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        self.inner.predict_into(point)
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        self.played.resize(self.average.len(), 0.0);
        self.inner.predict_into(&mut self.played)?;
        self.inner.update(gradient)?;
        let share = self.shares.advance();
        for (average, played) in self.average.iter_mut().zip(&self.played) {
            *average += share * (played - *average);
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        self.inner.regret_bound(comparator)
    }

    fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
        self.inner.dynamic_regret_bound(radius, path_length)
    }
}
