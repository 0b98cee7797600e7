//! One tree: prediction and learning along the path of a row.

use super::Update;
use super::cell::Cell;
use super::fit::refit;
use super::region::Region;
use crate::memory::{ALLOCATION, Memory};

/// A prediction stops at a cell that passes down less weight than this,
const MIN_PATH_WEIGHT: f64 = 0.02;
/// and skips one that keeps less than this.
const NEGLIGIBLE: f64 = 0.02;
/// A cell with less weight than this is refitted only when a share `IDLE_REFIT_SHARE` of its rows are new.
const ACTIVE_WEIGHT: f64 = 0.05;
const IDLE_REFIT_SHARE: f64 = 0.4;
/// A squared residual of this many noise variances forces a refit of the cells that it may change: those with few rows,
/// and those that keep some weight.
const LARGE_RESIDUAL: f64 = 16.0;
const FEW_ROWS: f64 = 32.0;
const SOME_WEIGHT: f64 = 0.01;
/// A cell is pruned at this share of the weight at which it would be halved.
const HYSTERESIS: f64 = 0.3;
/// A model that never forgets prunes only at this share, since a cell's sums cannot be recovered.
const STEADY_HYSTERESIS: f64 = 0.003;
/// A cell that keeps less weight than this retires, once all above it have.
const RETIRING_WEIGHT: f64 = 0.003;
/// The most cells that are refitted when a clock leaves them.
const MAX_FINALISED: u32 = 24;

#[derive(Clone, Debug)]
pub(crate) struct Tree<const D: usize, const P: usize, const M: usize> {
    pub region: Region<D>,
    pub root: Option<Box<Cell<D, P, M>>>,
}

impl<const D: usize, const P: usize, const M: usize> Tree<D, P, M> {
    /// A split pays for both halves, so that a half can be made when its first row comes.
    const SPLIT_BYTES: i64 = 2 * (size_of::<Cell<D, P, M>>() as i64 + ALLOCATION);

    /// Its cells, each before its halves.
    pub fn cells(&self) -> impl Iterator<Item = &Cell<D, P, M>> {
        let mut waiting = Vec::from_iter(self.root.as_deref());
        std::iter::from_fn(move || {
            let cell = waiting.pop()?;
            let halves = cell
                .split
                .iter()
                .flat_map(|split| split.halves.iter().rev());
            waiting.extend(halves.flatten().map(Box::as_ref));
            Some(cell)
        })
    }

    /// The tree and its root count as one split.
    pub fn bytes(&self) -> i64 {
        Self::SPLIT_BYTES * (1 + self.cells().filter(|cell| cell.split.is_some()).count() as i64)
    }

    /// How often the `ranges` are halved to reach the finest cell that gets most of the weight.
    pub fn depth(&self, ranges: &[f64]) -> u32 {
        let mut waiting = Vec::from_iter(self.root.as_deref().map(|root| (root, self.region)));
        let mut parts: f64 = 1.0;
        while let Some((cell, region)) = waiting.pop() {
            let Some(split) = cell.split.as_ref().filter(|_| cell.stop < 0.5) else {
                continue;
            };
            parts = parts.max(ranges[split.axis] / region.radius[split.axis]);
            let halves = (0..2).filter_map(|side| {
                Some((
                    split.halves[side].as_deref()?,
                    region.half(split.axis, side),
                ))
            });
            waiting.extend(halves);
        }
        parts.log2().round() as u32
    }

    #[inline(always)]
    pub fn predict(&self, z: [f64; D]) -> f64 {
        let Some(mut cell) = self.root.as_deref() else {
            return 0.0;
        };
        let (mut region, mut path_weight, mut sum) = (self.region, 1.0, 0.0);
        while let Some(split) = &cell.split {
            let (side, share) = (region.side(split.axis, z), path_weight * cell.stop);
            let Some(half) = split.halves[side]
                .as_ref()
                .filter(|_| path_weight - share > MIN_PATH_WEIGHT)
            else {
                break;
            };
            if share > NEGLIGIBLE {
                sum += share * cell.value(&region, z);
                path_weight -= share;
            }
            (cell, region) = (half, region.half(split.axis, side));
        }
        sum + path_weight * cell.value(&region, z)
    }

    /// Adds a row to the cells on its path and refits those that are due. Returns whether any was.
    #[inline(always)]
    pub fn learn(
        &mut self,
        z: [f64; D],
        ranges: [f64; D],
        update: &Update,
        memory: &mut Memory,
    ) -> bool {
        if self.region.local(z).iter().any(|u| u.abs() > 1.0) && !self.grow(z, update, memory) {
            return false;
        }
        let root = self
            .root
            .get_or_insert_with(|| Cell::new(z, update.target, [1.0; D], update.era));
        let (mut cell, mut region, mut path_weight) = (&mut **root, self.region, 1.0);
        let (mut depth, mut due) = (0, 0);
        let is_large_residual = update.exceeds(update.residual, LARGE_RESIDUAL);
        loop {
            cell.catch_up(update.era);
            if cell.split.is_none()
                && let Some(plan) = cell.plan(&region, z, ranges, path_weight, update)
                && memory.take(Self::SPLIT_BYTES)
            {
                cell.halve(plan, &region, update);
            }
            depth += 1;
            if !cell.retired {
                cell.add(&region, z, update);
                due = if Self::is_due(cell, path_weight, is_large_residual, update) {
                    depth
                } else {
                    due
                };
                path_weight *= 1.0 - cell.stop;
            }
            let Some(axis) = cell.split.as_ref().map(|split| split.axis) else {
                break;
            };
            let side = region.side(axis, z);
            let Some(half) = Self::enter(cell, side, z, update) else {
                break;
            };
            (cell, region) = (half, region.half(axis, side));
        }
        if due > 0 {
            Self::refit_path(
                root,
                self.region,
                (1.0, true),
                due,
                (z, is_large_residual),
                update,
                memory,
            );
        }
        due > 0
    }

    /// Doubles the box until it holds `z`, if there is room.
    #[cold]
    fn grow(&mut self, z: [f64; D], update: &Update, memory: &mut Memory) -> bool {
        for axis in 0..D {
            while self.region.local(z)[axis].abs() > 1.0 {
                if self.root.is_some() && !memory.take(Self::SPLIT_BYTES) {
                    return false;
                }
                let side = 1 - self.region.side(axis, z);
                self.region = self.region.doubled(axis, side);
                self.root = self.root.take().map(|root| root.parent(axis, side));
                if let Some(root) = &mut self.root {
                    root.catch_up(update.era);
                    refit(root, update);
                }
            }
        }
        true
    }

    /// The half on `side`, which is made if this is its first row.
    #[inline(always)]
    fn enter<'a>(
        cell: &'a mut Cell<D, P, M>,
        side: usize,
        z: [f64; D],
        update: &Update,
    ) -> Option<&'a mut Cell<D, P, M>> {
        let axis = cell.split.as_ref()?.axis;
        if cell.split.as_ref()?.halves[side].is_none() {
            let half = Cell::new(z, update.target, cell.curvature_of_half(axis), update.era);
            let halves = &mut cell.split.as_mut()?.halves;
            halves[side] = Some(half);
            if let Some(past) = halves[1 - side]
                .as_mut()
                .filter(|_| update.clocks >> axis & 1 == 1)
            {
                Self::finalise(past, (axis, side), &mut { MAX_FINALISED }, update);
            }
        }
        cell.split.as_mut()?.halves[side].as_deref_mut()
    }

    /// Refits the cells that a clock has just left by one side, since no later row will reach them.
    fn finalise(
        cell: &mut Cell<D, P, M>,
        (axis, side): (usize, usize),
        budget: &mut u32,
        update: &Update,
    ) {
        let Some(left) = budget.checked_sub(1) else {
            return;
        };
        *budget = left;
        cell.catch_up(update.era);
        if let Some(split) = &mut cell.split {
            let only = split.axis == axis && split.halves[side].is_some();
            let latest = if only {
                &mut split.halves[side..=side]
            } else {
                &mut split.halves[..]
            };
            latest
                .iter_mut()
                .flatten()
                .for_each(|half| Self::finalise(half, (axis, side), budget, update));
        }
        refit(cell, update);
    }

    #[inline(always)]
    fn is_due(
        cell: &Cell<D, P, M>,
        path_weight: f64,
        is_large_residual: bool,
        update: &Update,
    ) -> bool {
        let refit_share = if path_weight * cell.stop > ACTIVE_WEIGHT {
            update.refit_share
        } else {
            IDLE_REFIT_SHARE
        };
        cell.unfitted > refit_share * cell.weight()
            || (is_large_residual
                && (cell.rows < FEW_ROWS * update.inflation || cell.stop > SOME_WEIGHT))
    }

    /// Refits the cells that are due among the first `depth` of a row's path, from the deepest up.
    fn refit_path(
        cell: &mut Cell<D, P, M>,
        region: Region<D>,
        (path_weight, topmost): (f64, bool),
        depth: usize,
        row: ([f64; D], bool),
        update: &Update,
        memory: &mut Memory,
    ) {
        let (z, is_large_residual) = row;
        if let Some(split) = cell.split.as_mut().filter(|_| depth > 1) {
            let side = region.side(split.axis, z);
            if let Some(half) = &mut split.halves[side] {
                let (region, path_weight) = (
                    region.half(split.axis, side),
                    path_weight * (1.0 - cell.stop),
                );
                Self::refit_path(
                    half,
                    region,
                    (path_weight, cell.retired),
                    depth - 1,
                    row,
                    update,
                    memory,
                );
            }
        }
        if !cell.retired && Self::is_due(cell, path_weight, is_large_residual, update) {
            refit(cell, update);
            cell.retired = topmost
                && !update.forgets
                && cell.stop < RETIRING_WEIGHT
                && cell.rows > FEW_ROWS * update.inflation;
            let share = if update.forgets {
                HYSTERESIS
            } else {
                STEADY_HYSTERESIS
            };
            // Levels are split apart whatever their weight, so pruning them would be undone at once.
            let is_unneeded = update.categories == 0
                && path_weight < share * update.split_weight
                && !cell.is_dense(&region, z, HYSTERESIS * update.capacity * update.inflation);
            if is_unneeded && cell.prune() {
                memory.used -= Self::SPLIT_BYTES;
            }
        }
    }

    /// Follows a path chosen by `bits`, and prunes its last split if that carries less weight than `split_weight`.
    pub fn thin(&mut self, mut bits: u64, split_weight: f64, memory: &mut Memory) {
        let (mut next, mut path_weight) = (self.root.as_deref_mut(), 1.0);
        while let Some(cell) = next {
            path_weight *= 1.0 - cell.stop;
            if path_weight < HYSTERESIS * split_weight && cell.prune() {
                memory.used -= Self::SPLIT_BYTES;
            }
            bits = bits.rotate_right(1);
            next = cell.split.as_mut().and_then(|split| {
                let [lower, upper] = split
                    .halves
                    .each_mut()
                    .map(|half| half.as_deref_mut().filter(|half| half.split.is_some()));
                if bits & 1 == 0 {
                    lower.or(upper)
                } else {
                    upper.or(lower)
                }
            });
        }
    }
}
