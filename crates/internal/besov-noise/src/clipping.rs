//! A second sample for the experts: residuals clipped around a first fit, and rows weighted by their local noise.
//!
//! Least squares on it is one step of Huber's M-estimator, by the method of pseudo-observations.

use std::fmt;

use besov_learners::statistics::{median, ranked};
use besov_learners::{Curve, Sample, noise};

use crate::local_scale::LocalScale;
use crate::neighbours;
use crate::skew::asymmetry;

/// The margins tried, in local scales. A scale is about two thirds of a Gaussian deviation.
const MARGINS: [f64; 7] = [1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0];
/// The first fit sees no target more than this many deviations outside the range of its neighbours.
const LEEWAY: f64 = 1.2;
/// A margin must leave this share of the rows as they are.
const LEAST_UNCLIPPED: f64 = 0.6;
/// Clipping and weighting are tried where they should divide the variance by more than this.
const WORTHWHILE: f64 = 1.15;
/// The same for clipping and for weighting a table, where much of what looks like noise is misfit.
const WORTHWHILE_ON_A_TABLE: (f64, f64) = (1.5, 2.0);
/// This many rows are enough to show that the noise needs no second sample.
const SCREENING_ROWS: usize = 1 << 14;
/// The shape of the noise is read from at most this many rows.
const SHAPE_ROWS: usize = 1 << 17;
/// There is no noise if nine in ten local scales are below this share of the first estimate, which then measured only misfit.
const NOISELESS: f64 = 0.02;
/// Targets are winsorised again while that leaves less than this share of the noise's variance.
const STILL_FALLING: f64 = 0.5;

/// A quick fit to clip around.
pub type FirstFit<'a> = &'a (dyn Fn(&Sample) -> Curve + Sync);

/// What the noise calls for.
#[derive(Clone, Copy)]
pub struct Treatment<'a> {
    first_fit: FirstFit<'a>,
    /// In local scales.
    margin: Option<f64>,
    is_uneven: bool,
    mean_scale: f64,
}

impl fmt::Debug for Treatment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Treatment").finish_non_exhaustive()
    }
}

impl<'a> Treatment<'a> {
    /// The treatment and the treated sample, unless the noise is light-tailed and even.
    pub fn choose(sample: &Sample, first_fit: FirstFit<'a>) -> Option<(Self, Sample)> {
        let worthwhile = if sample.is_surface() {
            (WORTHWHILE, WORTHWHILE)
        } else {
            WORTHWHILE_ON_A_TABLE
        };
        let diagnose = |noise: &Noise| {
            let margin = best_margin(&noise.standardised, worthwhile.0);
            let is_uneven = gain_of_weights(&noise.scales) > worthwhile.1;
            let mean_scale = mean_power(&noise.scales, 1);
            // With no noise, the residuals are all misfit, and lie where the rows matter most.
            let is_noisy = noise.has_common_outliers
                || ranked(&mut noise.scales.clone(), noise.scales.len() * 9 / 10)
                    > NOISELESS * sample.noise_variance().sqrt();
            (is_noisy && (margin.is_some() || is_uneven)).then_some(Self {
                first_fit,
                margin,
                is_uneven,
                mean_scale,
            })
        };
        if sample.len() > 2 * SCREENING_ROWS {
            diagnose(&Noise::of(&sample.thinned(SCREENING_ROWS), first_fit))?;
        }
        let noise = Noise::of(sample, first_fit);
        diagnose(&noise).map(|treatment| (treatment, treatment.treat(sample.clone(), &noise)))
    }

    /// Treats a part of the sample with a first fit of its own, so that it holds no trace of the other rows.
    pub fn apply(&self, sample: Sample) -> Sample {
        let noise = Noise::of(&sample, self.first_fit);
        self.treat(sample, &noise)
    }

    fn treat(&self, mut sample: Sample, noise: &Noise) -> Sample {
        if let Some(margin) = self.margin {
            sample = noise.clip(&sample, margin);
        }
        if self.is_uneven {
            sample = weigh(sample, &noise.scales);
        }
        sample.with_estimated_noise()
    }

    /// The mean size past which a residual is clipped, if any is.
    pub fn margin(&self) -> Option<f64> {
        self.margin.map(|margin| margin * self.mean_scale)
    }
}

/// The sample with its residuals from `pilot` clipped at three Gaussian deviations, and that margin,
/// unless it would change little. This plain rule is for the `averaged` preset, whose last blend is a ready pilot.
pub fn around(sample: &Sample, pilot: &[f64]) -> Option<(Sample, f64)> {
    /// Three Gaussian deviations, in median sizes.
    const MARGIN: f64 = 4.5;
    /// Clipping must leave less than this share of the sum of squares.
    const MOST_LEFT: f64 = 0.85;
    /// A margin this wide, for standardised targets, comes from a pilot that has broken down.
    const WIDEST: f64 = 1e9;
    let size = |i: usize| (sample.targets()[i] - pilot[i]).abs() * sample.weights()[i].sqrt();
    let mut sizes: Vec<f64> = (0..sample.len()).map(size).collect();
    let margin = MARGIN * median(&mut sizes);
    let energy = |limit: f64| {
        sizes
            .iter()
            .map(|size| size.min(limit).powi(2))
            .sum::<f64>()
    };
    (margin > 0.0 && margin < WIDEST && energy(margin) < MOST_LEFT * energy(f64::INFINITY)).then(
        || {
            let clip = |i: usize, y: f64| y + (pilot[i] - y) * (1.0 - margin / size(i)).max(0.0);
            let clipped = sample.clone().map_targets(clip);
            (clipped.with_estimated_noise(), margin)
        },
    )
}

/// What the residuals of a first fit show.
struct Noise {
    /// The first fit and the local scale at each point.
    centres: Vec<f64>,
    scales: Vec<f64>,
    /// Some rows' residuals, each over its scale.
    standardised: Vec<f64>,
    has_common_outliers: bool,
}

impl Noise {
    fn of(sample: &Sample, first_fit: FirstFit) -> Self {
        let quorum = neighbours::quorum(sample);
        let ranges = neighbours::ranges(sample, quorum);
        let (mut centres, mut scales) = fit_winsorised(sample, sample.clone(), &ranges, first_fit);
        if gain_of_weights(&scales) > WORTHWHILE {
            // A fit that took the noise for even has followed it where it is large.
            let weighted = weigh(sample.clone(), &scales).with_estimated_noise();
            (centres, scales) = fit_winsorised(sample, weighted, &ranges, first_fit);
        }
        let standard =
            |i: usize| (sample.targets()[i] - centres[i]) * sample.weights()[i].sqrt() / scales[i];
        let singles = (0..sample.len()).filter(|&i| sample.count(i) == 1.0);
        let standardised: Vec<f64> = singles
            .step_by(sample.len().div_ceil(SHAPE_ROWS))
            .map(standard)
            .collect();
        Self {
            centres,
            scales,
            standardised,
            has_common_outliers: quorum > neighbours::LEAST_QUORUM,
        }
    }

    /// Dividing by the share left unclipped makes this a Newton step on Huber's loss.
    fn clip(&self, sample: &Sample, margin: f64) -> Sample {
        let slope = unclipped(&self.standardised, margin).max(LEAST_UNCLIPPED);
        let clip = |z: f64| z.clamp(-margin, margin) / slope;
        // Clipping skewed noise moves its mean, which is put back as far as the move is significant (garrote shrinkage).
        let lost: Vec<f64> = self.standardised.iter().map(|&z| z - clip(z)).collect();
        let shift =
            mean_power(&lost, 1) * (1.0 - asymmetry(lost.iter().copied()).powi(-2)).max(0.0);
        sample.clone().map_targets(|i, y| {
            let scale = self.scales[i] * (sample.count(i) / sample.weights()[i]).sqrt();
            let z = (y - self.centres[i]) / scale;
            // The mean of a pooled cell has lighter tails than a row, and is only kept within the margin.
            let kept = if sample.count(i) == 1.0 {
                clip(z) + shift
            } else {
                z.clamp(-margin, margin)
            };
            self.centres[i] + kept * scale
        })
    }
}

/// A first fit of `winsorised`, with each target kept near its neighbours' range, as an outlier would become a spike.
/// Gives its value and the local scale at each point.
fn fit_winsorised(
    sample: &Sample,
    mut winsorised: Sample,
    ranges: &[(f64, f64)],
    first_fit: FirstFit,
) -> (Vec<f64>, Vec<f64>) {
    loop {
        let (before, weights) = (winsorised.noise_variance(), winsorised.weights().to_vec());
        winsorised = winsorised.map_targets(|i, y| {
            let margin = LEEWAY * (before / weights[i]).sqrt();
            y.clamp(ranges[i].0 - margin, ranges[i].1 + margin)
        });
        // Common outliers inflate the estimate of the noise, and with it the leeway.
        let variance = noise::variance(&winsorised);
        if variance > STILL_FALLING * before {
            break;
        }
        winsorised = winsorised.with_noise_variance(variance);
    }
    let mut centres = first_fit(&winsorised).values(sample.points(), sample.dimension());
    // A broken expert is reported by name when it forecasts.
    centres
        .iter_mut()
        .filter(|centre| !centre.is_finite())
        .for_each(|centre| *centre = 0.0);
    let residuals = sample.clone().map_targets(|i, y| y - centres[i]);
    let scales = LocalScale::learn(&residuals).on(sample);
    (centres, scales)
}

/// The factor by which weighting rows by their local noise would lower the variance of their mean.
fn gain_of_weights(scales: &[f64]) -> f64 {
    mean_power(scales, 2) * mean_power(scales, -2)
}

fn weigh(sample: Sample, scales: &[f64]) -> Sample {
    let precision = mean_power(scales, -2);
    sample.map_weights(|i, weight| weight / (precision * scales[i] * scales[i]))
}

fn mean_power(values: &[f64], power: i32) -> f64 {
    values.iter().map(|value| value.powi(power)).sum::<f64>() / values.len() as f64
}

fn unclipped(standardised: &[f64], margin: f64) -> f64 {
    standardised.iter().filter(|z| z.abs() < margin).count() as f64 / standardised.len() as f64
}

/// The margin at which a mean of clipped noise varies least, if that is less than with none by a `worthwhile` factor.
fn best_margin(standardised: &[f64], worthwhile: f64) -> Option<f64> {
    let squares = |margin: f64| {
        standardised
            .iter()
            .map(|z| z.abs().min(margin).powi(2))
            .sum::<f64>()
    };
    let slopes = MARGINS
        .into_iter()
        .map(|margin| (margin, unclipped(standardised, margin)));
    let variances = slopes
        .filter(|pair| pair.1 >= LEAST_UNCLIPPED)
        .map(|(margin, slope)| (margin, squares(margin) / (slope * slope)));
    let (margin, variance) = variances.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (variance < squares(f64::INFINITY) / worthwhile).then_some(margin)
}
