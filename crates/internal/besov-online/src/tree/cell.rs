//! One cell: the sums of its rows, and the polynomial that they give.

use besov_curve::polynomial::Monomials;

use super::Update;
use super::region::{Region, sign};
use crate::forgetting::shrinkage;

/// A polynomial is extrapolated for this share of its rows' span beyond them, and is constant further out.
const OVERHANG: f64 = 0.05;

/// A penalised loss: `fit + 2 * noise variance * penalty`. The two parts are kept apart, so that costs found under
/// different estimates of the noise can be compared.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// The weighted sum of the squared residuals.
    pub fit: f64,
    /// The complexity penalty, in units of log-likelihood.
    pub penalty: f64,
}

/// How a cell is halved.
#[derive(Clone, Debug)]
pub(crate) struct Split<const D: usize, const P: usize, const M: usize> {
    pub axis: usize,
    /// A half exists from its first row on.
    pub halves: [Option<Box<Cell<D, P, M>>>; 2],
    /// The cost of the rows that came before the split, which the halves never saw.
    pub early: Cost,
}

/// A cell of `D` axes, with `P` terms whose products are `M` monomials.
#[derive(Clone, Debug)]
pub(crate) struct Cell<const D: usize, const P: usize, const M: usize> {
    pub split: Option<Split<D, P, M>>,
    /// The weight of the cell's own polynomial, against that of its halves.
    pub stop: f64,
    /// Whether its weight is so small beside that of its halves that it is no longer updated. Its parent is retired
    /// too.
    pub retired: bool,
    /// The lowest and highest coordinate of its rows along each axis.
    pub extent: [[f64; 2]; D],
    pub polynomial: [f64; P],
    /// The likeliest degree.
    pub degree: usize,
    /// The evidence of curvature along each axis, found here or in an ancestor. It chooses the axis of a split.
    pub curvature: [f64; D],
    /// The cost of all its rows to the cell or its halves, whichever is less. Rows since the last
    /// fit add the squares of the residuals that they had.
    pub cost: Cost,
    /// The weight of the rows that came since the last fit.
    pub unfitted: f64,
    /// The number of rows, inflated for forgetting as their weights are.
    pub rows: f64,
    /// The era of forgetting in whose unit the weights are.
    pub era: u64,
    /// Targets are summed as differences from this one, which keeps their digits.
    pub origin: f64,
    /// The weighted sums of the squared target, of each term times the target, and of each monomial.
    pub squares: f64,
    pub cross: [f64; P],
    pub moments: [f64; M],
}

impl<const D: usize, const P: usize, const M: usize> Cell<D, P, M> {
    /// A cell that is about to get its first row.
    pub fn new(z: [f64; D], origin: f64, curvature: [f64; D], era: u64) -> Box<Self> {
        Box::new(Self {
            split: None,
            stop: 1.0,
            retired: false,
            extent: z.map(|z| [z, z]),
            polynomial: [0.0; P],
            degree: 0,
            curvature,
            cost: Cost::default(),
            unfitted: 0.0,
            rows: 0.0,
            era,
            origin,
            squares: 0.0,
            cross: [0.0; P],
            moments: [0.0; M],
        })
    }

    #[inline(always)]
    pub fn weight(&self) -> f64 {
        self.moments[0]
    }

    #[inline(always)]
    pub fn value(&self, region: &Region<D>, z: [f64; D]) -> f64 {
        let near = std::array::from_fn(|axis| {
            let [low, high] = self.extent[axis];
            let overhang = OVERHANG * (high - low);
            min(max(z[axis], low - overhang), high + overhang)
        });
        let terms: [f64; P] = Monomials::<D, P, M>::at(region.local(near), 1.0);
        terms.iter().zip(&self.polynomial).map(|(a, b)| a * b).sum()
    }

    #[inline(always)]
    pub fn add(&mut self, region: &Region<D>, z: [f64; D], update: &Update) {
        let (weight, target) = (update.weight, update.target - self.origin);
        let monomials: [f64; M] = Monomials::<D, P, M>::at(region.local(z), weight);
        for (sum, monomial) in self.moments.iter_mut().zip(&monomials) {
            *sum += monomial;
        }
        for (sum, monomial) in self.cross.iter_mut().zip(&monomials) {
            *sum += monomial * target;
        }
        for ([low, high], z) in self.extent.iter_mut().zip(z) {
            (*low, *high) = (min(*low, z), max(*high, z));
        }
        self.squares += weight * target * target;
        self.cost.fit += weight * update.residual * update.residual;
        self.unfitted += weight;
        self.rows += update.inflation;
    }

    /// Brings the weights to the unit of the present era.
    #[inline(always)]
    pub fn catch_up(&mut self, era: u64) {
        if self.era != era {
            self.discount(shrinkage(self.era, era));
            self.era = era;
        }
    }

    #[cold]
    fn discount(&mut self, factor: f64) {
        // A cell that no row visits must not fade to a weight of zero.
        let factor = factor.max(1e-100 / self.weight()).min(1.0);
        let early = self.split.as_mut().map(|split| &mut split.early.fit);
        let singles = [
            &mut self.squares,
            &mut self.cost.fit,
            &mut self.unfitted,
            &mut self.rows,
        ];
        let sums = self.moments.iter_mut().chain(&mut self.cross);
        sums.chain(singles)
            .chain(early)
            .for_each(|sum| *sum *= factor);
    }

    /// The cell of which this one is the half on `side`. It has no polynomial until it is fitted.
    pub fn parent(self: Box<Self>, axis: usize, side: usize) -> Box<Self> {
        let mut parent = Box::new(Self {
            split: None,
            stop: 0.0,
            polynomial: [0.0; P],
            moments: Self::widen(&self.moments, axis, sign(side)),
            cross: Self::widen(&self.cross, axis, sign(side)),
            unfitted: self.weight(),
            ..*self
        });
        let mut halves = [None, None];
        halves[side] = Some(self);
        parent.split = Some(Split {
            axis,
            halves,
            early: Cost::default(),
        });
        parent
    }

    /// Turns sums of monomials into those of a cell twice as wide, where `u` becomes `(u + side) / 2`.
    fn widen<const N: usize>(sums: &[f64; N], axis: usize, side: f64) -> [f64; N] {
        std::array::from_fn(|k| {
            let mut powers = Monomials::<D, P, M>::POWERS[k];
            let power = powers[axis];
            let (mut sum, mut factor) = (0.0, 0.5_f64.powi(power as i32));
            for lower in (0..=power).rev() {
                powers[axis] = lower;
                sum += factor * sums[Monomials::<D, P, M>::index(powers)];
                factor *= side * lower as f64 / (power - lower + 1) as f64;
            }
            sum
        })
    }

    /// Makes a leaf of a cell whose halves are leaves, and says whether it was one.
    pub fn prune(&mut self) -> bool {
        let last = |split: &mut Split<D, P, M>| {
            split
                .halves
                .iter()
                .flatten()
                .all(|half| half.split.is_none())
        };
        let pruned = self.split.take_if(last).is_some();
        if pruned {
            (self.stop, self.retired) = (1.0, false);
        }
        pruned
    }
}

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_agrees_with_direct_values() {
        let at = |u| Monomials::<3, 20, 84>::at::<84>(u, 1.0);
        let widened = Cell::<3, 20, 84>::widen(&at([0.3, -0.7, 0.9]), 1, -1.0);
        let expected = at([0.3, (-0.7 - 1.0) / 2.0, 0.9]);
        assert!((0..84).all(|k| (widened[k] - expected[k]).abs() < 1e-15));
    }
}
