//! The mean of several shifted trees, for one to three coordinates.

use multiversion::multiversion;

use super::Update;
use super::region::Region;
use super::walk::Tree;
use crate::memory::Memory;
use crate::random::{self, IRRATIONAL_STEPS};

/// The most inputs of one tree.
pub(crate) const MAX_DIMENSION: usize = 3;
/// The first rows span the unit cube, and later ones mostly stay this near its centre.
const FIRST_RADIUS: f64 = 0.6;
/// The phase by which each further axis staggers the trees' widths.
const STAGGER: f64 = 0.37;

/// Trees with polynomials of degree 7, 4 and 3 for one, two and three inputs, or light ones of
/// degree 3, 2 and 2.
#[derive(Clone, Debug)]
pub(crate) enum Forest {
    Line(Vec<Tree<1, 8, 15>>),
    Plane(Vec<Tree<2, 15, 45>>),
    Space(Vec<Tree<3, 20, 84>>),
    LightLine(Vec<Tree<1, 4, 7>>),
    LightPlane(Vec<Tree<2, 6, 15>>),
    LightSpace(Vec<Tree<3, 10, 35>>),
}

/// Evaluates an expression for the trees of a forest, whatever their type.
macro_rules! with_trees {
    ($forest:expr, $trees:ident => $body:expr) => {
        match $forest {
            Forest::Line($trees) => $body,
            Forest::Plane($trees) => $body,
            Forest::Space($trees) => $body,
            Forest::LightLine($trees) => $body,
            Forest::LightPlane($trees) => $body,
            Forest::LightSpace($trees) => $body,
        }
    };
}
pub(crate) use with_trees;

/// A prediction, and the range of the single trees' predictions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub disagreement: f64,
}

impl Forest {
    /// `phase`, in [0, 1), places the trees.
    pub fn new(dimension: usize, light: bool, trees: usize, phase: f64) -> Self {
        match (dimension, light) {
            (1, false) => Self::Line(shifted_trees(trees, phase)),
            (2, false) => Self::Plane(shifted_trees(trees, phase)),
            (_, false) => Self::Space(shifted_trees(trees, phase)),
            (1, true) => Self::LightLine(shifted_trees(trees, phase)),
            (2, true) => Self::LightPlane(shifted_trees(trees, phase)),
            (_, true) => Self::LightSpace(shifted_trees(trees, phase)),
        }
    }

    pub fn predict(&self, z: [f64; MAX_DIMENSION]) -> Estimate {
        with_trees!(self, trees => predict(trees, z))
    }

    /// Returns whether the prediction may have moved. `ranges` are the spans of the inputs so far.
    pub fn learn(
        &mut self,
        z: [f64; MAX_DIMENSION],
        ranges: [f64; MAX_DIMENSION],
        update: &Update,
        memory: &mut Memory,
    ) -> bool {
        with_trees!(self, trees => learn(trees, z, ranges, update, memory))
    }

    /// The memory that it holds, counted afresh.
    pub fn bytes(&self) -> i64 {
        with_trees!(self, trees => trees.iter().map(Tree::bytes).sum())
    }

    /// How often the `ranges` are halved to reach the finest cell that carries weight in the first tree.
    pub fn depth(&self, ranges: [f64; MAX_DIMENSION]) -> u32 {
        with_trees!(self, trees => trees.first().map_or(0, |tree| tree.depth(&ranges)))
    }

    /// Looks for a split to prune in each tree.
    pub fn thin(&mut self, seed: u64, split_weight: f64, memory: &mut Memory) {
        with_trees!(self, trees => for (index, tree) in (0..).zip(trees) {
            tree.thin(random::bits(seed.wrapping_add(index << 48)), split_weight, memory);
        });
    }
}

/// Trees whose widths fill an octave and whose shifts are spread out, so that no cells' edges meet.
fn shifted_trees<const D: usize, const P: usize, const M: usize>(
    count: usize,
    phase: f64,
) -> Vec<Tree<D, P, M>> {
    let tree = |index: f64| {
        let turn = |step: f64| (phase + (index + 0.5) * step).fract();
        let octave =
            |axis: usize| (turn(1.0 / count as f64) + axis as f64 * STAGGER * index).fract();
        let radius: [f64; D] = std::array::from_fn(|axis| FIRST_RADIUS * octave(axis).exp2());
        let shift = |axis: usize| {
            (2.0 * turn(IRRATIONAL_STEPS[axis]) - 1.0) * (radius[axis] - FIRST_RADIUS)
        };
        Tree {
            region: Region::new(std::array::from_fn(|axis| 0.5 + shift(axis)), radius),
            root: None,
        }
    };
    (0..count).map(|index| tree(index as f64)).collect()
}

fn predict<const D: usize, const P: usize, const M: usize>(
    trees: &[Tree<D, P, M>],
    z: [f64; MAX_DIMENSION],
) -> Estimate {
    let z = std::array::from_fn(|axis| z[axis]);
    let (mut sum, mut low, mut high) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for value in trees.iter().map(|tree| tree.predict(z)) {
        (sum, low, high) = (sum + value, low.min(value), high.max(value));
    }
    Estimate {
        value: sum / trees.len() as f64,
        disagreement: high - low,
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn learn<const D: usize, const P: usize, const M: usize>(
    trees: &mut [Tree<D, P, M>],
    z: [f64; MAX_DIMENSION],
    ranges: [f64; MAX_DIMENSION],
    update: &Update,
    memory: &mut Memory,
) -> bool {
    let [z, ranges] = [z, ranges].map(|all| std::array::from_fn(|axis| all[axis]));
    let mut moved = false;
    for tree in trees {
        moved |= tree.learn(z, ranges, update, memory);
    }
    moved
}
