//! The rows: how they are named, stored, and brought to the unit cube. It knows nothing of experts.

mod rows;
mod scaling;
mod schema;
mod store;

pub(crate) use self::rows::{Rows, check_inputs};
pub(crate) use self::scaling::Scaling;
pub use self::schema::{Column, Kind, Schema};
pub(crate) use self::store::Store;
