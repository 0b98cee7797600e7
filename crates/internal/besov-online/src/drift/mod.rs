//! Follows a function that moves: which team to believe, and how fast each should forget.

pub(crate) mod changes;
pub(crate) mod pace;
pub(crate) mod tracker;

/// The steady, slow and fast teams, in that order.
pub(crate) const TEAMS: usize = 3;
