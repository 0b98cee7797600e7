//! The learner of one coefficient of a sparse regression, under the square loss.

use crate::error::{Result, finite, non_negative, positive, require};

/// All that the square losses so far say about one coefficient `c`: up to a constant, their sum is
/// `precision c² / 2 - score c`. Each loss is divided by twice the variance of its noise.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Evidence {
    score: f64,
    precision: f64,
}

impl Evidence {
    /// The evidence of a least-squares estimate `value` with the variance `1 / precision`.
    #[inline]
    pub fn new(value: f64, precision: f64) -> Self {
        Self {
            score: value * precision,
            precision,
        }
    }

    /// Adds a loss that has this gradient and curvature at the value `played`.
    ///
    /// # Errors
    /// The curvature is negative, or a sum would not be finite. Nothing changes then.
    pub fn add(&mut self, played: f64, gradient: f64, curvature: f64) -> Result<()> {
        let precision = self.precision + non_negative("curvature", curvature)?;
        *self = Self {
            score: finite("score", self.score + curvature * played - gradient)?,
            precision: finite("precision", precision)?,
        };
        Ok(())
    }

    /// The least-squares estimate times the precision.
    #[inline]
    pub fn score(&self) -> f64 {
        self.score
    }

    /// The summed curvature, which is 0 before any loss.
    #[inline]
    pub fn precision(&self) -> f64 {
        self.precision
    }
}

/// Follows the regularised leader for one coefficient among many, most of which are near zero.
///
/// [`Evidence`] is the whole state of a coefficient, so one value of the learner, with whatever
/// settings it has, serves them all.
pub trait CoefficientLearner {
    /// The coefficient to play. `energy` is the square that the caller expects of it, say from related
    /// coefficients, and `peers` counts the coefficients of its kind.
    fn estimate(&self, evidence: Evidence, energy: f64, peers: usize) -> f64;
}

/// The posterior mean under a mixture of centred Gaussians.
///
/// Three have 1/40, 1 and 8 times the expected energy: a spike, and two slabs. A fourth, as wide
/// as 60 variances of the evidence, holds the few coefficients that nothing announced.
///
/// ```
/// use ocl::{CoefficientLearner, Evidence, SpikeAndSlab};
///
/// let learner = SpikeAndSlab::default();
/// let play = |evidence| learner.estimate(evidence, 1e-4, 1000);
/// let (mut real, mut idle) = (Evidence::default(), Evidence::default());
/// for noise in [0.9, -1.1, 0.6].into_iter().cycle().take(100) {
///     real.add(play(real), play(real) - (2.0 + noise), 1.0)?;
///     idle.add(play(idle), play(idle) - noise, 1.0)?;
/// }
/// assert!((play(real) - 2.0).abs() < 0.15 && play(idle).abs() < 0.01);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpikeAndSlab {
    surprises: f64,
}

/// The variances of the spike and the slabs in expected energies, and their masses.
const COMPONENTS: [(f64, f64); 3] = [(0.025, 0.52), (1.0, 0.4), (8.0, 0.08)];
/// The variance of a surprise, in those of the evidence.
const SURPRISE: f64 = 60.0;

impl SpikeAndSlab {
    /// Expects so many `surprises` among a coefficient's peers. The default is 0.1.
    ///
    /// # Errors
    /// Unless the number is positive and at most 1e100.
    pub fn new(surprises: f64) -> Result<Self> {
        positive("surprises", surprises)?;
        require(surprises <= 1e100, "surprises", "at most 1e100", surprises)?;
        Ok(Self { surprises })
    }
}

impl Default for SpikeAndSlab {
    fn default() -> Self {
        Self { surprises: 0.1 }
    }
}

impl CoefficientLearner for SpikeAndSlab {
    #[inline]
    fn estimate(&self, evidence: Evidence, energy: f64, peers: usize) -> f64 {
        let Evidence { score, precision } = evidence;
        let signal = energy * precision;
        // Nearly all coefficients end here: weak evidence leaves the mixture's variance as it was.
        if signal < 0.0125 && score * score <= 6.0 * precision {
            let variance = COMPONENTS
                .iter()
                .map(|(ratio, mass)| ratio * mass)
                .sum::<f64>()
                * energy;
            return score * variance;
        }
        let value = score / precision;
        let [spike, slab, wide] = COMPONENTS.map(|(ratio, mass)| (ratio * signal, mass));
        let parts = [
            spike,
            slab,
            wide,
            (SURPRISE, self.surprises / peers.max(1) as f64),
        ];
        // A component keeps the share `1 - rest` of the least-squares value.
        let rests = parts.map(|(signal, _)| 1.0 / (1.0 + signal));
        let (least, half_square) = (rests[2].min(rests[3]), 0.5 * score * value);
        let (mut total, mut kept) = (0.0, 0.0);
        for ((_, mass), rest) in parts.into_iter().zip(rests) {
            let weight = mass * rest.sqrt() * (half_square * (least - rest)).exp();
            total += weight;
            kept += weight * (1.0 - rest);
        }
        // Evidence that is too strong for floats leaves no doubt.
        if total > 0.0 {
            value * (kept / total)
        } else {
            value
        }
    }
}
