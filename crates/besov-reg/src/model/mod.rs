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
    pub(crate) repeats: Repeats,
    /// Worked out from the rows when first asked for.
    pub(crate) effects: OnceLock<Effects>,
    /// So is this.
    pub(crate) band: OnceLock<Band>,
}

/// The signs that rows tell the same thing more than once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Repeats {
    /// The rows that were copies, or further readings at a point.
    pub(crate) rows: u64,
    /// Whether the function follows the rows almost exactly.
    pub(crate) are_followed: bool,
}

impl Model {
    /// The interval around the prediction `centre`, within what the target can be.
    pub(crate) fn interval(&self, x: &[f64], centre: f64, level: f64) -> (f64, f64) {
        self.intervals.at(&self.function, x, centre, level)
    }

    /// The range that a band gives the function at `x`, within what the mean of the target can be.
    pub(crate) fn band_at(&self, band: &Band, x: &[f64], level: f64) -> (f64, f64) {
        let (function, centre) = (&self.function, self.function.predict_one(x));
        let doubt = intervals::doubt(function, x, |point| band.at(point));
        let (low, high) = intervals::widened(function, centre, doubt, level, (0.0, 0.0));
        self.intervals.support.of_mean(centre, (low, high))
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
        intact(self.summary.is_valid(inputs), "summary")
    }
}
