//! What a user may choose before learning.

mod bounds;
mod grids;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use self::bounds::Bounds;
pub(crate) use self::bounds::growth;
pub(crate) use self::grids::Clipping;
pub use self::grids::{Grids, StartValues};
use crate::error::Error;
use crate::limits::{MAX_INPUTS, usable};

/// Which estimator runs, and so what can be promised of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preset {
    /// The most accurate: late rounds count more, and the latest iterate is the answer.
    /// The paper's Theorem 3 does not cover it.
    #[default]
    Default,
    /// The same experts under a second-order aggregator, with the uniform average of the iterates.
    Averaged,
    /// The paper's Algorithm 2, with its diameters and bounds and thinned grids.
    Paper,
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Default => "default",
            Self::Averaged => "averaged",
            Self::Paper => "paper",
        })
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::Default, Self::Averaged, Self::Paper]
            .into_iter()
            .find(|preset| preset.to_string() == name)
            .ok_or_else(|| Error::setting("the preset", "default, averaged or paper", name))
    }
}

/// The choices made before learning. None is needed; all are checked by
/// [`Regressor::new`](crate::Regressor::new).
///
/// ```
/// use besov_reg::{Regressor, Settings};
///
/// let settings = Settings::new().seed(7).memory_cap(64 << 20);
/// assert!(Regressor::new(2, settings.clone()).is_ok());
/// assert!(Regressor::new(2, settings.input_box([(0.0, 1.0)])).is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Settings {
    pub(crate) preset: Preset,
    pub(crate) seed: u64,
    pub(crate) input_box: Option<Vec<(f64, f64)>>,
    pub(crate) expected_rows: Option<u64>,
    pub(crate) memory_cap: u64,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) grids: Grids,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preset: Preset::Default,
            seed: 0,
            input_box: None,
            expected_rows: None,
            memory_cap: 512 << 20,
            bounds: None,
            grids: Grids::thinned(),
        }
    }
}

impl Settings {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimator. The default is [`Preset::Default`].
    pub fn preset(mut self, preset: Preset) -> Self {
        self.preset = preset;
        self
    }

    /// The seed of every random choice. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The lowest and highest value expected of each input. By default the box comes from the data.
    ///
    /// [`Summary::rows_outside_box`](crate::Summary::rows_outside_box) counts the rows outside it.
    /// The `default` preset learns those like any other row.
    pub fn input_box(mut self, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.input_box = Some(ranges.into_iter().collect());
        self
    }

    /// The number of rows that a stream will bring, at least 1: the paper's T.
    /// The `default` preset does not need it.
    pub fn expected_rows(mut self, rows: u64) -> Self {
        self.expected_rows = Some(rows);
        self
    }

    /// About the most memory that learning may take, in bytes: at least 1 MiB, and 512 MiB by default.
    /// Past it, nearby rows are pooled and the resolution stops growing.
    pub fn memory_cap(mut self, bytes: u64) -> Self {
        self.memory_cap = bytes;
        self
    }

    /// The `paper` preset's B, kappa and sigma_0. By default B and sigma_0 come from the rows so
    /// far, around the median target, and kappa is 1/2.
    ///
    /// With these, the box and the row count all set, nothing comes from the data.
    pub fn bounds(mut self, bounds: Bounds) -> Self {
        self.bounds = Some(bounds);
        self
    }

    /// The `paper` preset's experts. The default is [`Grids::thinned`].
    /// The printed grids need [`expected_rows`](Self::expected_rows).
    pub fn grids(mut self, grids: Grids) -> Self {
        self.grids = grids;
        self
    }

    pub(crate) fn check(&self, inputs: usize) -> Result<(), Error> {
        if !(1..=MAX_INPUTS).contains(&inputs) {
            return Err(Error::InputCount(inputs));
        }
        if let Some(ranges) = &self.input_box {
            if ranges.len() != inputs {
                return Err(Error::Length {
                    what: "ranges in the input box",
                    expected: inputs,
                    found: ranges.len(),
                });
            }
            if let Some(range) = ranges
                .iter()
                .find(|&&(low, high)| !(usable(low) && usable(high) && low <= high))
            {
                return Err(Error::setting(
                    "a range of the input box",
                    "finite, low end first",
                    range,
                ));
            }
        }
        if self.expected_rows == Some(0) {
            return Err(Error::setting("the expected row count", "at least 1", 0));
        }
        if self.memory_cap < 1 << 20 {
            return Err(Error::setting(
                "the memory cap",
                "at least 1 MiB (1048576 bytes)",
                self.memory_cap,
            ));
        }
        Ok(())
    }
}
