//! From the root down, the weighted sum along each path: a tree becomes one piecewise polynomial.

use super::cell::Cell;
use super::grow::{Half, Tree};
use super::monomials::{MAX_TERMS, Monomials};
use super::prior::{Lanes, VARIANTS};
use crate::expert::curve_of;
use besov_curve::Curve;
use besov_curve::{Cells, Line, Patch, Shape};

/// A subtree with less than this share of the weight is left out.
const NEGLIGIBLE: f64 = 0.01;

/// The blend of the tree's variants with these weights, in about `most_bytes` at most.
/// If the whole would take more, the splits that gain least are left out.
pub(super) fn collapse<const D: usize>(
    tree: &Tree,
    root: Cell<D>,
    degree: usize,
    weights: Lanes,
    most_bytes: usize,
) -> Curve {
    let table = Monomials::of(D);
    let negligible = NEGLIGIBLE * weights.iter().sum::<f64>();
    let mut walk = Walk {
        table,
        degree,
        negligible,
        least_gain: f32::NEG_INFINITY,
        room: most_bytes / size_of::<f64>(),
        patches: Vec::new(),
        knots: Vec::new(),
        leaves: Vec::new(),
    };
    walk.visit(tree, tree.nodes.len() - 1, root, weights, [0.0; MAX_TERMS]);
    if walk.leaves.len() > walk.room {
        let mut gains = tree.gains();
        let splits = (walk.room / (2 * D + table.up_to[degree])).min(gains.len() - 1);
        walk.least_gain = *gains
            .select_nth_unstable_by(splits, |a, b| b.total_cmp(a))
            .1;
        (walk.room, walk.patches, walk.knots, walk.leaves) =
            (usize::MAX, Vec::new(), Vec::new(), Vec::new());
        walk.visit(tree, tree.nodes.len() - 1, root, weights, [0.0; MAX_TERMS]);
    }
    walk.leaves.shrink_to_fit();
    curve_of(if D == 1 {
        walk.knots.push(1.0);
        Shape::Line(Line::new(walk.knots, degree + 1, walk.leaves))
    } else {
        Shape::Cells(Cells::new(D, degree, walk.patches, walk.leaves))
    })
}

type Polynomial = [f64; MAX_TERMS];

struct Walk<'a> {
    table: &'a Monomials,
    degree: usize,
    negligible: f64,
    least_gain: f32,
    /// The walk gives up once the leaves hold more numbers than this.
    room: usize,
    patches: Vec<Patch>,
    knots: Vec<f64>,
    leaves: Vec<f64>,
}

impl Walk<'_> {
    /// `path_weight` is the weight that this cell's ancestors pass down to it, and `sum` is their weighted prediction.
    fn visit<const D: usize>(
        &mut self,
        tree: &Tree,
        index: usize,
        cell: Cell<D>,
        path_weight: Lanes,
        sum: Polynomial,
    ) {
        let terms = self.table.up_to[self.degree];
        let node = &tree.nodes[index];
        let with_own = |weights: Lanes| {
            let mut sum = sum;
            let own =
                &tree.polynomials[node.polynomial.start as usize..node.polynomial.end as usize];
            for (sum, own) in sum.iter_mut().zip(own) {
                *sum += (0..VARIANTS).map(|v| weights[v] * own[v]).sum::<f64>();
            }
            sum
        };
        let stop: Lanes = std::array::from_fn(|v| path_weight[v] * f64::from(node.stop[v]));
        let onward: Lanes = std::array::from_fn(|v| path_weight[v] - stop[v]);
        let is_cut = node.gain <= self.least_gain || self.leaves.len() > self.room;
        if is_cut || onward.iter().sum::<f64>() <= self.negligible {
            return self.leaf(&cell, &with_own(path_weight)[..terms]);
        }
        let (axis, split) = (usize::from(node.axis), self.patches.len());
        self.patches.push(Patch::Leaf(0));
        for (half, child) in cell.halves(axis).into_iter().zip(node.halves) {
            self.patches[split] = Patch::Split {
                axis: node.axis,
                at: half.low[axis],
                high: self.patches.len() as u32,
            };
            // A half with no rows keeps this cell's own fit.
            let above = with_own(if matches!(child, Half::Empty) {
                path_weight
            } else {
                stop
            });
            let mut below = [0.0; MAX_TERMS];
            self.table.to_child(
                &cell.rescaling(&half, axis, self.degree),
                &above[..terms],
                &mut below,
            );
            match child {
                Half::Node(index) => self.visit(tree, index as usize, half, onward, below),
                Half::Branch(index) => {
                    let branch = &tree.branches[index as usize];
                    self.visit(branch, branch.nodes.len() - 1, half, onward, below);
                }
                Half::Empty => self.leaf(&half, &below[..terms]),
            }
        }
    }

    fn leaf<const D: usize>(&mut self, cell: &Cell<D>, polynomial: &[f64]) {
        if D == 1 {
            self.knots.push(cell.low[0].max(0.0));
        } else {
            self.patches.push(Patch::Leaf(
                (self.leaves.len() / (2 * D + polynomial.len())) as u32,
            ));
            self.leaves
                .extend((0..D).flat_map(|axis| [cell.centre(axis), cell.radius(axis).recip()]));
        }
        self.leaves.extend(polynomial);
    }
}
