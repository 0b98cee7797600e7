//! The rows: how they are named, stored, and brought to the unit cube. It knows nothing of experts.

pub(crate) mod calendar;
pub(crate) mod decades;
pub(crate) mod encoding;
mod rows;
mod sampling;
mod scaling;
mod schema;
mod store;

pub(crate) use self::encoding::Encoding;
pub use self::rows::Rows;
pub(crate) use self::rows::{Row, check_inputs};
pub(crate) use self::scaling::Scaling;
pub use self::schema::{Column, Kind, Schema};
pub(crate) use self::store::Store;
