//! How a prediction is scored against its target.

use std::fmt;

use crate::error::check_setting;
use crate::{Error, MAX_LOSS};

/// A loss that is convex in the prediction. Implement it to use your own.
///
/// ```
/// /// The loss of a probability, for a target of 0 or 1.
/// struct LogLoss;
///
/// impl experts::Loss for LogLoss {
///     fn value(&self, prediction: f64, target: f64) -> f64 {
///         -(1.0 - (prediction - target).abs()).ln()
///     }
///     fn slope(&self, prediction: f64, target: f64) -> f64 {
///         (prediction - target) / (prediction * (1.0 - prediction))
///     }
/// }
///
/// let mut forecaster = experts::Forecaster::new(experts::Boa::new(2)?, LogLoss);
/// assert_eq!(forecaster.learn(&[0.25, 0.75], 1.0)?, 0.5);
/// # Ok::<(), experts::Error>(())
/// ```
pub trait Loss {
    /// The loss. Return NaN or infinity where it is not defined, and the row is refused.
    fn value(&self, prediction: f64, target: f64) -> f64;

    /// Its derivative in the prediction, or any subgradient at a kink.
    fn slope(&self, prediction: f64, target: f64) -> f64;
}

impl<L: Loss + ?Sized> Loss for &L {
    fn value(&self, prediction: f64, target: f64) -> f64 {
        (**self).value(prediction, target)
    }

    fn slope(&self, prediction: f64, target: f64) -> f64 {
        (**self).slope(prediction, target)
    }
}

/// The loss, if it is a number that an aggregator accepts.
pub(crate) fn score(loss: &impl Loss, prediction: f64, target: f64) -> Result<f64, Error> {
    let value = loss.value(prediction, target);
    if value.abs() <= MAX_LOSS {
        return Ok(value);
    }
    Err(Error::Unscorable { prediction, target })
}

pub(crate) fn mean_loss(loss: &impl Loss, predictions: &[f64], targets: &[f64]) -> f64 {
    let rows = targets.len() as f64;
    predictions
        .iter()
        .zip(targets)
        .map(|(&x, &y)| loss.value(x, y) / rows)
        .sum()
}

/// The square, absolute, percentage or pinball loss. The default is the square loss.
///
/// ```
/// use experts::{Loss, StandardLoss};
///
/// assert_eq!(StandardLoss::SQUARE.value(1.0, 4.0), 9.0);
/// assert_eq!(StandardLoss::from_name("pinball", Some(0.75))?.value(1.0, 5.0), 3.0);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Kind", into = "Kind"))]
pub struct StandardLoss(Kind);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Kind {
    #[default]
    Square,
    Absolute,
    Percentage,
    Pinball(f64),
}

impl StandardLoss {
    /// `(prediction - target)^2`, which aims at the mean.
    pub const SQUARE: Self = Self(Kind::Square);
    /// `|prediction - target|`, which aims at the median.
    pub const ABSOLUTE: Self = Self(Kind::Absolute);
    /// `|prediction - target| / |target|`, as a fraction. A target of 0 is refused.
    pub const PERCENTAGE: Self = Self(Kind::Percentage);
    /// The names that [`from_name`](Self::from_name) knows.
    pub const NAMES: &[&str] = &["square", "absolute", "percentage", "pinball"];

    /// The loss that aims at a `quantile`: a unit too low costs `quantile`, and a unit too high
    /// costs `1 - quantile`.
    ///
    /// # Errors
    /// `quantile` is outside (0, 1).
    pub fn pinball(quantile: f64) -> Result<Self, Error> {
        let valid = quantile > 0.0 && quantile < 1.0;
        check_setting("quantile", quantile, valid, "strictly between 0 and 1")?;
        Ok(Self(Kind::Pinball(quantile)))
    }

    /// The loss with this name. Only `pinball` takes a `quantile`, which is 0.5 if left out.
    ///
    /// # Errors
    /// An unknown name, or a quantile that is invalid or of no use.
    pub fn from_name(name: &str, quantile: Option<f64>) -> Result<Self, Error> {
        let losses = [
            Self::SQUARE,
            Self::ABSOLUTE,
            Self::PERCENTAGE,
            Self(Kind::Pinball(0.5)),
        ];
        let found = losses
            .into_iter()
            .find(|loss| loss.name().eq_ignore_ascii_case(name));
        match (found, quantile) {
            (Some(loss), None) => Ok(loss),
            (Some(Self(Kind::Pinball(_))), Some(quantile)) => Self::pinball(quantile),
            (Some(loss), Some(_)) => Err(Error::UnusedSetting {
                name: "quantile",
                owner: loss.name(),
            }),
            (None, _) => Err(Error::UnknownName {
                what: "loss",
                name: name.into(),
                known: Self::NAMES.into(),
            }),
        }
    }

    fn name(self) -> &'static str {
        Self::NAMES[match self.0 {
            Kind::Square => 0,
            Kind::Absolute => 1,
            Kind::Percentage => 2,
            Kind::Pinball(_) => 3,
        }]
    }
}

impl Loss for StandardLoss {
    #[inline]
    fn value(&self, prediction: f64, target: f64) -> f64 {
        let error = prediction - target;
        match self.0 {
            Kind::Square => error * error,
            Kind::Absolute => error.abs(),
            Kind::Percentage => (error / target).abs(),
            Kind::Pinball(quantile) => {
                error.abs()
                    * if error > 0.0 {
                        1.0 - quantile
                    } else {
                        quantile
                    }
            }
        }
    }

    #[inline]
    fn slope(&self, prediction: f64, target: f64) -> f64 {
        let error = prediction - target;
        match self.0 {
            Kind::Square => 2.0 * error,
            _ if error == 0.0 => 0.0,
            Kind::Absolute => error.signum(),
            Kind::Percentage => error.signum() / target.abs(),
            Kind::Pinball(quantile) => f64::from(error > 0.0) - quantile,
        }
    }
}

impl fmt::Display for StandardLoss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Pinball(quantile) => write!(f, "pinball({quantile})"),
            _ => f.write_str(self.name()),
        }
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Kind> for StandardLoss {
    type Error = Error;

    fn try_from(kind: Kind) -> Result<Self, Error> {
        match kind {
            Kind::Pinball(quantile) => Self::pinball(quantile),
            _ => Ok(Self(kind)),
        }
    }
}

#[cfg(feature = "serde")]
impl From<StandardLoss> for Kind {
    fn from(loss: StandardLoss) -> Self {
        loss.0
    }
}
