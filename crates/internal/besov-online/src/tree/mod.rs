//! Dyadic trees of polynomials, weighted over all their prunings and learnt along one path.
//!
//! A cell keeps the sums that least squares needs, so a row costs each cell a few additions. It
//! solves for its polynomial only when a share of its rows are new, which is ever more seldom.

pub(crate) mod cell;
mod fit;
pub(crate) mod forest;
mod growth;
pub(crate) mod region;
mod update;
pub(crate) mod walk;

pub(crate) use self::forest::{Forest, MAX_DIMENSION};
pub(crate) use self::update::Update;
