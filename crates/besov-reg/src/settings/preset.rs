//! The estimators that a user can choose among.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Which estimator runs, and so what can be promised of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preset {
    /// The most accurate: it stores the rows, and weighs its experts by cross-validation.
    /// The paper's Theorem 3 does not cover it.
    #[default]
    Default,
    /// The same experts under a second-order aggregator, with the uniform average of the iterates.
    Averaged,
    /// The paper's Algorithm 2, with its diameters and bounds and thinned grids.
    Paper,
    /// Predicts and learns row by row, in the order given. It keeps no rows, follows drift, and
    /// has a [regret bound](crate::Regressor::guarantee).
    Online,
    /// The paper's wavelet estimator in a form that is accurate, for up to three inputs. It takes one pass, and has
    /// a nearly minimax rate on long independent streams, a [certificate](crate::Regressor::certificate) and [coefficients](crate::Regressor::expansion).
    Wavelet,
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Default => "default",
            Self::Averaged => "averaged",
            Self::Paper => "paper",
            Self::Online => "online",
            Self::Wavelet => "wavelet",
        })
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [
            Self::Default,
            Self::Online,
            Self::Wavelet,
            Self::Averaged,
            Self::Paper,
        ]
        .into_iter()
        .find(|preset| preset.to_string() == name)
        .ok_or_else(|| {
            Error::setting(
                "the preset",
                "default, online, wavelet, averaged or paper",
                name,
            )
        })
    }
}
