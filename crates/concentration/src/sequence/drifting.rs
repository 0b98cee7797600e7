//! The empirical Bernstein mixture of Howard, Ramdas, McAuliffe and Sekhon (2021).

use std::ops::RangeInclusive;

use super::{ConfidenceSequence, PValue, two_sided, unit_sum};
use crate::boundary::{Boundary, GammaExponentialMixture};
use crate::error::{Error, probability};
use crate::interval::{Interval, Support};
use crate::validated::validated;

validated! {
    /// A sequence for the **running average of the conditional means** of bounded observations.
    /// The means may change in any way, as a learner's losses do.
    ///
    /// ```
    /// use concentration::sequence::{ConfidenceSequence, DriftingMean};
    ///
    /// let mut loss = DriftingMean::new(0.0..=1.0, 10.0, 0.05)?;
    /// for round in 1..=1000 {
    ///     loss.observe(1.0 / f64::from(round).sqrt())?;
    /// }
    /// assert!(loss.interval().upper() < 0.1);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct DriftingMean {
        support: Support,
        tuned_for: f64,
        delta: f64,
        count: u64,
        sum: f64,
        /// The squared errors of the past mean as a forecast, added.
        variance: f64,
    }
}

impl DriftingMean {
    /// A sequence for observations in `range`, which ever misses with probability at most `delta`.
    ///
    /// It is tightest when count times variance, over the range's squared width, is near `tuned_for`.
    /// A guess that is off by a factor of ten costs little.
    pub fn new(range: RangeInclusive<f64>, tuned_for: f64, delta: f64) -> Result<Self, Error> {
        Self {
            support: Support::new(range)?,
            tuned_for,
            delta,
            count: 0,
            sum: 0.0,
            variance: 0.0,
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        probability("delta", self.delta)?;
        unit_sum("the sum", self.sum, self.count)?;
        unit_sum("the variance", self.variance, self.count)?;
        self.boundary()?;
        Ok(self)
    }

    pub(super) fn support(&self) -> Support {
        self.support
    }

    pub(super) fn delta(&self) -> f64 {
        self.delta
    }

    pub(super) fn variance(&self) -> f64 {
        self.variance
    }

    pub(super) fn boundary(&self) -> Result<GammaExponentialMixture, Error> {
        GammaExponentialMixture::new(self.tuned_for, 1.0, self.delta / 2.0)
    }

    /// The sample mean, on the unit scale.
    pub(super) fn mean(&self) -> f64 {
        if self.count == 0 {
            0.5
        } else {
            self.sum / self.count as f64
        }
    }
}

impl ConfidenceSequence for DriftingMean {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let unit = self.support.to_unit(value)?;
        self.variance += (unit - self.mean()).powi(2);
        self.sum += unit;
        self.count = self.count.saturating_add(1);
        Ok(())
    }

    fn interval(&self) -> Interval {
        let height = self
            .boundary()
            .and_then(|boundary| boundary.at(self.variance));
        let radius = height.unwrap_or(f64::INFINITY) / self.count as f64;
        self.support
            .interval(self.mean() - radius, self.mean() + radius)
    }

    fn count(&self) -> u64 {
        self.count
    }
}

impl PValue for DriftingMean {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        let sum = self.sum - self.count as f64 * self.support.null_to_unit(null)?;
        Ok(two_sided(
            self.boundary()?.log_and_slope(sum.abs(), self.variance).0,
        ))
    }
}
