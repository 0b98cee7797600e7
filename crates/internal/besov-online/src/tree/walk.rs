//! One tree, and a row's way through it.

use super::Lesson;
use super::cell::Cell;
use super::fit::refit;
use super::region::Region;
use crate::memory::{ALLOCATION, Memory};

/// A prediction stops at a cell that passes down less weight than this,
const FAINT: f64 = 0.02;
/// and skips one that keeps less than this.
const NEGLIGIBLE: f64 = 0.02;
/// A cell with less weight than this is refitted only when a share `IDLE` of its rows are new.
const MATTERS: f64 = 0.05;
const IDLE: f64 = 0.4;
/// A squared residual of this many noise variances refits the cells that it may sway: those with
/// few rows, and those that keep some weight.
const SURPRISE: f64 = 16.0;
const FEW_ROWS: f64 = 32.0;
const SOME_WEIGHT: f64 = 0.01;
/// A cell is pruned at this share of the weight at which it would be halved.
const HYSTERESIS: f64 = 0.3;
/// A team that keeps its past prunes only at this share, since a cell's sums cannot be had again.
const DORMANT: f64 = 0.003;
/// A cell that keeps less weight than this retires, once all above it have.
const SPENT: f64 = 0.003;
/// The most cells that are refitted when a clock leaves them.
const MAX_SETTLED: u32 = 24;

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
        let (mut region, mut reach, mut sum) = (self.region, 1.0, 0.0);
        while let Some(split) = &cell.split {
            let (side, share) = (region.side(split.axis, z), reach * cell.stop);
            let Some(half) = split.halves[side]
                .as_ref()
                .filter(|_| reach - share > FAINT)
            else {
                break;
            };
            if share > NEGLIGIBLE {
                sum += share * cell.value(&region, z);
                reach -= share;
            }
            (cell, region) = (half, region.half(split.axis, side));
        }
        sum + reach * cell.value(&region, z)
    }

    /// Adds a row to the cells on its path and refits those that are due. Returns whether any was.
    #[inline(always)]
    pub fn learn(
        &mut self,
        z: [f64; D],
        ranges: [f64; D],
        lesson: &Lesson,
        memory: &mut Memory,
    ) -> bool {
        if self.region.local(z).iter().any(|u| u.abs() > 1.0) && !self.grow(z, lesson, memory) {
            return false;
        }
        let root = self
            .root
            .get_or_insert_with(|| Cell::new(z, lesson.target, [1.0; D], lesson.era));
        let (mut cell, mut region, mut reach) = (&mut **root, self.region, 1.0);
        let (mut depth, mut due) = (0, 0);
        let surprise = lesson.exceeds(lesson.residual, SURPRISE);
        loop {
            cell.catch_up(lesson.era);
            if cell.split.is_none()
                && let Some(plan) = cell.plan(&region, z, ranges, reach, lesson)
                && memory.take(Self::SPLIT_BYTES)
            {
                cell.halve(plan, &region, lesson);
            }
            depth += 1;
            if !cell.retired {
                cell.add(&region, z, lesson);
                due = if Self::is_due(cell, reach, surprise, lesson) {
                    depth
                } else {
                    due
                };
                reach *= 1.0 - cell.stop;
            }
            let Some(axis) = cell.split.as_ref().map(|split| split.axis) else {
                break;
            };
            let side = region.side(axis, z);
            let Some(half) = Self::enter(cell, side, z, lesson) else {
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
                (z, surprise),
                lesson,
                memory,
            );
        }
        due > 0
    }

    /// Doubles the box until it holds `z`, if there is room.
    #[cold]
    fn grow(&mut self, z: [f64; D], lesson: &Lesson, memory: &mut Memory) -> bool {
        for axis in 0..D {
            while self.region.local(z)[axis].abs() > 1.0 {
                if self.root.is_some() && !memory.take(Self::SPLIT_BYTES) {
                    return false;
                }
                let side = 1 - self.region.side(axis, z);
                self.region = self.region.doubled(axis, side);
                self.root = self.root.take().map(|root| root.parent(axis, side));
                if let Some(root) = &mut self.root {
                    root.catch_up(lesson.era);
                    refit(root, lesson);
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
        lesson: &Lesson,
    ) -> Option<&'a mut Cell<D, P, M>> {
        let axis = cell.split.as_ref()?.axis;
        if cell.split.as_ref()?.halves[side].is_none() {
            let half = Cell::new(z, lesson.target, cell.bend_of_half(axis), lesson.era);
            let halves = &mut cell.split.as_mut()?.halves;
            halves[side] = Some(half);
            if let Some(past) = halves[1 - side]
                .as_mut()
                .filter(|_| lesson.clocks >> axis & 1 == 1)
            {
                Self::settle(past, (axis, side), &mut { MAX_SETTLED }, lesson);
            }
        }
        cell.split.as_mut()?.halves[side].as_deref_mut()
    }

    /// Fits the last rows of the cells that a clock has just left by one side, since no later row will.
    fn settle(
        cell: &mut Cell<D, P, M>,
        (axis, side): (usize, usize),
        budget: &mut u32,
        lesson: &Lesson,
    ) {
        let Some(left) = budget.checked_sub(1) else {
            return;
        };
        *budget = left;
        cell.catch_up(lesson.era);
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
                .for_each(|half| Self::settle(half, (axis, side), budget, lesson));
        }
        refit(cell, lesson);
    }

    #[inline(always)]
    fn is_due(cell: &Cell<D, P, M>, reach: f64, surprise: bool, lesson: &Lesson) -> bool {
        let staleness = if reach * cell.stop > MATTERS {
            lesson.staleness
        } else {
            IDLE
        };
        cell.unfitted > staleness * cell.weight()
            || (surprise && (cell.rows < FEW_ROWS * lesson.inflation || cell.stop > SOME_WEIGHT))
    }

    /// Refits the cells that are due among the first `depth` of a row's path, from the deepest up.
    fn refit_path(
        cell: &mut Cell<D, P, M>,
        region: Region<D>,
        (reach, topmost): (f64, bool),
        depth: usize,
        row: ([f64; D], bool),
        lesson: &Lesson,
        memory: &mut Memory,
    ) {
        let (z, surprise) = row;
        if let Some(split) = cell.split.as_mut().filter(|_| depth > 1) {
            let side = region.side(split.axis, z);
            if let Some(half) = &mut split.halves[side] {
                let (region, reach) = (region.half(split.axis, side), reach * (1.0 - cell.stop));
                Self::refit_path(
                    half,
                    region,
                    (reach, cell.retired),
                    depth - 1,
                    row,
                    lesson,
                    memory,
                );
            }
        }
        if !cell.retired && Self::is_due(cell, reach, surprise, lesson) {
            refit(cell, lesson);
            cell.retired = topmost
                && !lesson.forgets
                && cell.stop < SPENT
                && cell.rows > FEW_ROWS * lesson.inflation;
            let share = if lesson.forgets { HYSTERESIS } else { DORMANT };
            // Levels are parted whatever their weight, so they would be parted again at once.
            let spare = lesson.categories == 0
                && reach < share * lesson.gate
                && !cell.is_dense(&region, z, HYSTERESIS * lesson.capacity * lesson.inflation);
            if spare && cell.prune() {
                memory.used -= Self::SPLIT_BYTES;
            }
        }
    }

    /// Follows a path chosen by `bits`, and prunes its last split if that carries less weight than `gate`.
    pub fn thin(&mut self, mut bits: u64, gate: f64, memory: &mut Memory) {
        let (mut next, mut reach) = (self.root.as_deref_mut(), 1.0);
        while let Some(cell) = next {
            reach *= 1.0 - cell.stop;
            if reach < HYSTERESIS * gate && cell.prune() {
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
