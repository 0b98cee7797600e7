//! The complexity penalties of each variant of the tree experts.

use super::monomials::{MAX_DEGREE, Monomials};

/// The variants share a tree's sums and factors, and are weighed side by side.
pub(super) const VARIANTS: usize = 4;
/// One number for each variant.
pub(super) type Lanes = [f64; VARIANTS];

pub(super) const NAMES: [&str; VARIANTS] = [
    "trees, sparse",
    "trees, balanced",
    "trees, steps",
    "trees, curved",
];
pub(super) const SPARSE: usize = 0;

/// The penalties, in units of log-likelihood, for a cell, for each term in it, and for each degree.
const CELL: Lanes = [2.5, 1.5, 2.0, 4.0];
const TERM: Lanes = [2.0, 1.0, 1.2, 1.3];
const DEGREE: Lanes = [1.5, 0.7, 5.0, 0.0];

/// The blend that is one variant.
pub(super) fn only_variant(variant: usize) -> Lanes {
    std::array::from_fn(|v| f64::from(v == variant))
}

pub(super) struct Prior {
    pub(super) max_degree: usize,
    /// The cost of a cell with a polynomial of each degree.
    pub(super) cost: [Lanes; MAX_DEGREE + 1],
}

impl Prior {
    pub(super) fn new(dimension: usize, max_degree: usize) -> Self {
        let table = Monomials::of(dimension);
        let max_degree = max_degree.min(table.max_degree);
        let cost = std::array::from_fn(|degree| {
            let terms = table.up_to[degree.min(max_degree)] as f64;
            std::array::from_fn(|v| CELL[v] + TERM[v] * terms + DEGREE[v] * degree as f64)
        });
        Self { max_degree, cost }
    }
}
