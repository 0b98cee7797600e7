//! Targets to judge the experts by under heavy tails, where a few rows would otherwise decide by luck.
//! It changes little where the noise has a variance, and about halves the error under Cauchy noise.

use besov_learners::Sample;
use besov_learners::statistics::{median, range};

use crate::skew::asymmetry;

/// The first margin tried, in median residuals: about four Gaussian deviations.
const FIRST_MARGIN: f64 = 6.0;
/// Keeps the margin positive, so that doubling ends, when most forecasts are exact.
const LEAST_RESIDUAL: f64 = 1e-9;

/// The validation rows, with each target winsorised to within a margin of the experts' forecasts.
///
/// The margin doubles until what is cut off looks like symmetric noise. So skewed noise keeps its
/// mean, and a spike that some experts miss still counts against them.
pub fn trimmed(forecasts: &[Vec<f64>], validation: &Sample) -> Sample {
    let count = forecasts.len() as f64;
    let (mut centres, mut excesses, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
    for (i, (y, weight)) in validation
        .targets()
        .iter()
        .zip(validation.weights())
        .enumerate()
    {
        let values = || forecasts.iter().map(|forecast| forecast[i]);
        let (low, high) = range(values());
        let centre = values().sum::<f64>() / count;
        centres.push(centre);
        excesses.push((y - y.clamp(low, high)) * weight.sqrt());
        sizes.push((y - centre).abs() * weight.sqrt());
    }
    let mut margin = FIRST_MARGIN * median(&mut sizes).max(LEAST_RESIDUAL);
    loop {
        let beyond = (0..validation.len()).filter(|&i| excesses[i].abs() > margin);
        let cuts: Vec<(usize, f64)> = beyond
            .map(|i| (i, excesses[i] - margin.copysign(excesses[i])))
            .collect();
        let correlates = |direction: &dyn Fn(usize) -> f64| {
            let gains = cuts
                .iter()
                .map(|&(i, cut)| cut * validation.weights()[i].sqrt() * direction(i));
            asymmetry(gains) > 1.0
        };
        let is_favoured = |forecast: &Vec<f64>| correlates(&|i| forecast[i] - centres[i]);
        // Skewed noise is cut on one side, bounded noise on the side away from its bound, and signal where an expert follows it.
        if !(correlates(&|_| 1.0)
            || correlates(&|i| centres[i])
            || forecasts.iter().any(is_favoured))
        {
            return validation.clone().map_targets(|i, y| {
                let cut = excesses[i] - excesses[i].clamp(-margin, margin);
                y - cut / validation.weights()[i].sqrt()
            });
        }
        margin *= 2.0;
    }
}
