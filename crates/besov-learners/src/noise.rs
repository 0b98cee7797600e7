//! A first estimate of the noise, from what local quadratics leave unexplained.

use crate::sample::{NOISE_FLOOR, Sample};
use crate::statistics::median;
use crate::tree;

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
    let mut local = if sample.is_surface() {
        tree::local_variances(sample)
    } else {
        Vec::new()
    };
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
    // A mean that leaves out the windows with a jump in them.
    let mut estimate = median(&mut local);
    if estimate <= NOISE_FLOOR {
        // Mostly flat, as rare events are: all the noise is in the few other windows.
        return (local.iter().sum::<f64>() / local.len() as f64).max(NOISE_FLOOR);
    }
    for _ in 0..4 {
        let kept = local.iter().filter(|&&variance| variance <= 5.0 * estimate);
        estimate = kept.clone().sum::<f64>() / kept.count() as f64;
    }
    estimate.max(NOISE_FLOOR)
}

/// The variance of the noise, heavy tails included: the mean over all windows.
pub fn total_variance(sample: &Sample) -> f64 {
    let local = if sample.is_surface() {
        tree::local_variances(sample)
    } else {
        Vec::new()
    };
    if local.is_empty() {
        sample.noise_variance
    } else {
        local.iter().sum::<f64>() / local.len() as f64
    }
}
