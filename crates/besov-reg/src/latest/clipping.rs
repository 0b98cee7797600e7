//! A second sample for the experts: residuals clipped around a first fit, and rows weighted by their local noise.

use crate::intervals::Spread;
use crate::{Sample, noise, tune};

/// The margins tried, in local scales. A scale is about half a Gaussian deviation.
const MARGINS: [f64; 7] = [1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0];

pub(super) struct Clipped {
    pub(super) sample: Sample,
    /// The mean size past which a residual is clipped, if any is.
    pub(super) margin: Option<f64>,
}

/// The second sample, unless the noise is light-tailed and even, so that it would differ little from the first.
///
/// `first_fit` gives its predictions of the points of the sample that it is handed.
pub(super) fn clipped(sample: &Sample, first_fit: impl Fn(&Sample) -> Vec<f64>) -> Option<Clipped> {
    let bulks: Vec<_> = crate::wild::bulks(sample).collect();
    let mut tamed = sample.clone();
    for ((y, weight), (low, high)) in tamed.y.iter_mut().zip(&sample.weights).zip(&bulks) {
        let margin = tune("wins", 1.5) * (sample.noise_variance / weight).sqrt();
        *y = y.clamp(low - margin, high + margin);
    }
    let mut pilot = first_fit(&tamed);
    let residuals = |pilot: &[f64]| Sample { y: sample.y.iter().zip(pilot).map(|(y, pilot)| y - pilot).collect(), ..sample.clone() };
    let spread = Spread::learn(&residuals(&pilot));
    // Where the neighbours bear a row out against the first fit, the fit is at fault: its residual is not noise.
    for (((pilot, y), (low, high)), scale) in pilot.iter_mut().zip(&sample.y).zip(bulks).zip(spread.scales(sample)) {
        let witness = y.clamp(low, high);
        if (witness - *pilot).abs() > tune("witness", 5.0) * scale {
            *pilot = witness;
        }
    }
    let spread = Spread::learn(&residuals(&pilot));
    let scales = spread.scales(&sample.thinned(4096));
    let mean_power = |power: i32| {
        scales.iter().map(|scale| scale.powi(power)).sum::<f64>() / scales.len() as f64
    };
    let uneven = mean_power(2) * mean_power(-2) > tune("uneven", 1.15);
    let margin = best_margin(spread.shape());
    if margin.is_none() && !uneven {
        return None;
    }

    let (scales, mut second) = (spread.scales(sample), sample.clone());
    if let Some(margin) = margin {
        // Dividing by the share left unclipped makes this a Newton step on Huber's loss.
        let slope = unclipped(spread.shape(), margin);
        let mut shift = 0.0;
        for (i, y) in second.y.iter_mut().enumerate() {
            let limit = margin * scales[i] / sample.weights[i].sqrt();
            let residual = *y - pilot[i];
            let kept = if sample.weights[i] == 1.0 {
                residual.clamp(-limit, limit) / slope
            } else {
                residual
            };
            shift += (residual - kept) / scales[i];
            *y = pilot[i] + kept;
        }
        // Clipping skewed noise moves its mean, which is put back as far as it is significant.
        let count = sample
            .weights
            .iter()
            .filter(|&&weight| weight == 1.0)
            .count()
            .max(1) as f64;
        let lost = spread
            .shape()
            .iter()
            .map(|z| (z - z.clamp(-margin, margin) / slope).powi(2))
            .sum::<f64>()
            / spread.shape().len() as f64;
        let shift = shift / count;
        let shift = shift * (1.0 - 2.0 * lost / (count * shift * shift)).max(0.0);
        for i in (0..sample.len()).filter(|&i| sample.weights[i] == 1.0) {
            second.y[i] += shift * scales[i];
        }
    }
    if uneven {
        let precision = mean_power(-2);
        second
            .weights
            .iter_mut()
            .zip(&scales)
            .for_each(|(weight, scale)| *weight /= precision * scale * scale);
    }
    second.noise_variance = noise::variance(&second);
    Some(Clipped {
        sample: second,
        margin: margin.map(|margin| margin * mean_power(1)),
    })
}

fn unclipped(shape: &[f64], margin: f64) -> f64 {
    shape.iter().filter(|z| z.abs() < margin).count() as f64 / shape.len() as f64
}

/// The margin at which a mean of clipped noise varies least, if that is clearly less than with none.
fn best_margin(shape: &[f64]) -> Option<f64> {
    let variance = |margin: f64| {
        shape
            .iter()
            .map(|z| z.abs().min(margin).powi(2))
            .sum::<f64>()
            / unclipped(shape, margin).powi(2)
    };
    let usable = MARGINS
        .into_iter()
        .filter(|&margin| unclipped(shape, margin) >= tune("slope", 0.6));
    let best = usable.min_by(|&a, &b| variance(a).total_cmp(&variance(b)))?;
    (variance(best) < tune("heavy", 0.88) * variance(f64::INFINITY)).then_some(best)
}
