//! Concept drift: how to weigh the three models, and how fast each should forget.

pub(crate) mod changes;
pub(crate) mod detector;
pub(crate) mod tracker;

/// The steady, slow and fast models, in that order.
pub(crate) const MODELS: usize = 3;
