//! The update rules. Each sees only regrets; [`Mixture`](crate::Mixture) does the rest.

pub(crate) mod adahedge;
pub(crate) mod adaptive_share;
pub(crate) mod boa;
pub(crate) mod exponential;
pub(crate) mod ml_poly;
pub(crate) mod opera;
mod range;
pub(crate) mod squint;
