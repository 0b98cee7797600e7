//! What each variant of the tree experts charges for detail.

use super::monomials::{MAX_DEGREE, Monomials};
use crate::{MAX_TENSOR_INPUTS, tune};

/// The variants share a tree's sums and factors, and are weighed side by side.
pub(super) const VARIANTS: usize = 4;
/// One number for each variant.
pub(super) type Lanes = [f64; VARIANTS];

pub(super) const NAMES: [&str; VARIANTS] = [
    "trees, sparse",
    "trees, balanced",
    "trees, steps",
    "trees, dense",
];
pub(super) const SPARSE: usize = 0;
pub(super) const BALANCED: usize = 1;

/// The costs, in units of log-likelihood, of a cell, of each term in it, and of each degree.
const CELL: Lanes = [2.0, 1.5, 2.0, 1.2];
const TERM: Lanes = [1.7, 1.2, 1.2, 0.6];
const DEGREE: Lanes = [1.2, 0.6, 4.0, 0.5];

/// The blend that is one variant.
pub(super) fn alone(variant: usize) -> Lanes {
    std::array::from_fn(|v| f64::from(v == variant))
}

pub(super) struct Prior {
    pub(super) max_degree: usize,
    /// The cost of a cell with a polynomial of each degree.
    pub(super) cost: [Lanes; MAX_DEGREE + 1],
    /// How much finer than the others each axis is cut.
    pub(super) stretch: [f64; MAX_TENSOR_INPUTS],
}

impl Prior {
    pub(super) fn new(
        dimension: usize,
        max_degree: usize,
        stretch: [f64; MAX_TENSOR_INPUTS],
    ) -> Self {
        let table = Monomials::of(dimension);
        let max_degree = max_degree.min(table.max_degree);
        let lanes = |name: &str, values: Lanes| -> Lanes {
            std::array::from_fn(|v| tune(&format!("{name}{v}"), values[v]))
        };
        let (cell, term, dc) = (
            lanes("base", CELL),
            lanes("term", TERM),
            lanes("dc", DEGREE),
        );
        let cost = std::array::from_fn(|degree| {
            let terms = table.up_to[degree.min(max_degree)] as f64;
            std::array::from_fn(|v| cell[v] + term[v] * terms + dc[v] * degree as f64)
        });
        Self {
            max_degree,
            cost,
            stretch,
        }
    }
}
