//! Algorithm 2 on the unit cube, over parts of the caller's choice.

use besov_paper::Ensemble;
use experts::{Aggregator, Boa};
use ocl::{FreeGrad, ParameterFree};
use wavelets::{Basis, Periodized};

use super::plan::Plan;
use crate::engine::certificate::{Certificate, Tally};
use crate::error::Error;
use crate::limits::usable;
use crate::settings::{Bounds, Grids};

/// Algorithm 2, adaptive online wavelet regression, with the uniform average of its iterates.
///
/// Each expert is a series in the basis `B`, with a learner `L` for each coefficient, and `A`
/// blends them. The paper asks that `L` be [`ocl::ComparatorAdaptive`] (Assumption 3) and `A`
/// [`experts::SecondOrder`] (Assumption 4), as the defaults are. A row costs only the functions
/// that do not vanish at it, and no other coefficient takes memory.
///
/// ```
/// use besov_reg::paper::{Bounds, Grids, WaveletRegression};
/// use wavelets::{Filter, Periodized};
///
/// let basis = Periodized::new(&Filter::haar(), 1)?;
/// let bounds = Bounds::new(1.0, 0.5, 0.1)?;
/// let mut model = WaveletRegression::new(basis, bounds, &Grids::thinned(), 2000, 64 << 20)?;
/// for x in (0..2000).map(|row| f64::from(row) * 0.618_034 % 1.0) {
///     model.learn_one(&[x], if x < 0.5 { 0.7 } else { -0.2 })?;
/// }
/// assert!((model.predict_one(&[0.2])? - 0.7).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct WaveletRegression<B = Periodized, L = FreeGrad, A = Boa> {
    basis: B,
    ensemble: Ensemble<L, A>,
    tally: Tally,
}

impl<B: Basis> WaveletRegression<B> {
    /// The algorithm with FreeGrad and BOA, tuned for a run of so many `rows` (T).
    ///
    /// # Errors
    /// If a grid is out of range, or the pool would take more than `memory_cap` bytes by the end
    /// of the run. Nothing is allocated then.
    pub fn new(
        basis: B,
        bounds: Bounds,
        grids: &Grids,
        rows: u64,
        memory_cap: u64,
    ) -> Result<Self, Error> {
        Self::with_parts(basis, bounds, grids, rows, memory_cap, Boa::new)
    }
}

impl<B: Basis, L: ParameterFree, A: Aggregator> WaveletRegression<B, L, A> {
    /// As [`new`](Self::new), with any learner. `aggregator` makes one for a given number of experts.
    ///
    /// # Errors
    /// As [`new`](Self::new), and those of the parts.
    pub fn with_parts(
        basis: B,
        bounds: Bounds,
        grids: &Grids,
        rows: u64,
        memory_cap: u64,
        aggregator: impl FnOnce(usize) -> Result<A, experts::Error>,
    ) -> Result<Self, Error> {
        let ensemble =
            Plan::new(&basis, bounds, grids, rows, memory_cap)?.ensemble(&basis, aggregator)?;
        Ok(Self {
            basis,
            ensemble,
            tally: Tally::default(),
        })
    }

    /// Plays one round, and gives the prediction that it made before it saw `y`.
    ///
    /// # Errors
    /// If `x` is not a point of the unit cube, or `y` is not finite.
    pub fn learn_one(&mut self, x: &[f64], y: f64) -> Result<f64, Error> {
        if !usable(y) {
            return Err(Error::BadTarget { row: 0, value: y });
        }
        let reach = self.sup_norm();
        let prediction = self.ensemble.play(&self.basis, x, y, true)?;
        self.tally.score(prediction, (-reach, reach), y);
        Ok(prediction)
    }

    /// The paper's estimator at `x`: the mean of the predictors played so far.
    ///
    /// # Errors
    /// If `x` is not a point of the unit cube.
    pub fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.ensemble.average(&self.basis, x)?)
    }

    /// The coming round's predictor at `x`.
    ///
    /// # Errors
    /// If `x` is not a point of the unit cube.
    pub fn predict_latest(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.ensemble.latest(&self.basis, x)?)
    }

    /// A bound on the coming round's predictor over the whole cube.
    pub fn sup_norm(&self) -> f64 {
        self.ensemble.sup_norm(&self.basis)
    }

    /// A bound on the risk of [`predict_one`](Self::predict_one).
    ///
    /// # Errors
    /// As [`Regressor::certificate`](crate::Regressor::certificate).
    pub fn certificate(
        &self,
        target_range: (f64, f64),
        confidence: f64,
    ) -> Result<Certificate, Error> {
        self.tally.certificate(target_range, confidence)
    }

    /// The finest level of wavelets.
    pub fn depth(&self) -> u32 {
        self.ensemble.depth
    }

    /// The number of rounds played.
    pub fn rows(&self) -> u64 {
        self.ensemble.rounds
    }

    /// Each expert's name, and its weight in the coming round.
    pub fn weights(&self) -> Vec<(String, f64)> {
        self.ensemble.weights()
    }

    /// The number of coefficients that take memory, over all experts.
    pub fn stored_coefficients(&self) -> usize {
        self.ensemble
            .experts()
            .map(|expert| expert.learner.stored())
            .sum()
    }
}
