//! A first estimate of the noise, from what local quadratics leave unexplained.

use crate::sample::{NOISE_FLOOR, Sample};
use crate::statistics::{mean, median};
use crate::tree;

/// A window whose variance is this many times the estimate holds a jump or an outlier.
const TRIM: f64 = 5.0;
/// The trimmed mean converges in this many passes. After one it is still too low, which makes the trees grow more than
/// they need.
const PASSES: usize = 4;

impl Sample {
    /// The sample with [`noise_variance`](Self::noise_variance) estimated afresh from its targets.
    #[must_use]
    pub fn with_estimated_noise(self) -> Self {
        let variance = variance(&self);
        self.with_noise_variance(variance)
    }
}

/// The variance of the noise at weight 1. It errs upwards where the function has fine detail.
pub fn variance(sample: &Sample) -> f64 {
    let mut local = tree::local_variances(sample);
    if local.is_empty() {
        let mean = sample.mean();
        let squares: f64 = sample
            .y
            .iter()
            .zip(&sample.weights)
            .map(|(y, weight)| weight * (y - mean).powi(2))
            .sum();
        return (squares / sample.len() as f64).max(NOISE_FLOOR);
    }
    // An iterated trimmed mean, started from the median.
    let mut estimate = median(&mut local);
    if estimate <= NOISE_FLOOR {
        // Most windows are constant, as with rare events, so the median is 0 and only the mean shows the noise.
        return mean(&local).max(NOISE_FLOOR);
    }
    for _ in 0..PASSES {
        let kept = local
            .iter()
            .filter(|&&variance| variance <= TRIM * estimate);
        estimate = kept.clone().sum::<f64>() / kept.count() as f64;
    }
    estimate.max(NOISE_FLOOR)
}

/// The variance of the noise, heavy tails included: the mean over all windows.
pub fn total_variance(sample: &Sample) -> f64 {
    let local = tree::local_variances(sample);
    if local.is_empty() {
        sample.noise_variance
    } else {
        mean(&local)
    }
}
