//! The scale on which a function is fitted, and what the experts must learn to fit it there.

use std::fmt;

use besov_learners::Sample;
use besov_learners::statistics::{median, range};

use crate::data::Scaling;
use crate::error::Error;
use crate::limits::MAX_VALUE;

/// A pilot's mean is kept this share of the way in from the end of its range toward the mean of
/// all. Nearer the end, one Newton step would overshoot.
const FLOOR: f64 = 0.1;

/// A gain in loss of fewer standard errors than this may be luck. A deviance is far lower at this share of another.
const STANDARD_ERRORS: f64 = 2.0;
const FAR_LOWER: f64 = 0.8;

/// The scale on which a model's terms add up. The prediction is always the mean of the target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// The target's own.
    #[default]
    Identity,
    /// The logarithm of the mean, for counts and for positive targets with multiplicative noise.
    Log,
    /// The log of the odds, for a target that is 0 or 1.
    Logit,
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Identity => "identity",
            Self::Log => "log",
            Self::Logit => "log-odds",
        })
    }
}

impl Link {
    /// A mean on this scale.
    pub(crate) fn apply(self, mean: f64) -> f64 {
        match self {
            Self::Identity => mean,
            Self::Log => mean.ln(),
            Self::Logit => (mean / (1.0 - mean)).ln(),
        }
    }

    /// The mean for a value on this scale.
    #[inline]
    pub(crate) fn mean(self, value: f64) -> f64 {
        match self {
            Self::Identity => value,
            Self::Log => value.clamp(-MOST_LOG, MOST_LOG).exp(),
            Self::Logit => 1.0 / (1.0 + (-value.clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS)).exp()),
        }
    }
}

/// The logarithm of about the largest target.
const MOST_LOG: f64 = 345.0;
/// Past these log-odds, a probability would round to 1 and lose them.
const MOST_LOG_ODDS: f64 = 20.0;

/// What values a target takes, which says how its noise may grow with its mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Some targets are negative.
    #[default]
    Real,
    /// Every target is 0 or 1.
    Binary,
    /// Every target is 0, 1, 2, ..., and some are 0.
    Count,
    /// No target is negative, and some are 0.
    NonNegative,
    /// Every target is above 0.
    Positive,
}

impl Family {
    /// That of the single rows of a sample in the target's own units.
    pub(crate) fn of(sample: &Sample) -> Self {
        let all = |test: fn(f64) -> bool| {
            let mut targets = sample.targets().iter().enumerate();
            targets.all(|(i, &y)| y >= 0.0 && (test(y) || sample.count(i) > 1.0))
        };
        if sample.targets().iter().all(|&y| y <= 1.0) && all(|y| y == 0.0 || y == 1.0) {
            Self::Binary
        } else if sample.targets().iter().all(|&y| y > 0.0) {
            Self::Positive
        } else if all(|y| y.fract() == 0.0) {
            Self::Count
        } else if all(|_| true) {
            Self::NonNegative
        } else {
            Self::Real
        }
    }

    /// The scale that is tried beside the target's own.
    pub(crate) fn link(self) -> Link {
        match self {
            Self::Real => Link::Identity,
            Self::Binary => Link::Logit,
            Self::Count | Self::NonNegative | Self::Positive => Link::Log,
        }
    }

    /// The lowest and the highest target that there can be.
    pub(crate) fn support(self) -> (f64, f64) {
        match self {
            Self::Real => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Binary => (0.0, 1.0),
            Self::Count | Self::NonNegative | Self::Positive => (0.0, f64::INFINITY),
        }
    }

    /// A mean that is safely inside the support, where `overall` is that of all rows.
    fn inside(self, mean: f64, overall: f64) -> f64 {
        let (low, high) = self.support();
        mean.max(low + FLOOR * (overall - low))
            .min(high * (1.0 - FLOOR) + FLOOR * overall)
    }

    /// The standardised targets and weights whose least-squares fit is the function on the scale of the link.
    ///
    /// A positive target gives its logarithm. For the others this is a step of iteratively reweighted
    /// least squares, as for a binomial or a Poisson model, from the `pilot`'s means.
    pub(crate) fn working(
        self,
        rows: &Sample,
        pilot: impl FnOnce() -> Vec<f64>,
    ) -> Result<(Scaling, Sample), Error> {
        if self == Self::Positive {
            return Ok(Scaling::standardise(
                rows.clone().map_targets(|_, y| y.ln()),
            ));
        }
        let (overall, link) = (rows.mean(), self.link());
        let means: Vec<f64> = pilot()
            .iter()
            .map(|&mean| self.inside(mean, overall))
            .collect();
        let variance = move |mean: f64| {
            if self == Self::Binary {
                mean * (1.0 - mean)
            } else {
                mean
            }
        };
        let typical = means.iter().map(|&mean| variance(mean)).sum::<f64>() / means.len() as f64;
        let working = rows
            .clone()
            .map_targets(|i, y| link.apply(means[i]) + (y - means[i]) / variance(means[i]))
            .map_weights(|i, weight| weight * variance(means[i]) / typical);
        let (scaling, working) = Scaling::standardise(working);
        let (unit, most) = (variance(overall), range(rows.targets().iter().copied()).1);
        let derivatives = move |y: f64, value: f64| {
            let mean = link.mean(scaling.centre + scaling.scale * value).min(most);
            // Where the curvature all but vanishes, a full Newton step would overshoot.
            let curvature = (variance(mean) / unit).max(FLOOR * FLOOR);
            ((y - mean) / (unit * scaling.scale), curvature)
        };
        Ok((scaling, working.with_responses(rows, derivatives)?))
    }

    /// The slope downhill and the curvature, on the scale of `link`, of the quasi-likelihood loss of a target
    /// under a prediction `mean`. Where the prediction is `typical`, the slope is the residual.
    pub(crate) fn derivatives(self, link: Link, y: f64, mean: f64, typical: f64) -> (f64, f64) {
        match (link, self) {
            (Link::Identity, _) => (y - mean, 1.0),
            (Link::Logit, _) => (y - mean, mean * (1.0 - mean)),
            (Link::Log, Self::Positive) => (typical * ((y / mean).min(MAX_VALUE) - 1.0), typical),
            (Link::Log, _) => (y - mean, mean),
        }
    }

    /// Whether a forecast of a sample's targets on the scale of the link is better than a plain one.
    ///
    /// Where the noise grows with the mean, each row's squared error is over the size of its forecasts. A few
    /// large rows can still decide by luck, so if they show nothing clear, a far lower Gamma deviance does.
    pub(crate) fn prefers(self, sample: &Sample, plain: &[f64], linked: &[f64]) -> bool {
        let (overall, mut gain, mut squares, mut deviances) = (sample.mean(), 0.0, 0.0, [0.0; 2]);
        for (i, (y, weight)) in sample.targets().iter().zip(sample.weights()).enumerate() {
            let (y, means) = (y / overall, [plain[i] / overall, linked[i] / overall]);
            let level = means[0].max(means[1]).max(f64::MIN_POSITIVE);
            let variance = match self {
                Self::Real | Self::Binary => 1.0,
                Self::Count | Self::NonNegative => level.max(FLOOR),
                Self::Positive => level,
            };
            let own = weight * ((y - means[0]).powi(2) - (y - means[1]).powi(2)) / variance;
            (gain, squares) = (gain + own, squares + own * own);
            for (deviance, mean) in deviances.iter_mut().zip(means) {
                let ratio = y / mean.max(FLOOR * level);
                *deviance += weight * (ratio - 1.0 - ratio.ln());
            }
        }
        let is_unclear = gain * gain < STANDARD_ERRORS.powi(2) * squares;
        match self {
            // A fit of logarithms can be far off where it errs, so it must gain a standard error.
            Self::Positive => {
                gain > squares.sqrt() || is_unclear && deviances[1] < FAR_LOWER * deviances[0]
            }
            _ => gain > 0.0,
        }
    }
}

/// Whether the residuals of a forecast clearly grow with it, as they do under multiplicative noise.
pub(crate) fn noise_grows(sample: &Sample, forecast: &[f64]) -> bool {
    /// The lowest third of the forecasts must have residuals this many times smaller than the highest, in the median.
    const GROWTH: f64 = 1.5;
    let residuals = sample.targets().iter().zip(forecast).zip(sample.weights());
    let size =
        |((y, &mean), weight): ((&f64, &f64), &f64)| (mean, (y - mean).abs() * weight.sqrt());
    let mut pairs: Vec<(f64, f64)> = residuals.map(size).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let third = pairs.len() / 3;
    let typical =
        |pairs: &[(f64, f64)]| median(&mut pairs.iter().map(|pair| pair.1).collect::<Vec<_>>());
    third >= 5 && typical(&pairs[pairs.len() - third..]) > GROWTH * typical(&pairs[..third])
}
