//! The scale on which a function is fitted, and the kinds of target.

use std::fmt;

use besov_learners::Sample;

use crate::limits::MAX_VALUE;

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
    /// That of the single rows of a sample in the target's own units. Under an exposure, 0 and 1 are counts.
    pub(crate) fn of(sample: &Sample, has_exposure: bool) -> Self {
        let all = |test: fn(f64) -> bool| {
            let mut targets = sample.targets().iter().enumerate();
            targets.all(|(i, &y)| y >= 0.0 && (test(y) || sample.count(i) > 1.0))
        };
        if !has_exposure
            && sample.targets().iter().all(|&y| y <= 1.0)
            && all(|y| y == 0.0 || y == 1.0)
        {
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
}
