//! Wrappers that turn one learner into another.

pub(crate) mod interval;
mod start_at;

pub use interval::Interval;
pub use start_at::StartAt;
