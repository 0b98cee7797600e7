//! Context-tree weighting: from the leaves up, the weight of each degree and of stopping in each cell.

use super::axis;
use super::cell::{Cell, Row, partition};
use super::monomials::MAX_DEGREE;
use super::prior::{Lanes, Prior, VARIANTS};
use super::regression::{Regression, Sums};

/// The prior precision of a Legendre coefficient, for a standardised target.
const RIDGE: f64 = 1.5;
/// A small cell is split if its residuals exceed the noise by this many standard errors.
const DETAIL: f64 = 1.5;
/// The halves of a cell with more rows than this are grown in parallel.
const PARALLEL_ROWS: usize = 1 << 15;
/// With one coordinate, summing this many rows costs about as much as adding the halves' sums. It doubles with each further one.
const DIRECT_ROWS: usize = 64;
/// A cell is small up to `max(SMALL, sqrt(rows) / SMALL)` rows.
const SMALL: usize = 8;

pub(super) struct Node {
    /// Where this cell's polynomials lie in [`Tree::polynomials`].
    pub(super) polynomial: std::ops::Range<u32>,
    /// The weight of stopping here, given that the cell is reached.
    pub(super) stop: [f32; VARIANTS],
    /// The largest gain in log evidence from splitting, over the variants.
    pub(super) gain: f32,
    pub(super) axis: u8,
    pub(super) halves: [Half; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Half {
    /// It has no rows.
    Empty,
    /// An index into [`Tree::nodes`].
    Node(u32),
    /// An index into [`Tree::branches`].
    Branch(u32),
}

/// One weighted tree. Children come before their parents, so the root is last.
#[derive(Default)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    /// The halves of large cells, which are grown side by side.
    pub(super) branches: Vec<Tree>,
    /// Each cell's own fit, averaged over the degrees.
    pub(super) polynomials: Vec<Lanes>,
    /// The log of the weighted likelihood, up to a constant that depends on the rows alone.
    pub(super) evidence: Lanes,
}

impl Tree {
    /// The gain of every cell.
    pub(super) fn gains(&self) -> Vec<f32> {
        let own = self.nodes.iter().map(|node| node.gain);
        own.chain(self.branches.iter().flat_map(Self::gains))
            .collect()
    }
}

pub(super) struct Grower<'a, const D: usize> {
    prior: &'a Prior,
    noise: f64,
    /// Cells of up to this many rows are summed directly. Larger ones add their halves' sums.
    direct: usize,
    /// Cells of up to this many rows are split only where their residuals call for it.
    small: usize,
    regression: Regression,
    tree: Tree,
}

impl<'a, const D: usize> Grower<'a, D> {
    pub(super) fn grow(prior: &'a Prior, noise: f64, rows: &mut [Row<D>], root: Cell<D>) -> Tree {
        let direct = DIRECT_ROWS << (D - 1);
        let small = (rows.len().isqrt() / SMALL).clamp(SMALL, direct);
        let grower = Self {
            prior,
            noise,
            direct,
            small,
            regression: Regression::new(D),
            tree: Tree::default(),
        };
        grower.branch(rows, root).0
    }

    /// A grower with the same settings and no tree yet.
    fn sibling(&self) -> Self {
        Self {
            regression: Regression::new(D),
            tree: Tree::default(),
            ..*self
        }
    }

    /// A cell grown as a tree of its own, and its sums.
    fn branch(mut self, rows: &mut [Row<D>], cell: Cell<D>) -> (Tree, Sums) {
        let mut sums = Sums::ZERO;
        self.tree.evidence = self.large(rows, cell, &mut sums);
        (self.tree, sums)
    }

    /// Grows a cell whose sums its parent needs, and leaves them in `sums`.
    fn large(&mut self, rows: &mut [Row<D>], cell: Cell<D>, sums: &mut Sums) -> Lanes {
        let (table, degree) = (self.regression.table, self.prior.max_degree);
        let (moments, terms) = (table.up_to[2 * degree], table.up_to[degree]);
        let axis = (rows.len() > self.direct).then(|| axis::choose(rows, &cell));
        let Some(axis) = axis.flatten() else {
            self.regression.sum(rows, &cell, degree);
            sums.moments[..moments].copy_from_slice(&self.regression.sums.moments[..moments]);
            sums.cross[..terms].copy_from_slice(&self.regression.sums.cross[..terms]);
            return self.summed(rows, cell);
        };
        let mut add_to_parent = |half: &Cell<D>, own: &Sums| {
            let rescaling = cell.rescaling(half, axis, 2 * degree);
            table.add_to_parent(&rescaling, &own.moments[..moments], &mut sums.moments);
            table.add_to_parent(&rescaling, &own.cross[..terms], &mut sums.cross);
        };
        let (halves, split) = if rows.len() > PARALLEL_ROWS {
            self.fork(rows, cell, axis, add_to_parent)
        } else {
            self.split(rows, cell, axis, |grower, rows, half| {
                let mut own = Sums::ZERO;
                let evidence = grower.large(rows, half, &mut own);
                add_to_parent(&half, &own);
                evidence
            })
        };
        self.regression.sums.moments[..moments].copy_from_slice(&sums.moments[..moments]);
        self.regression.sums.cross[..terms].copy_from_slice(&sums.cross[..terms]);
        let (node, own) = self.weigh_degrees(rows.len());
        self.weigh_split(
            Node {
                axis: axis as u8,
                halves,
                ..node
            },
            own,
            split,
        )
    }

    /// Grows a cell whose sums are in the regression.
    fn summed(&mut self, rows: &mut [Row<D>], cell: Cell<D>) -> Lanes {
        let (node, own) = self.weigh_degrees(rows.len());
        let axis = if rows.len() > self.small || self.has_detail(rows) {
            axis::choose(rows, &cell)
        } else {
            None
        };
        let Some(axis) = axis else {
            self.tree.nodes.push(node);
            return own;
        };
        let (halves, split) = self.split(rows, cell, axis, |grower, rows, half| {
            grower
                .regression
                .sum(rows, &half, grower.degree(rows.len()));
            grower.summed(rows, half)
        });
        self.weigh_split(
            Node {
                axis: axis as u8,
                halves,
                ..node
            },
            own,
            split,
        )
    }

    /// Grows each half that has rows. Gives their nodes and their joint evidence.
    fn split(
        &mut self,
        rows: &mut [Row<D>],
        cell: Cell<D>,
        axis: usize,
        mut grow: impl FnMut(&mut Self, &mut [Row<D>], Cell<D>) -> Lanes,
    ) -> ([Half; 2], Lanes) {
        let halves = cell.halves(axis);
        let below = partition(rows, axis, halves[0].high[axis]);
        let (mut nodes, mut joint) = ([Half::Empty; 2], [0.0; VARIANTS]);
        for ((rows, half), node) in <[_; 2]>::from(rows.split_at_mut(below))
            .into_iter()
            .zip(halves)
            .zip(&mut nodes)
        {
            if !rows.is_empty() {
                let evidence = grow(self, rows, half);
                joint = std::array::from_fn(|v| joint[v] + evidence[v]);
                *node = Half::Node(self.tree.nodes.len() as u32 - 1);
            }
        }
        (nodes, joint)
    }

    /// As [`split`](Self::split), with the halves grown side by side. `add_to_parent` gets the sums of each.
    fn fork(
        &mut self,
        rows: &mut [Row<D>],
        cell: Cell<D>,
        axis: usize,
        mut add_to_parent: impl FnMut(&Cell<D>, &Sums),
    ) -> ([Half; 2], Lanes) {
        let halves = cell.halves(axis);
        let below = partition(rows, axis, halves[0].high[axis]);
        let (low, high) = rows.split_at_mut(below);
        let grow = |rows: &mut [Row<D>], half| {
            (!rows.is_empty()).then(|| self.sibling().branch(rows, half))
        };
        let (low, high) = besov_parallel::join(|| grow(low, halves[0]), || grow(high, halves[1]));
        let mut joint = [0.0; VARIANTS];
        let nodes = [(low, halves[0]), (high, halves[1])].map(|(grown, half)| {
            grown.map_or(Half::Empty, |(branch, sums)| {
                add_to_parent(&half, &sums);
                joint = std::array::from_fn(|v| joint[v] + branch.evidence[v]);
                self.tree.branches.push(branch);
                Half::Branch(self.tree.branches.len() as u32 - 1)
            })
        });
        (nodes, joint)
    }

    /// The highest degree tried on this many rows.
    fn degree(&self, rows: usize) -> usize {
        // The ridge allows more terms than rows, which lowers the error with one coordinate.
        let most = if D == 1 { 2 * rows - 1 } else { rows };
        let terms = &self.regression.table.up_to[1..=self.prior.max_degree];
        terms.iter().take_while(|&&terms| terms <= most).count()
    }

    /// Whether the rows last summed depart from a plane, by a chi-squared test. With few rows the null model is a
    /// constant.
    fn has_detail(&self, rows: &[Row<D>]) -> bool {
        /// With fewer rows than this for each coordinate, a plane could hide a jump.
        const PLANE_ROWS: usize = 8;
        let terms = if rows.len() > PLANE_ROWS * D {
            self.regression.table.up_to[self.degree(rows.len()).min(1)]
        } else {
            1
        };
        let squares: f64 = rows.iter().map(|row| row.weight * row.y * row.y).sum();
        let left = squares - self.regression.gains[..terms].iter().sum::<f64>();
        let freedom = (rows.len() - terms) as f64;
        left > self.noise * (freedom + DETAIL * (2.0 * freedom).sqrt())
    }

    /// Fits the cell just summed. Gives it as a leaf, with its evidence.
    fn weigh_degrees(&mut self, rows: usize) -> (Node, Lanes) {
        let prior = self.prior;
        let up_to = &self.regression.table.up_to[..=self.degree(rows)];
        let terms = up_to[up_to.len() - 1];
        self.regression.solve(terms, self.noise * RIDGE);

        let mut weights = [[0.0; VARIANTS]; MAX_DEGREE + 1];
        let weights = &mut weights[..up_to.len()];
        let (mut gain, mut best) = (0.0, [f64::NEG_INFINITY; VARIANTS]);
        for (degree, score) in weights.iter_mut().enumerate() {
            let new = if degree == 0 { 0 } else { up_to[degree - 1] }..up_to[degree];
            gain += self.regression.gains[new].iter().sum::<f64>() / (2.0 * self.noise);
            *score = prior.cost[degree].map(|cost| gain - cost);
            best = std::array::from_fn(|v| best[v].max(score[v]));
        }
        // From the top down, each weight becomes that of reaching at least its degree.
        let mut total = [0.0; VARIANTS];
        for weight in weights.iter_mut().rev() {
            total = std::array::from_fn(|v| total[v] + exp_minus(best[v] - weight[v]));
            *weight = total;
        }

        let start = self.tree.polynomials.len();
        let inverse = total.map(f64::recip);
        for (weight, &terms) in weights.iter().zip(up_to) {
            self.tree.polynomials.resize(
                start + terms,
                std::array::from_fn(|v| weight[v] * inverse[v]),
            );
        }
        self.regression
            .polynomials(&mut self.tree.polynomials[start..]);
        let leaf = Node {
            polynomial: start as u32..(start + terms) as u32,
            stop: [1.0; VARIANTS],
            gain: f32::NEG_INFINITY,
            axis: 0,
            halves: [Half::Empty; 2],
        };
        (leaf, std::array::from_fn(|v| best[v] + total[v].ln()))
    }

    fn weigh_split(&mut self, mut node: Node, own: Lanes, split: Lanes) -> Lanes {
        let evidence = std::array::from_fn(|v| {
            let total = 1.0 + exp_minus((own[v] - split[v]).abs());
            node.stop[v] = if own[v] > split[v] {
                total.recip()
            } else {
                1.0 - total.recip()
            } as f32;
            node.gain = node.gain.max((split[v] - own[v]) as f32);
            own[v].max(split[v]) + total.ln()
        });
        self.tree.nodes.push(node);
        evidence
    }
}

/// `exp(-x)` for `x >= 0`, to within 1e-4. It is far quicker, and weights need no more.
#[inline]
fn exp_minus(x: f64) -> f64 {
    let h = x.min(40.0) / 64.0;
    let root = 1.0 - h * (1.0 - h * (0.5 - h * (1.0 / 6.0)));
    (0..6).fold(root, |power, _| power * power)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_exponential_is_within_its_bound() {
        for x in (0..1000).map(|i| f64::from(i) / 10.0) {
            assert!((super::exp_minus(x) - (-x).exp()).abs() < 1e-4);
        }
    }
}
