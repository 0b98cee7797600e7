//! Online aggregation of experts, with second-order regret bounds.

mod aggregator;
mod error;
mod kernel;
mod mixture;
#[doc(hidden)]
pub mod plain;
mod prior;
mod round;
mod rules;

pub use aggregator::{Aggregator, SecondOrder, gradient_trick};
pub use error::Error;
pub use mixture::Mixture;
pub use prior::Prior;
pub use round::MAX_LOSS;
pub use rules::boa::{Boa, MlProd};
pub use rules::ml_poly::MlPoly;
