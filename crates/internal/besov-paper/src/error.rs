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

/// Refuses an aggregator's weights unless they are `expected` shares of 1.
pub(crate) fn check_weights(weights: &[f64], expected: usize) -> Result<(), Error> {
    if weights.len() != expected {
        let found = weights.len();
        return Err(Error::Weights { expected, found });
    }
    let (sum, least) = weights.iter().fold((0.0, 0.0), |(sum, least), &weight| {
        (sum + weight, weight.min(least))
    });
    // Weights that were computed in single precision pass.
    if least >= 0.0 && f64::abs(sum - 1.0) <= 1e-5 {
        return Ok(());
    }
    let reason = format_args!(
        "its weights must sum to 1 with none negative, but sum to {sum} with {} the least",
        weights.iter().copied().fold(f64::INFINITY, f64::min)
    );
    Err(experts::Error::custom(reason).into())
}
