//! The wavelet estimator, over parts of the caller's choice.

use std::collections::VecDeque;

use besov_paper::estimator::{Estimator, standard_bases};
use experts::{Aggregator, Boa};
use ocl::{CoefficientLearner, SpikeAndSlab};
use wavelets::{Basis, Interval};

use crate::data::check_inputs;
use crate::engine::certificate::{Certificate, Tally};
use crate::error::Error;
use crate::limits::usable;

/// The estimator of [`Preset::Wavelet`](crate::Preset::Wavelet), for rows in random order. It keeps none of them past the first 1,024.
///
/// Experts expand the function in each of the bases `B`, the learner `L` sets every coefficient, and `A`
/// blends the experts. The answer averages the predictors of the last rounds. The theorem of
/// `docs/wavelet.md` and the certificate hold with any parts, if the aggregator's weights sum to exactly 1.
///
/// ```
/// use besov_reg::wavelet::WaveletEstimator;
/// use ocl::{CoefficientLearner, Evidence};
/// use wavelets::{Filter, Interval};
///
/// /// Keeps a coefficient that is so many standard errors from zero.
/// struct Threshold(f64);
///
/// impl CoefficientLearner for Threshold {
///     fn estimate(&self, evidence: Evidence, _energy: f64, _peers: usize) -> f64 {
///         let is_clear = evidence.score().abs() > self.0 * evidence.precision().sqrt();
///         if is_clear { evidence.score() / evidence.precision() } else { 0.0 }
///     }
/// }
///
/// let bases = vec![Interval::new(&Filter::daubechies(3)?, 1)?];
/// let mut model = WaveletEstimator::with_parts(bases, Threshold(3.5), experts::MlPoly::new, 64 << 20)?;
/// for x in (0..500).map(|row| f64::from(row) * 0.618_034 % 1.0) {
///     model.learn_one(&[x], if x < 0.5 { x } else { -0.2 })?;
/// }
/// assert!((model.predict_one(&[0.2])? - 0.2).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct WaveletEstimator<B = Interval, L = SpikeAndSlab, A = Boa> {
    pub(crate) bases: Vec<B>,
    pub(crate) learner: L,
    pub(crate) state: Estimator<A>,
    /// The losses of each epoch in the average.
    pub(crate) tallies: VecDeque<Tally>,
}

impl WaveletEstimator {
    /// The estimator with the preset's parts, in about `memory_cap` bytes at most.
    ///
    /// # Errors
    /// Unless there are 1 to 3 inputs.
    pub fn new(inputs: usize, memory_cap: u64) -> Result<Self, Error> {
        let bases = standard_bases(inputs)?.to_vec();
        Self::with_parts(bases, SpikeAndSlab::default(), Boa::new, memory_cap)
    }
}

impl<B: Basis, L: CoefficientLearner, A: Aggregator> WaveletEstimator<B, L, A> {
    /// As [`new`](Self::new), with any parts. Each basis has two teams of experts, and `aggregator` makes one for a given number of teams.
    ///
    /// # Errors
    /// Unless the bases share a dimension from 1 to 3, and have as many functions on each level as
    /// [`wavelets::basis::Tensor`] wavelets, whose numbering they should follow. And if the aggregator's weights do not sum to 1.
    pub fn with_parts(
        bases: Vec<B>,
        learner: L,
        aggregator: impl FnOnce(usize) -> Result<A, experts::Error>,
        memory_cap: u64,
    ) -> Result<Self, Error> {
        let state = Estimator::new(&bases, aggregator, memory_cap)?;
        Ok(Self {
            bases,
            learner,
            state,
            tallies: [Tally::default()].into(),
        })
    }

    /// Announces at least so many rows in all, which makes learning them quicker and a little sharper.
    pub fn expect_rows(&mut self, rows: u64) {
        self.state.expect(rows);
    }

    /// Plays one round, and gives the prediction that it made before it saw `y`. The first row has none.
    ///
    /// # Errors
    /// If the row has the wrong length or a value that is not finite, or a part refuses the round. The row is not learnt then.
    pub fn learn_one(&mut self, x: &[f64], y: f64) -> Result<Option<f64>, Error> {
        check_inputs(self.inputs(), x, 1, false)?;
        if !usable(y) {
            return Err(Error::BadTarget { row: 0, value: y });
        }
        let before = self.state.epochs();
        let played = self.state.play(&self.bases, &self.learner, x, y);
        let epochs = self.state.epochs();
        self.tallies
            .extend((*before.end()..*epochs.end()).map(|_| Tally::default()));
        self.tallies
            .drain(..(epochs.start() - before.start()) as usize);
        if let (Ok(Some(prediction)), Some(tally), 1..) =
            (&played, self.tallies.back_mut(), self.state.rounds())
        {
            tally.score(*prediction, self.state.range(), y);
        }
        Ok(played?)
    }

    /// The mean at `x` of the predictors of the last tenth or so of the rounds. Up to 16 rows it is the latest predictor.
    ///
    /// # Errors
    /// If nothing has been learnt, or `x` has the wrong length or a value that is not finite.
    pub fn predict_one(&self, x: &[f64]) -> Result<f64, Error> {
        check_inputs(self.inputs(), x, 1, false)?;
        match self.rows() {
            0 => Err(Error::NoRows),
            _ => Ok(self.state.predict(x)),
        }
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
        let range = Some(self.state.range()).filter(|_| self.rows() > 0);
        let mut tally = Tally {
            targets: range,
            reach: range,
            ..Tally::default()
        };
        self.tallies.iter().for_each(|epoch| tally.merge(epoch));
        // The average may begin at any epoch, so each has its share of the chance of failure.
        let first = *self.state.epochs().start() as f64;
        tally.certificate_with_share(
            target_range,
            confidence,
            1.0 / ((first + 1.0) * (first + 2.0)),
        )
    }

    /// The number of inputs of a row.
    pub fn inputs(&self) -> usize {
        self.bases[0].dimension()
    }

    /// The number of rows learnt.
    pub fn rows(&self) -> u64 {
        self.state.rows()
    }

    /// For each basis in turn, the weights of its teams with the wide and the narrow clipping margin.
    pub fn weights(&self) -> &[f64] {
        self.state.weights()
    }
}
