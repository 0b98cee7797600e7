#![doc = include_str!("../README.md")]

mod aggregation;
mod aggregator;
#[cfg(feature = "checks")]
pub mod checks;
mod error;
mod forecaster;
mod history;
mod kernel;
mod loss;
mod mixture;
pub mod oracle;
#[doc(hidden)]
pub mod plain;
mod prior;
mod round;
mod rules;

pub use aggregation::{Aggregation, ExpertLoss, Method, Oracles, Report};
pub use aggregator::{Aggregator, SecondOrder, gradient_trick};
pub use error::Error;
pub use forecaster::Forecaster;
pub use history::History;
pub use loss::{Loss, StandardLoss};
pub use mixture::Mixture;
pub use prior::Prior;
pub use round::MAX_LOSS;
pub use rules::adahedge::AdaHedge;
pub use rules::boa::{Boa, MlProd};
pub use rules::exponential::{ExponentialWeights, FixedShare};
pub use rules::ml_poly::MlPoly;
pub use rules::opera::{OperaBoa, OperaBoa120, OperaMlProd};
pub use rules::squint::{Squint, SquintL};
