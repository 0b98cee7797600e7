//! The losses, and the working targets on which least squares minimises each.

use besov_learners::statistics::{range, ranked};
use besov_learners::{Sample, noise};

use super::link::{Family, Link};
use crate::data::Scaling;
use crate::error::Error;

/// Where an event is so rare that a full Newton step would overshoot, the curvature counts as this share of the usual.
const DAMPING: f64 = 0.1;

/// What a prediction is charged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Loss {
    Square,
    /// The square loss of the logarithm. Under lognormal noise it is far more efficient than the Gamma deviance.
    LogSquare,
    Logistic,
    /// The deviance for a variance that grows with this power of the mean: 1 is Poisson's, and 2 the Gamma's.
    Tweedie(f64),
}

impl Loss {
    pub(crate) const GAMMA: Self = Self::Tweedie(2.0);

    /// The one that is tried beside the square loss.
    pub(crate) fn suited_to(family: Family) -> Option<Self> {
        match family {
            Family::Real => None,
            Family::Binary => Some(Self::Logistic),
            Family::Count => Some(Self::Tweedie(1.0)),
            // That of a Poisson number of exponential amounts.
            Family::NonNegative => Some(Self::Tweedie(1.5)),
            Family::Positive => Some(Self::LogSquare),
        }
    }

    pub(crate) fn link(self) -> Link {
        match self {
            Self::Square => Link::Identity,
            Self::Logistic => Link::Logit,
            Self::LogSquare | Self::Tweedie(_) => Link::Log,
        }
    }

    /// Whether its working targets are a Newton step, which needs means to start from.
    pub(crate) fn is_stepped(self) -> bool {
        matches!(self, Self::Logistic | Self::Tweedie(_))
    }

    /// The size of some rows' targets. The functions below take targets and means in this unit, so that their powers stay finite.
    pub(crate) fn unit(self, rows: &Sample) -> f64 {
        let (low, high) = range(rows.targets().iter().copied());
        let size = match self {
            Self::Square => high - low,
            Self::Logistic => 1.0,
            Self::LogSquare | Self::Tweedie(_) => rows.mean(),
        };
        size.max(f64::MIN_POSITIVE)
    }

    /// The variance of a target with this mean, up to a factor.
    pub(crate) fn variance(self, mean: f64) -> f64 {
        match self {
            Self::Square => 1.0,
            Self::Logistic => mean * (1.0 - mean),
            Self::LogSquare => mean * mean,
            Self::Tweedie(power) => mean.powf(power),
        }
    }

    /// The slope downhill and the expected curvature of half the deviance, on the scale of the link.
    pub(crate) fn derivatives(self, y: f64, mean: f64) -> (f64, f64) {
        let per_residual = match self {
            Self::Square => return (y - mean, 1.0),
            Self::Logistic => return (y - mean, mean * (1.0 - mean)),
            Self::Tweedie(1.0) => 1.0,
            Self::Tweedie(1.5) => mean.sqrt().recip(),
            Self::Tweedie(2.0) | Self::LogSquare => mean.recip(),
            Self::Tweedie(power) => mean.powf(1.0 - power),
        };
        ((y - mean) * per_residual, mean * per_residual)
    }

    /// The deviance that is least at the mean, and so the Gamma's for [`LogSquare`](Self::LogSquare).
    pub(crate) fn deviance(self, y: f64, mean: f64) -> f64 {
        let entropy = |y: f64, mean: f64| if y > 0.0 { y * (y / mean).ln() } else { 0.0 };
        let half = match self {
            Self::Square => (y - mean).powi(2) / 2.0,
            Self::Logistic => entropy(y, mean) + entropy(1.0 - y, 1.0 - mean),
            Self::Tweedie(1.0) => entropy(y, mean) - (y - mean),
            Self::Tweedie(2.0) | Self::LogSquare => y / mean - 1.0 - (y.ln() - mean.ln()),
            Self::Tweedie(power) => {
                let (a, b) = (1.0 - power, 2.0 - power);
                y.powf(b) / (a * b) + mean.powf(a) * (mean / b - y / a)
            }
        };
        2.0 * half.max(0.0)
    }

    /// The standardised targets and weights whose least-squares fit is the function on the scale of the link.
    ///
    /// Those of a [stepped](Self::is_stepped) loss are a step of iteratively reweighted least squares from `means`.
    /// To first order they do not depend on those, so a held-out row does not leak through them.
    pub(crate) fn working(self, rows: Sample, means: &[f64]) -> Result<(Scaling, Sample), Error> {
        match self {
            Self::Square => return Ok(Scaling::standardise(rows)),
            Self::LogSquare => return Ok(Scaling::standardise(rows.map_targets(|_, y| y.ln()))),
            Self::Logistic | Self::Tweedie(_) => {}
        }
        let (link, unit, count) = (self.link(), self.unit(&rows), rows.len() as f64);
        let inside = self.inside(&rows);
        let steps = Vec::from_iter(
            (rows.targets().iter().zip(means))
                .map(|(y, &mean)| self.derivatives(y / unit, inside(mean) / unit)),
        );
        let mean_of = |of: fn(f64, f64) -> f64| {
            let weighted = steps.iter().zip(rows.weights());
            weighted
                .map(|(step, weight)| weight * of(step.0, step.1))
                .sum::<f64>()
                / count
        };
        let (usual, squares) = (
            mean_of(|_, curvature| curvature),
            mean_of(|slope, _| slope * slope),
        );
        // Past the dispersion, a curvature stands for so many events that the step is safe.
        let least = DAMPING * usual.min(squares / usual);
        let working = rows
            .clone()
            .map_targets(|i, _| link.apply(inside(means[i])) + steps[i].0 / steps[i].1.max(least))
            .map_weights(|i, weight| weight * steps[i].1.max(least) / usual);
        let (scaling, working) = Scaling::standardise(working);
        // The few large residuals of a rare event are its noise, and no outliers.
        let mut variance = noise::total_variance(&working);
        if link == Link::Log {
            // A step is far too long for an expert that follows a row or two, and the exponential would magnify that.
            // So the noise is taken to be large enough that no such few stand out.
            let square = |i: usize| {
                working.weights()[i] * (steps[i].0 / steps[i].1.max(least) / scaling.scale).powi(2)
            };
            variance =
                variance.max((0..rows.len()).map(square).fold(0.0, f64::max) / (count + 2.0).ln());
        }
        let mean =
            move |value: f64| inside(link.mean(scaling.centre + scaling.scale * value)) / unit;
        let derivatives = move |y: f64, value: f64| {
            let (slope, curvature) = self.derivatives(y / unit, mean(value));
            (
                slope / (usual * scaling.scale),
                curvature.max(DAMPING * least) / usual,
            )
        };
        let residual = move |y: f64, value: f64| {
            let (y, mean) = (y / unit, mean(value));
            (self.deviance(y, mean) / usual).sqrt().copysign(y - mean) / scaling.scale
        };
        let working = working
            .with_noise_variance(variance)
            .with_responses(&rows, derivatives)?;
        Ok((scaling, working.with_residuals(residual)))
    }

    /// The rows with their largest amounts capped, as an insurer caps large claims, so that a few do not decide the shape.
    /// Of `n` targets above their `means`, the cap is half as much again as the `sqrt(n)`-th largest Pearson residual.
    pub(crate) fn capped(self, rows: Sample, means: &[f64]) -> Sample {
        let (unit, inside, weights) = (
            self.unit(&rows),
            self.inside(&rows),
            rows.weights().to_vec(),
        );
        let deviation =
            |i: usize| unit * (self.variance(inside(means[i]) / unit) / weights[i]).sqrt();
        let residuals = (0..rows.len()).map(|i| (rows.targets()[i] - means[i]) / deviation(i));
        let mut above = Vec::from_iter(residuals.filter(|&residual| residual > 0.0));
        let Some(rank) = above.len().checked_sub(above.len().isqrt().max(1)) else {
            return rows;
        };
        let cap = 1.5 * ranked(&mut above, rank);
        rows.map_targets(|i, y| y.min(means[i] + cap * deviation(i)))
    }

    /// Brings a mean to where its deviance on these rows is finite, and no higher than the targets allow.
    pub(crate) fn inside(self, rows: &Sample) -> impl Fn(f64) -> f64 + Copy + use<> {
        const EDGE: f64 = 1e-9;
        let (low, high) = range(rows.targets().iter().copied());
        let (low, high) = match self {
            Self::Square => (low, high),
            Self::Logistic => (EDGE, 1.0 - EDGE),
            Self::LogSquare | Self::Tweedie(_) => {
                ((EDGE * rows.mean()).max(f64::MIN_POSITIVE), high)
            }
        };
        move |mean: f64| mean.min(high).max(low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slope_is_that_of_the_deviance() {
        for loss in [
            Loss::Square,
            Loss::Logistic,
            Loss::Tweedie(1.0),
            Loss::Tweedie(1.5),
            Loss::GAMMA,
        ] {
            let half = |value: f64| loss.deviance(0.8, loss.link().mean(value)) / 2.0;
            let (value, mean) = (-0.7, loss.link().mean(-0.7));
            let secant = (half(value - 1e-6) - half(value + 1e-6)) / 2e-6;
            assert!(
                (loss.derivatives(0.8, mean).0 - secant).abs() < 1e-8,
                "{loss:?}"
            );
            assert!(loss.deviance(0.8, 0.8) < 1e-12);
        }
    }
}
