//! A first estimate of the noise, from what local quadratics leave unexplained.

use crate::stats::median;
use crate::{MAX_TENSOR_INPUTS, Sample, tree};

/// Below this share of the target's variance, sums of squares are lost to rounding.
pub(crate) const FLOOR: f64 = 1e-11;

/// The variance of the noise at weight 1. It errs upwards where the function has fine detail.
pub(crate) fn variance(sample: &Sample) -> f64 {
    let mut local = if sample.dimension <= MAX_TENSOR_INPUTS {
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
        return (squares / sample.len() as f64).max(FLOOR);
    }
    // A mean that leaves out the windows with a jump in them.
    let mut estimate = median(&mut local);
    if estimate <= FLOOR {
        // Mostly flat, as rare events are: all the noise is in the few other windows.
        return (local.iter().sum::<f64>() / local.len() as f64).max(FLOOR);
    }
    for _ in 0..4 {
        let kept = local.iter().filter(|&&variance| variance <= 5.0 * estimate);
        estimate = kept.clone().sum::<f64>() / kept.count() as f64;
    }
    estimate.max(FLOOR)
}

/// The variance of the noise, heavy tails included: the mean over all windows.
pub(crate) fn reported(sample: &Sample) -> f64 {
    let local = if sample.dimension <= MAX_TENSOR_INPUTS {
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
