//! The difference of two means, from empirical Bernstein mixtures.
//!
//! Two martingales test a pair of candidate means, and share `delta`.
//!
//! - The **product** of one mixture for each arm works for any order of sampling, but pays for two
//!   mixtures.
//! - The **contrast** is one mixture, over B's deviations minus A's. The commoner arm is weighted
//!   down, so that the two total weights nearly agree and the sum depends on little but the
//!   difference. What they leave over is bounded through the product.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

use super::{ConfidenceSequence, DriftingMean, PValue, unit_sum};
use crate::boundary::GammaExponentialMixture;
use crate::error::{Error, finite, require};
use crate::interval::Interval;
use crate::root::false_position;
use crate::validated::validated;

/// One of the two groups of an A/B test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Arm {
    /// The control.
    A,
    /// The treatment.
    B,
}

/// The share of `delta` that the product spends. The contrast, which is the narrower when the arms
/// are interleaved, has the rest.
const PRODUCT_SHARE: f64 = 0.2;

/// On the unit scale, no two differences are further apart.
const FURTHEST: f64 = 2.0;

validated! {
    /// The A/B test: a sequence for **the mean of B minus the mean of A**, from bounded observations.
    ///
    /// Each arm has one constant conditional mean. The arms may be sampled in any order and any
    /// proportion, even one that depends on the results so far. The interval is narrowest when they
    /// are interleaved in a steady proportion, as in a randomised trial.
    ///
    /// ```
    /// use concentration::sequence::{Arm, Difference, PValue};
    ///
    /// let mut lift = Difference::new(0.0..=1.0, 0.05)?;
    /// for visitor in 0..3000 {
    ///     lift.observe(Arm::A, f64::from(visitor % 10 == 0))?;
    ///     lift.observe(Arm::B, f64::from(visitor % 5 == 0))?;
    /// }
    /// assert!(lift.interval().contains(0.1) && lift.p_value(0.0)? < 1e-6);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct Difference {
        arms: [DriftingMean; 2],
        /// For each arm, the sum of its weights in the contrast.
        weights: [f64; 2],
        /// For each arm, the weighted sum of its observations on the unit scale.
        weighted: [f64; 2],
        /// The contrast's variance process.
        variance: f64,
    }
}

impl Difference {
    /// Suits a test that ends after some hundreds of conversions, give or take a factor of 100.
    const TUNED_FOR: f64 = 300.0;

    /// A sequence for observations in `range`, which ever misses with probability at most `delta`.
    pub fn new(range: RangeInclusive<f64>, delta: f64) -> Result<Self, Error> {
        Self::with_tuning(range, Self::TUNED_FOR, delta)
    }

    /// As [`new`](Self::new), and tightest when the count times the variance, over the range's
    /// squared width, is near `tuned_for`. For a low rate that is the number of conversions. `new`
    /// takes 300.
    pub fn with_tuning(
        range: RangeInclusive<f64>,
        tuned_for: f64,
        delta: f64,
    ) -> Result<Self, Error> {
        let arm = DriftingMean::new(range, tuned_for, delta)?;
        Self {
            arms: [arm.clone(), arm],
            weights: [0.0; 2],
            weighted: [0.0; 2],
            variance: 0.0,
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        let [a, b] = &self.arms;
        let alike = (a.support(), a.delta()) == (b.support(), b.delta());
        require(
            alike,
            "the range and delta of arm B",
            b.delta(),
            "those of arm A",
        )?;
        for (index, arm) in self.arms.iter().enumerate() {
            let (weights, weighted) = (self.weights[index], self.weighted[index]);
            let possible =
                (0.0..=unit_sum("a sum of weights", weights, arm.count())?).contains(&weighted);
            require(
                possible,
                "a weighted sum",
                weighted,
                "between 0 and the sum of weights",
            )?;
        }
        unit_sum(
            "the variance",
            self.variance,
            a.count().saturating_add(b.count()),
        )?;
        Ok(self)
    }

    /// Takes in one observation of `arm`. One that is not finite, or is out of range, is refused.
    pub fn observe(&mut self, arm: Arm, value: f64) -> Result<(), Error> {
        let index = arm as usize;
        let [own, other] = [index, 1 - index].map(|index| self.arms[index].count() as f64 + 1.0);
        let (weight, forecast) = ((other / own).min(1.0), self.arms[index].mean());
        let unit = self.arms[index].support().to_unit(value)?;
        self.arms[index].observe(value)?;
        self.weights[index] += weight;
        self.weighted[index] += weight * unit;
        self.variance += (weight * (unit - forecast)).powi(2);
        Ok(())
    }

    /// The number of observations of `arm` so far.
    pub fn count(&self, arm: Arm) -> u64 {
        self.arms[arm as usize].count()
    }

    /// The interval after the observations so far. It is not intersected with the earlier ones.
    pub fn interval(&self) -> Interval {
        let width = self.arms[0].support().width();
        let around_estimate = |[lower, upper]: [f64; 2]| {
            let end = |offset: f64| (self.estimate() + offset).clamp(-1.0, 1.0) * width;
            Interval::between(end(lower), end(upper))
        };
        let Some(evidence) = self.evidence() else {
            return Interval::between(-width, width);
        };
        let level = -self.arms[0].delta().ln();
        let radius = evidence.product_radius(level);
        let product = around_estimate([-radius, radius]);
        let contrast = around_estimate(evidence.contrast_offsets(level, radius));
        product.intersection(contrast).unwrap_or(product)
    }

    /// The difference of the sample means, on the unit scale.
    fn estimate(&self) -> f64 {
        self.arms[1].mean() - self.arms[0].mean()
    }

    /// There is none until both arms have an observation.
    fn evidence(&self) -> Option<Evidence> {
        let [a, b] = self.weights;
        let [excess_a, excess_b] =
            [0, 1].map(|arm| self.weighted[arm] - self.weights[arm] * self.arms[arm].mean());
        Some(Evidence {
            mixture: self.arms[0].boundary().ok().filter(|_| a.min(b) > 0.0)?,
            arms: self
                .arms
                .each_ref()
                .map(|arm| (arm.count() as f64, arm.variance())),
            contrast: excess_b - excess_a,
            variance: self.variance,
            weight: a.min(b),
            imbalance: (a - b).abs(),
        })
    }
}

impl PValue for Difference {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        let unit = finite("null", null)? / self.arms[0].support().width();
        require(
            unit.abs() <= 1.0,
            "null",
            null,
            "a difference of two values in the range",
        )?;
        let log = self
            .evidence()
            .map_or(0.0, |evidence| evidence.against(unit - self.estimate()));
        Ok((-log).exp().min(1.0))
    }
}

/// The two martingales, as functions of a candidate difference's offset from the estimate.
struct Evidence {
    mixture: GammaExponentialMixture,
    /// Each arm's count and variance process.
    arms: [(f64, f64); 2],
    /// The contrast's sum at the sample means, and its variance process.
    contrast: f64,
    variance: f64,
    /// The smaller of the arms' total weights, and by how much the other exceeds it.
    weight: f64,
    imbalance: f64,
}

impl Evidence {
    /// The log of a two-sided mixture, and its derivative. Half of the capital is bet on each
    /// direction, and only the half that gains is counted.
    fn two_sided(&self, size: f64, variance: f64) -> (f64, f64) {
        let (log, slope) = self.mixture.log_and_slope(size, variance);
        (log - LN_2, slope)
    }

    /// The least log of the product, over all the ways to divide `distance` between the arms.
    fn product(&self, distance: f64) -> f64 {
        let arm = |index: usize, distance: f64| {
            let (count, variance) = self.arms[index];
            let (log, slope) = self.two_sided(count * distance, variance);
            (log, count * slope)
        };
        // Both logs are convex, so their sum is least where the slopes are equal.
        let part = false_position(0.0, distance, |part| {
            arm(0, part).1 - arm(1, distance - part).1
        });
        PRODUCT_SHARE.ln() + arm(0, part).0 + arm(1, distance - part).0
    }

    /// The log of the contrast's mixture, when its sum has this `size`.
    fn contrast(&self, size: f64) -> f64 {
        (1.0 - PRODUCT_SHARE).ln() + self.two_sided(size, self.variance).0
    }

    /// The distance at which the product reaches `level`. It also bounds each arm's own error.
    fn product_radius(&self, level: f64) -> f64 {
        invert(|distance| self.product(distance), level, FURTHEST)
    }

    /// The offsets at which the contrast reaches `level`, if each arm's error is within `radius`.
    fn contrast_offsets(&self, level: f64, radius: f64) -> [f64; 2] {
        let most = self.contrast.abs() + FURTHEST * self.weight;
        let size = invert(|size| self.contrast(size), level, most) + self.imbalance * radius;
        [-size, size].map(|size| (self.contrast + size) / self.weight)
    }

    /// The highest level at which `offset` is ruled out. Each level has its radius, so the search
    /// is over radii.
    fn against(&self, offset: f64) -> f64 {
        let size = (self.contrast - self.weight * offset).abs();
        let contrast = |radius: f64| self.contrast((size - self.imbalance * radius).max(0.0));
        let radius = false_position(offset.abs(), FURTHEST, |radius| {
            self.product(radius) - contrast(radius)
        });
        self.product(radius).max(contrast(radius))
    }
}

/// Where an increasing `log` reaches `level`, or `most` if it has not by then.
fn invert(log: impl Fn(f64) -> f64, level: f64, most: f64) -> f64 {
    // A log-martingale is nearly quadratic, so its square root is nearly linear and quick to solve.
    let least = log(0.0);
    let root = |log: f64| (log - least).max(0.0).sqrt();
    false_position(0.0, most, |point| root(log(point)) - root(level))
}
