//! Why a round could not be played.

/// The part that refused, and why.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The basis refused a level or a point.
    #[error(transparent)]
    Basis(#[from] wavelets::Error),
    /// A coefficient's learner refused a round.
    #[error(transparent)]
    Learner(#[from] ocl::Error),
    /// The aggregator refused a round.
    #[error(transparent)]
    Aggregator(#[from] experts::Error),
    /// The aggregator does not have one weight for each expert.
    #[error("expected {expected} weights from the aggregator, found {found}")]
    Weights {
        /// The number of experts.
        expected: usize,
        /// The number of weights.
        found: usize,
    },
}
