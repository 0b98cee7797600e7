//! What became of the rows that a model has learnt.

/// What became of the rows under the memory cap. The four counts add up to the rows learnt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Retention {
    pub(crate) kept: u64,
    pub(crate) pooled: u64,
    pub(crate) summed: u64,
    pub(crate) dropped: u64,
}

impl Retention {
    /// From the counts of rows kept, pooled, summed and dropped.
    pub fn new([kept, pooled, summed, dropped]: [u64; 4]) -> Self {
        Self {
            kept,
            pooled,
            summed,
            dropped,
        }
    }

    /// The rows kept as they came: all of them below the cap, and past it a uniform sample.
    pub fn kept(&self) -> u64 {
        self.kept
    }

    /// The rows averaged with their neighbours, which takes up to three inputs and no category.
    pub fn pooled(&self) -> u64 {
        self.pooled
    }

    /// The rows held only in binned sums. They count for the terms in up to three inputs, and for no deeper one.
    pub fn summed(&self) -> u64 {
        self.summed
    }

    /// The rows that count for nothing but the range of each input.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}
