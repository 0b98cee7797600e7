//! When a leaf is halved, along which axis, and what its halves begin with.

use besov_curve::polynomial::Monomials;

use super::Update;
use super::cell::{Cell, Cost, Split};
use super::fit::{CELL, refit};
use super::region::Region;
use crate::random::IRRATIONAL_STEPS;

/// The rows that a leaf gathers before it is halved for its weight.
const SPLIT_ROWS: f64 = 4.0;
/// A leaf with this many rows splits its levels apart, whatever its weight: no polynomial in their arbitrary
/// coordinates would show that one of them differs.
const MIXED_ROWS: f64 = 32.0;
/// A leaf whose rows lie at one point loses nothing by a split, so it needs this much less weight.
const POINT_SPLIT_SHARE: f64 = 0.1;
/// A row beyond a leaf's others is cut off from them if its squared residual is this many noise variances.
const JUMP: f64 = 9.0;
/// If the rows span less than `1 / CROWDED` of an axis, that axis is halved first.
const CROWDED: f64 = 8.0;
/// The halves inherit the cost of the rows from before the split, with this share of the leaf's penalty.
const INHERITED_PENALTY: f64 = 0.7;
/// The weight that a new parent keeps until it is next fitted.
const FIRST_STOP: f64 = 0.8;
/// A half inherits this share of the curvature along the axis that was split.
const INHERITED_CURVATURE: f64 = 0.3;
/// A cell is not halved along an axis on which it is this narrow beside its coordinates.
const FINEST: f64 = 1e-13;

/// How a leaf is to be halved.
pub(super) struct Plan {
    axis: usize,
    /// Whether the halves start from the leaf's fit, because no later rows will replace those that it saw.
    inherits_fit: bool,
}

impl<const D: usize, const P: usize, const M: usize> Cell<D, P, M> {
    #[inline(always)]
    fn is_point(&self) -> bool {
        self.extent.iter().all(|[low, high]| low == high)
    }

    /// The span of its rows and of `z`, along each axis.
    #[inline(always)]
    fn spans(&self, z: [f64; D]) -> [f64; D] {
        std::array::from_fn(|axis| {
            self.extent[axis][1].max(z[axis]) - self.extent[axis][0].min(z[axis])
        })
    }

    /// Whether its rows, if they filled it along some axis, would be more than `capacity`.
    #[inline(always)]
    pub(super) fn is_dense(&self, region: &Region<D>, z: [f64; D], capacity: f64) -> bool {
        let spans = self.spans(z);
        (0..D).any(|axis| {
            spans[axis] > 0.0 && 2.0 * region.radius[axis] * self.rows > capacity * spans[axis]
        })
    }

    /// Decides whether to halve a leaf before it learns a row. `ranges` are those of the whole axes.
    #[inline(always)]
    pub(super) fn plan(
        &self,
        region: &Region<D>,
        z: [f64; D],
        ranges: [f64; D],
        path_weight: f64,
        update: &Update,
    ) -> Option<Plan> {
        let mixes = |&axis: &usize| {
            update.categories >> axis & 1 == 1 && self.extent[axis][0] < self.extent[axis][1]
        };
        if D > 1
            && update.categories != 0
            && self.rows > MIXED_ROWS * update.inflation
            && let Some(axis) = (0..D)
                .filter(|&axis| region.radius[axis] > FINEST)
                .find(mixes)
        {
            return Some(Plan {
                axis,
                inherits_fit: false,
            });
        }
        let grown = self.rows >= SPLIT_ROWS * update.inflation;
        let dense =
            (D == 1 || grown) && self.is_dense(region, z, update.capacity * update.inflation);
        let outside =
            (0..D).any(|axis| z[axis] < self.extent[axis][0] || z[axis] > self.extent[axis][1]);
        let jumps = outside && update.exceeds(update.target - self.value(region, z), JUMP);
        let wanted = if self.is_point() {
            path_weight > POINT_SPLIT_SHARE * update.split_weight
        } else {
            grown && path_weight > update.split_weight
        };
        if !(dense || jumps || wanted) || self.rows == 0.0 {
            return None;
        }
        let spans = self.spans(z);
        let open = || {
            (0..D).filter(|&axis| {
                spans[axis] > 0.0
                    && region.radius[axis] > FINEST * (1.0 + region.centre[axis].abs())
            })
        };
        let emptiness = |axis: usize| 2.0 * region.radius[axis] / spans[axis];
        let need = |axis: usize| region.radius[axis] / ranges[axis] * self.curvature[axis].sqrt();
        let most =
            |score: &dyn Fn(usize) -> f64| open().max_by(|&a, &b| score(a).total_cmp(&score(b)));
        let axis = most(&emptiness)
            .filter(|&axis| dense && emptiness(axis) > CROWDED)
            .or_else(|| most(&need))?;
        Some(Plan {
            axis,
            inherits_fit: update.clocks != 0 || (jumps && D == 1),
        })
    }

    pub(super) fn halve(
        &mut self,
        Plan { axis, inherits_fit }: Plan,
        region: &Region<D>,
        update: &Update,
    ) {
        if self.unfitted > 0.0 {
            refit(self, update);
        }
        let mut split = Split {
            axis,
            halves: [None, None],
            early: Cost::default(),
        };
        if self.is_point() {
            let side = region.side(axis, self.extent.map(|[low, _]| low));
            split.halves[side] = Some(self.moved(&region.half(axis, side), axis));
        } else if inherits_fit {
            split.halves = [0, 1].map(|side| self.sampled(region, axis, side, update));
        } else {
            split.early = Cost {
                penalty: INHERITED_PENALTY * (self.cost.penalty - CELL),
                ..self.cost
            };
        }
        (self.split, self.stop) = (Some(split), FIRST_STOP);
    }

    /// The curvature that a half along `axis` inherits.
    pub(super) fn curvature_of_half(&self, axis: usize) -> [f64; D] {
        std::array::from_fn(|along| {
            self.curvature[along]
                * if along == axis {
                    INHERITED_CURVATURE
                } else {
                    1.0
                }
        })
    }

    /// The same rows, which all lie at one point, as a half.
    fn moved(&self, half: &Region<D>, axis: usize) -> Box<Self> {
        let point = self.extent.map(|[low, _]| low);
        let moments: [f64; M] = Monomials::<D, P, M>::at(half.local(point), self.weight());
        let mean = self.cross[0] / self.weight();
        Box::new(Self {
            split: None,
            moments,
            cross: std::array::from_fn(|k| moments[k] * mean),
            polynomial: std::array::from_fn(|k| if k == 0 { self.origin + mean } else { 0.0 }),
            curvature: self.curvature_of_half(axis),
            ..*self
        })
    }

    /// A half that begins with the leaf's polynomial, sampled evenly where the leaf's rows lie in it.
    fn sampled(
        &self,
        region: &Region<D>,
        axis: usize,
        side: usize,
        update: &Update,
    ) -> Option<Box<Self>> {
        let [low, high] = self.extent[axis];
        let mut extent = self.extent;
        extent[axis][1 - side] = region.centre[axis].max(low).min(high);
        let corner = extent.map(|[low, _]| low);
        let share = if high > low {
            (extent[axis][1] - extent[axis][0]) / (high - low)
        } else {
            f64::from(region.side(axis, corner) == side)
        };
        // A sliver's weight could fade to nothing over many splits.
        if share * self.rows < 0.01 * update.inflation {
            return None;
        }
        let mut half = Self::new(corner, self.origin, self.curvature_of_half(axis), self.era);
        let points = (P + 1) as f64;
        for index in (0..=P).map(|index| index as f64 + 0.5) {
            let z = std::array::from_fn(|along| {
                let step = if along == axis {
                    1.0 / points
                } else {
                    IRRATIONAL_STEPS[along]
                };
                corner[along] + (index * step).fract() * (extent[along][1] - corner[along])
            });
            let (weight, inflation) = (share / points * self.weight(), share / points * self.rows);
            let row = Update {
                target: self.value(region, z),
                residual: 0.0,
                weight,
                inflation,
                ..*update
            };
            half.add(&region.half(axis, side), z, &row);
        }
        (half.extent, half.degree, half.cost.fit) = (extent, self.degree, share * self.cost.fit);
        half.squares += half.cost.fit;
        refit(&mut half, update);
        Some(half)
    }
}
