//! The rows: how they are named, stored, and brought to the unit cube. It knows nothing of experts.

pub(crate) mod calendar;
pub(crate) mod decades;
pub(crate) mod encoding;
mod matrix;
mod rows;
mod sampling;
mod scaling;
mod schema;

use besov_store::Options;
pub use besov_store::Retention;
pub(crate) use besov_store::{Row, Store};

pub(crate) use self::encoding::Encoding;
pub use self::matrix::InputMatrix;
pub use self::rows::Rows;
pub(crate) use self::rows::check_inputs;
pub(crate) use self::sampling::relative_weights;
pub(crate) use self::scaling::Scaling;
pub use self::schema::{Column, Kind, Schema};
use crate::settings::Settings;

impl From<&Settings> for Options {
    fn from(settings: &Settings) -> Self {
        let assumed = &settings.assumptions;
        Self {
            memory_cap: settings.memory_cap,
            seed: settings.seed,
            forbids_pooling: !settings.categories.is_empty()
                || !assumed.periods.is_empty()
                || assumed.quantile.is_some()
                || assumed.exposure.is_some(),
            missing_inputs: settings.missing_inputs,
        }
    }
}
