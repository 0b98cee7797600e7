//! The outcome of learning: a function, its intervals and the choices behind it. It knows nothing of training.

pub(crate) mod effects;
pub(crate) mod extrapolation;
pub(crate) mod function;
mod intervals;
mod summary;

use std::sync::OnceLock;

pub use self::effects::Effects;
pub(crate) use self::function::Function;
pub(crate) use self::intervals::{Spread, Unit};
pub use self::summary::Summary;
use crate::error::{Error, intact};
use crate::objective::link::Family;
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) function: Function,
    pub(crate) family: Family,
    pub(crate) spread: Spread,
    pub(crate) summary: Summary,
    /// Worked out from the rows when first asked for.
    pub(crate) effects: OnceLock<Effects>,
}

impl Model {
    /// The interval around the prediction `centre`, within what the target can be.
    pub(crate) fn interval(&self, x: &[f64], centre: f64, level: f64) -> (f64, f64) {
        let encoding = &self.function.encoding;
        let scale = encoding.average(x, |unit| self.spread.scale.at(unit));
        let (low, high) = self.spread.interval(centre, scale, level);
        let (least, most) = self.family.support();
        (low.max(least).min(centre), high.min(most).max(centre))
    }

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        self.function.check(inputs, settings)?;
        let dimension = self.function.encoding.dimension();
        intact(self.spread.is_valid(dimension), "intervals")?;
        let fits = |effects: &Effects| effects.is_valid(inputs, dimension);
        intact(self.effects.get().is_none_or(fits), "effects")?;
        intact(self.summary.is_valid(inputs), "summary")
    }
}
