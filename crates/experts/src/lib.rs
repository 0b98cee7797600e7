#![doc = include_str!("../README.md")]

mod aggregation;
mod aggregator;
mod any;
mod blender;
#[cfg(feature = "checks")]
pub mod checks;
mod error;
mod forecaster;
mod guard;
mod history;
mod kernel;
mod loss;
mod method;
mod mixture;
pub mod oracle;
#[doc(hidden)]
pub mod plain;
mod prior;
mod quantiles;
mod ridge;
mod round;
mod row;
mod rule;
mod rules;

pub use aggregation::{Aggregation, DominantRow, ExpertLoss, Oracles, Report};
pub use aggregator::{Aggregator, SecondOrder, gradient_trick};
pub use any::AnyAggregator;
pub use blender::Blender;
pub use error::Error;
pub use forecaster::Forecaster;
pub use guard::Guarded;
pub use history::History;
pub use kernel::MAX_LOSS;
pub use loss::{Loss, StandardLoss};
pub use method::Method;
pub use mixture::Mixture;
pub use prior::Prior;
pub use quantiles::Quantiles;
pub use ridge::Ridge;
pub use rule::Rule;
pub use rules::adahedge::AdaHedge;
pub use rules::boa::{Boa, MlProd};
pub use rules::exponential::{ExponentialWeights, FixedShare};
pub use rules::ml_poly::MlPoly;
pub use rules::opera::{OperaBoa, OperaBoa120, OperaMlProd};
pub use rules::squint::{Squint, SquintL};
