//! An upper bound on the risk of an average of iterates, from their predict-then-learn losses.
//!
//! By Jensen's inequality the risk of the average is at most the mean of the iterates' risks. Each
//! of those is the conditional mean of that round's loss, so an empirical Bernstein boundary bounds
//! their sum at all times at once.

use concentration::boundary::{Boundary, GammaExponentialMixture};

use crate::error::Error;
use crate::limits::usable;

/// A run may drop its rounds and begin again while it has at most this many rows. So few rounds
/// get only the bound that cannot fail, and all the chance of failure goes to the rounds that stay.
pub(crate) const WARM_UP: u64 = 16;

/// An upper bound on the mean squared error with which a model predicts a fresh row, noise included.
///
/// With the stated confidence it holds after every row at once, so it may be watched, and learning
/// stopped when it is low enough. It assumes that:
///
/// - the rows, and the fresh one, are independent draws from one distribution. A time series in its
///   own order is not, and neither are merged models that share rows;
/// - every target that can occur lies in the stated range;
/// - the range, the confidence and the settings were chosen without looking at the rows.
///
/// It assumes nothing about the function or the shape of the noise.
///
/// For a stream that is proven at any seed. A table is shuffled, and the proof needs a seed drawn at
/// random. At a fixed seed the shuffle is keyed by the rows, and the coverage is measured, not proven.
/// Draw the seed for a sorted table of few distinct rows, which gives the key little to vary with.
///
/// A merge starts a new run, so the bounds before and after it may each fail. Past the memory cap it
/// joins two runs, and the bound holds only if neither was stopped or chosen by its results.
///
/// ```
/// use besov_reg::{Preset, Regressor, Settings};
///
/// let x: Vec<f64> = (0..3000).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| (x / 500.0).sin()).collect();
/// let regressor = Regressor::fit(1, Settings::new().preset(Preset::Averaged), &x, &y)?;
/// assert!(regressor.certificate((-1.0, 1.0), 0.95)?.risk_bound() < 0.02);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Certificate {
    risk_bound: f64,
    mean_loss: f64,
    confidence: f64,
    rounds: u64,
}

impl Certificate {
    /// The bound, in the squared units of the target.
    pub fn risk_bound(&self) -> f64 {
        self.risk_bound
    }

    /// The mean squared error of the rows when each was predicted before it was learnt.
    pub fn mean_loss(&self) -> f64 {
        self.mean_loss
    }

    /// The probability that the bound holds.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The number of predictors in the average, each of which was scored on one row.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }
}

/// What a certificate needs of the losses, whatever range is stated later.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) rounds: u64,
    /// The largest residual. Losses are in units of its square, so that their own squares stay finite.
    pub(crate) unit: f64,
    pub(crate) total: f64,
    /// A forecast of the next loss, and the squared errors of such forecasts so far.
    pub(crate) forecast: f64,
    pub(crate) variance: f64,
    /// The lowest and the highest target.
    pub(crate) targets: Option<(f64, f64)>,
    /// An interval that holds every value of every predictor played.
    pub(crate) reach: Option<(f64, f64)>,
}

fn widen(hull: &mut Option<(f64, f64)>, other: Option<(f64, f64)>) {
    *hull = hull
        .iter()
        .copied()
        .chain(other)
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
}

impl Tally {
    /// Books a row that came before there was any predictor.
    pub(crate) fn note(&mut self, target: f64) {
        widen(&mut self.targets, Some((target, target)));
    }

    /// Drops the rounds, but not the targets that they showed.
    pub(crate) fn restart(&mut self) {
        *self = Self {
            targets: self.targets,
            ..Self::default()
        };
    }

    /// Books a round, whose predictor was known to stay within `reach` before the row came.
    pub(crate) fn score(&mut self, prediction: f64, reach: (f64, f64), target: f64) {
        self.note(target);
        widen(&mut self.reach, Some(reach));
        let size = (prediction - target).abs();
        self.rescale(size);
        let loss = if size > 0.0 {
            (size / self.unit).powi(2)
        } else {
            0.0
        };
        self.rounds = self.rounds.saturating_add(1);
        self.total += loss;
        self.variance += (loss - self.forecast).powi(2);
        // Losses fall as the model learns, so recent ones count more.
        self.forecast += (loss - self.forecast) * 3.0 / (self.rounds as f64 + 3.0);
    }

    fn rescale(&mut self, unit: f64) {
        if unit > self.unit {
            let shrink = (self.unit / unit).powi(2);
            self.total *= shrink;
            self.forecast *= shrink;
            self.variance *= shrink * shrink;
            self.unit = unit;
        }
    }

    /// Two runs on separate rows are one run, whose second part ignores the first.
    pub(crate) fn merge(&mut self, other: &Self) {
        let mut other = other.clone();
        other.rescale(self.unit);
        self.rescale(other.unit);
        self.rounds = self.rounds.saturating_add(other.rounds);
        self.total += other.total;
        self.variance += other.variance;
        widen(&mut self.targets, other.targets);
        widen(&mut self.reach, other.reach);
    }

    /// The root of the mean loss.
    pub(crate) fn error(&self) -> f64 {
        self.unit * (self.total / self.rounds.max(1) as f64).sqrt()
    }

    pub(crate) fn certificate(
        &self,
        range: (f64, f64),
        confidence: f64,
    ) -> Result<Certificate, Error> {
        self.certificate_with_share(range, confidence, 1.0)
    }

    /// One of several certificates that hold together: it may use only this `share` of the chance of failure.
    pub(crate) fn certificate_with_share(
        &self,
        (low, high): (f64, f64),
        confidence: f64,
        share: f64,
    ) -> Result<Certificate, Error> {
        if !(confidence > 0.5 && confidence < 1.0) {
            return Err(Error::setting(
                "the confidence of a certificate",
                "between 0.5 and 1",
                confidence,
            ));
        }
        if !(usable(low) && usable(high) && low < high) {
            return Err(Error::setting(
                "the range of the target",
                "finite, low end first",
                (low, high),
            ));
        }
        let (Some(seen), Some(reach)) = (self.targets, self.reach) else {
            return Err(Error::NoRows);
        };
        if let Some(value) = [seen.0, seen.1]
            .into_iter()
            .find(|value| !(low..=high).contains(value))
        {
            return Err(Error::OutsideRange { value, low, high });
        }

        // The boundary needs a limit on the loss that is fixed in advance, yet a predictor may leave
        // the range. So limit k is 2^k times the squared range, and has 1 / (k + 1)(k + 2) of the risk.
        let largest = (high - reach.0).max(reach.1 - low).max(self.unit);
        let doublings = (2.0 * (largest.log2() - (high - low).log2()))
            .ceil()
            .max(0.0);
        let delta = share * (1.0 - confidence) / ((doublings + 1.0) * (doublings + 2.0));
        let limit = ((high - low).log2() + doublings / 2.0).exp2();
        let variance = self.variance * (self.unit / limit).powi(4);
        let slack =
            GammaExponentialMixture::new(1.0, 1.0, delta)?.at(variance)? / self.rounds as f64;
        let root = match self.rounds {
            ..=WARM_UP => largest,
            _ => self.error().hypot(limit * slack.sqrt()).min(largest),
        };
        Ok(Certificate {
            risk_bound: root * root,
            mean_loss: self.error().powi(2),
            confidence,
            rounds: self.rounds,
        })
    }

    pub(crate) fn is_valid(&self, rounds: u64) -> bool {
        let ordered = |(low, high): (f64, f64)| low.is_finite() && high.is_finite() && low <= high;
        self.rounds == rounds
            && (0.0..=f64::MAX).contains(&self.unit)
            && (0.0..=1.0).contains(&self.forecast)
            && [self.total, self.variance]
                .iter()
                .all(|sum| (0.0..=rounds as f64).contains(sum))
            && self.reach.is_some() == (rounds > 0)
            && self.targets.into_iter().chain(self.reach).all(ordered)
    }
}
