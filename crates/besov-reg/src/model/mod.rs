//! The outcome of learning: a function, its intervals and the choices behind it. It knows nothing of training.

pub(crate) mod effects;
pub(crate) mod function;
mod intervals;
mod slopes;
mod summary;

use std::sync::OnceLock;

use besov_uncertainty::Band;

pub use self::effects::Effects;
pub(crate) use self::function::Function;
pub(crate) use self::intervals::{Intervals, Unit};
pub use self::summary::Summary;
use crate::error::{Error, intact};
use crate::objective::link::Family;
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) function: Function,
    pub(crate) family: Family,
    pub(crate) intervals: Intervals,
    pub(crate) summary: Summary,
    pub(crate) diagnostics: Diagnostics,
    /// Worked out from the rows when first asked for.
    pub(crate) effects: OnceLock<Effects>,
    /// So is this.
    pub(crate) band: OnceLock<Band>,
}

/// The signs that a fit may not be what its user expects.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Diagnostics {
    /// The rows that were copies, or further readings at a point.
    pub(crate) repeated_rows: u64,
    /// Whether the function follows the rows almost exactly.
    pub(crate) follows_rows: bool,
    /// The share of the targets' total that lay in the rows set aside.
    pub(crate) outlier_share: f64,
    pub(crate) is_no_better_than_constant: bool,
}

impl Model {
    /// The interval of a target with this exposure, around the prediction `centre` for an exposure of 1.
    pub(crate) fn interval(&self, x: &[f64], centre: f64, exposure: f64, level: f64) -> (f64, f64) {
        self.intervals
            .at(&self.function, x, (centre, exposure), level)
    }

    /// The range that a band gives the function at `x`, within what the mean of the target can be.
    pub(crate) fn band_at(&self, band: &Band, x: &[f64], exposure: f64, level: f64) -> (f64, f64) {
        let (function, centre) = (&self.function, self.function.predict_one(x));
        let doubt = intervals::doubt(function, x, |point| band.at(point));
        let (low, high) = intervals::widened(function, centre, doubt, level, (0.0, 0.0));
        let support = &self.intervals.support;
        if function.scaling.scale == 0.0 && (support.is_binary() || support.zeros == 1.0) {
            // An outcome that never came has a chance of up to Clopper and Pearson's limit.
            let chance = 1.0 - ((1.0 - level) / 2.0).powf(1.0 / self.summary.rows as f64);
            return ((centre - chance).max(0.0), (centre + chance).min(1.0));
        }
        support.of_mean(
            exposure * centre,
            (exposure * low, (exposure * high).min(f64::MAX)),
        )
    }

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.function.check(inputs, settings)?;
        let dimension = self.function.encoding.dimension();
        intact(self.intervals.is_valid(dimension), "intervals")?;
        let fits = |effects: &Effects| effects.is_valid(inputs, dimension);
        intact(self.effects.get().is_none_or(fits), "effects")?;
        intact(
            self.band.get().is_none_or(|band| band.is_valid(dimension)),
            "band",
        )?;
        intact(
            (0.0..=1.0).contains(&self.diagnostics.outlier_share),
            "diagnostics",
        )?;
        intact(self.summary.is_valid(inputs), "summary")
    }
}
