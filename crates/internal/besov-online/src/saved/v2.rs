//! Version 2 of a saved learner: version 1, and then the atom of its targets. As there, the types never change.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Learner {
    pub base: super::v1::Learner,
    /// The value, votes, quorum, events, log mean, log variance, squares and rows.
    pub atom: [f64; 8],
}
