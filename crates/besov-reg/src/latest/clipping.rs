//! A second sample for the experts: residuals clipped around a first fit, and rows weighted by their local noise.

use crate::intervals::Spread;
use crate::{Curve, Sample, noise, tune, wild};

/// The margins tried, in local scales. A scale is about two thirds of a Gaussian deviation.
const MARGINS: [f64; 7] = [1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0];
/// This many rows are enough to show that the noise needs no second sample.
const GLANCE: usize = 1 << 14;

pub(super) struct Clipped {
    pub(super) sample: Sample,
    /// The mean size past which a residual is clipped, if any is.
    pub(super) margin: Option<f64>,
}

/// The second sample, unless the noise is light-tailed and even, so that it would differ little from the first.
pub(super) fn clipped(sample: &Sample, first_fit: &dyn Fn(&Sample) -> Curve) -> Option<Clipped> {
    if sample.len() > 2 * GLANCE {
        Noise::of(&sample.thinned(GLANCE), first_fit)?;
    }
    let noise = Noise::of(sample, first_fit)?;
    let mut second = sample.clone();
    if let Some(margin) = noise.margin {
        noise.clip(&mut second, margin);
    }
    if noise.is_uneven {
        let precision = mean_power(&noise.scales, -2);
        second
            .weights
            .iter_mut()
            .zip(&noise.scales)
            .for_each(|(weight, scale)| *weight /= precision * scale * scale);
    }
    second.noise_variance = noise::variance(&second);
    Some(Clipped {
        sample: second,
        margin: noise
            .margin
            .map(|margin| margin * mean_power(&noise.scales, 1)),
    })
}

/// What the residuals of a first fit show.
struct Noise {
    /// The first fit and the local scale at each point.
    centres: Vec<f64>,
    scales: Vec<f64>,
    /// Some rows' residuals, each over its scale.
    shape: Vec<f64>,
    margin: Option<f64>,
    is_uneven: bool,
}

impl Noise {
    /// `None` if the noise is light-tailed and even.
    fn of(sample: &Sample, first_fit: &dyn Fn(&Sample) -> Curve) -> Option<Self> {
        // Left as they are, outliers would become spikes of the first fit.
        let bulks: Vec<_> = wild::bulks(sample).collect();
        let mut tamed = sample.clone();
        for ((y, weight), (low, high)) in tamed.y.iter_mut().zip(&sample.weights).zip(&bulks) {
            let margin = tune("wins", 1.5) * (sample.noise_variance / weight).sqrt();
            *y = y.clamp(low - margin, high + margin);
        }
        let mut centres = first_fit(&tamed).values(&sample.x, sample.dimension);
        let residuals = Sample {
            y: sample
                .y
                .iter()
                .zip(&centres)
                .map(|(y, centre)| y - centre)
                .collect(),
            ..tamed
        };
        let scales = Spread::learn(&residuals).scales(sample);

        // Where its neighbours bear a row out against the first fit, the fit is at fault and not the row.
        for (((centre, y), (low, high)), scale) in
            centres.iter_mut().zip(&sample.y).zip(bulks).zip(&scales)
        {
            let witness = y.clamp(low, high);
            if (witness - *centre).abs() > tune("witness", 5.0) * scale {
                *centre = witness;
            }
        }
        let standard = |i: usize| (sample.y[i] - centres[i]) * sample.weights[i].sqrt() / scales[i];
        let singles = (0..sample.len()).filter(|&i| sample.weights[i] == 1.0);
        let shape: Vec<f64> = singles
            .step_by(sample.len().div_ceil(8 * GLANCE))
            .map(standard)
            .collect();
        let margin = best_margin(&shape);
        let is_uneven = mean_power(&scales, 2) * mean_power(&scales, -2) > tune("uneven", 1.15);
        (margin.is_some() || is_uneven).then_some(Self {
            centres,
            scales,
            shape,
            margin,
            is_uneven,
        })
    }

    /// Dividing by the share left unclipped makes this a Newton step on Huber's loss.
    fn clip(&self, sample: &mut Sample, margin: f64) {
        let slope = unclipped(&self.shape, margin);
        let clip = |z: f64| z.clamp(-margin, margin) / slope;
        // Clipping skewed noise moves its mean, which is put back as far as the move is significant.
        let lost: Vec<f64> = self.shape.iter().map(|&z| z - clip(z)).collect();
        let (mean, square) = (mean_power(&lost, 1), mean_power(&lost, 2));
        let shift =
            mean * (1.0 - tune("skew", 2.0) * square / (lost.len() as f64 * mean * mean)).max(0.0);
        for (i, y) in sample.y.iter_mut().enumerate() {
            let z = (*y - self.centres[i]) / self.scales[i];
            // The mean of a pooled cell has lighter tails than a row, and is only kept within the margin.
            let kept = if sample.weights[i] == 1.0 {
                clip(z) + shift
            } else {
                z.clamp(-margin, margin)
            };
            *y = self.centres[i] + kept * self.scales[i];
        }
    }
}

fn mean_power(values: &[f64], power: i32) -> f64 {
    values.iter().map(|value| value.powi(power)).sum::<f64>() / values.len() as f64
}

fn unclipped(shape: &[f64], margin: f64) -> f64 {
    shape.iter().filter(|z| z.abs() < margin).count() as f64 / shape.len() as f64
}

/// The margin at which a mean of clipped noise varies least, if that is clearly less than with none.
fn best_margin(shape: &[f64]) -> Option<f64> {
    let squares = |margin: f64| {
        shape
            .iter()
            .map(|z| z.abs().min(margin).powi(2))
            .sum::<f64>()
    };
    let slopes = MARGINS
        .into_iter()
        .map(|margin| (margin, unclipped(shape, margin)));
    let variances = slopes
        .filter(|pair| pair.1 >= tune("slope", 0.6))
        .map(|(margin, slope)| (margin, squares(margin) / (slope * slope)));
    let (margin, variance) = variances.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (variance < tune("heavy", 0.88) * squares(f64::INFINITY)).then_some(margin)
}
