//! The grids of start levels, start values and margins over which the experts range.

use besov_paper::Clipping;
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Where an expert's scaling coefficients start. The grid has `2 ceil(sqrt T) + 1` even steps
/// across their diameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StartValues {
    /// At zero.
    Zero,
    /// All at one value of the grid, as the paper counts its experts.
    Shared,
    /// Each at its own value of the grid, as the proof of Theorem 3 needs. The pool grows
    /// exponentially in the number of coefficients, so only the smallest runs fit in memory.
    Separate,
}

/// The experts of Algorithm 2: one for each start level, start value and clipping margin.
///
/// With `J0 = floor(log2(T) / 2d)`:
///
/// | | [`printed`](Self::printed) | [`thinned`](Self::thinned) |
/// |---|---|---|
/// | start levels | 0 to `J0` | 0, `J0 / 2` and `J0` |
/// | start values | [`Shared`](StartValues::Shared) | [`Zero`](StartValues::Zero) |
/// | margins | 0, 1, ..., `floor(sqrt T) + 1` | `B ln T` |
/// | extra thresholds | none | `B / 4` and `B` |
/// | finest level | `J` | `J`, but with 32 rows a function, and within the memory cap |
///
/// ```
/// use besov_reg::paper::{Grids, StartValues};
/// use besov_reg::{Preset, Regressor, Settings};
///
/// let grids = Grids::printed().start_values(StartValues::Separate);
/// let settings = Settings::new().preset(Preset::Paper).grids(grids).expected_rows(10_000);
/// assert!(Regressor::new(1, settings).is_err()); // more than 1e149 experts
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Grids {
    pub(crate) thinned: bool,
    pub(crate) start_levels: Option<Vec<u32>>,
    pub(crate) start_values: StartValues,
    pub(crate) margins: Option<Vec<f64>>,
    pub(crate) thresholds: Option<Vec<f64>>,
    pub(crate) max_depth: Option<u32>,
}

impl Default for Grids {
    fn default() -> Self {
        Self::thinned()
    }
}

impl Grids {
    /// The paper's grids in full. Their size grows as T.
    pub fn printed() -> Self {
        Self {
            thinned: false,
            start_values: StartValues::Shared,
            ..Self::thinned()
        }
    }

    /// At most nine experts. This is the default.
    pub fn thinned() -> Self {
        Self {
            thinned: true,
            start_levels: None,
            start_values: StartValues::Zero,
            margins: None,
            thresholds: None,
            max_depth: None,
        }
    }

    /// The start levels (`j0`): at least one, and none past the finest level allowed.
    pub fn start_levels(mut self, levels: impl IntoIterator<Item = u32>) -> Self {
        self.start_levels = Some(levels.into_iter().collect());
        self
    }

    /// Where the scaling coefficients start.
    pub fn start_values(mut self, start_values: StartValues) -> Self {
        self.start_values = start_values;
        self
    }

    /// The margins (`Delta`), at least one: an expert clips the loss's derivative at `G + Delta`.
    /// They are in the target's units if [`Bounds`](crate::paper::Bounds) are given, and otherwise in units of B.
    pub fn margins(mut self, margins: impl IntoIterator<Item = f64>) -> Self {
        self.margins = Some(margins.into_iter().collect());
        self
    }

    /// Adds experts that clip at these positive levels instead, in the same units as the margins.
    ///
    /// The paper's G is a worst case, a hundred times a typical derivative, and slows learning as
    /// much. The aggregator's regret against the other experts grows only with the log of the pool.
    pub fn extra_thresholds(mut self, thresholds: impl IntoIterator<Item = f64>) -> Self {
        self.thresholds = Some(thresholds.into_iter().collect());
        self
    }

    /// A limit on the finest level.
    pub fn max_depth(mut self, level: u32) -> Self {
        self.max_depth = Some(level);
        self
    }

    pub(crate) fn is_thinned(&self) -> bool {
        self.thinned
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let within =
            |values: &[f64], least: f64| values.iter().all(|value| (least..=1e40).contains(value));
        if let Some(margins) = self
            .margins
            .as_ref()
            .filter(|margins| margins.is_empty() || !within(margins, 0.0))
        {
            return Err(Error::setting(
                "the margins",
                "one or more numbers from 0 to 1e40",
                margins,
            ));
        }
        if let Some(thresholds) = self
            .thresholds
            .as_ref()
            .filter(|thresholds| !within(thresholds, 1e-40))
        {
            return Err(Error::setting(
                "the extra thresholds",
                "from 1e-40 to 1e40",
                thresholds,
            ));
        }
        let too_deep = |level: &u32| self.max_depth.is_some_and(|depth| *level > depth);
        match self
            .start_levels
            .as_ref()
            .filter(|levels| levels.is_empty() || levels.iter().any(too_deep))
        {
            Some(levels) => Err(Error::setting(
                "the start levels",
                "one or more, up to the finest level",
                levels,
            )),
            None => Ok(()),
        }
    }

    /// The start levels, increasing, for a basis whose coarsest level is `first`.
    pub(crate) fn levels(&self, first: u32, dimension: usize, rows: u64) -> Vec<u32> {
        let last = (rows.ilog2() / (2 * dimension as u32))
            .min(self.max_depth.unwrap_or(u32::MAX))
            .max(first);
        let mut levels = match &self.start_levels {
            Some(levels) => levels.clone(),
            None if self.thinned => vec![first, first.midpoint(last), last],
            None => (first..=last).collect(),
        };
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    /// Each way to clip. It is lazy, since the printed grid may be too long to hold.
    pub(crate) fn clippings(&self, radius: f64, rows: u64) -> impl Iterator<Item = Clipping> {
        let (whole, margins) = match &self.margins {
            Some(margins) => (0, margins.clone()),
            None if self.thinned => (0, vec![radius * (rows as f64).ln()]),
            None => (rows.isqrt() + 2, Vec::new()),
        };
        let thresholds = match &self.thresholds {
            Some(thresholds) => thresholds.clone(),
            None if self.thinned => vec![radius / 4.0, radius],
            None => Vec::new(),
        };
        let margins = (0..whole).map(|margin| margin as f64).chain(margins);
        margins
            .map(Clipping::Margin)
            .chain(thresholds.into_iter().map(Clipping::Threshold))
    }
}
