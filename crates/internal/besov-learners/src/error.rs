//! Why numbers do not make a sample.

/// Why a [`Sample`](crate::Sample) was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no point, or no coordinate.
    #[error("a sample needs at least one point with at least one coordinate")]
    Empty,
    /// A list does not have the length that the others imply.
    #[error("expected {expected} {what}, found {found}")]
    Length {
        /// What was counted.
        what: &'static str,
        /// The number needed.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A number is outside its range.
    #[error("point {point} has {value} for {what}")]
    Value {
        /// The point, from 0.
        point: usize,
        /// What the number is, and its range.
        what: &'static str,
        /// The number.
        value: f64,
    },
}
