//! The learners of one block, created on first touch, and their lazy average.

use super::store::Store;
use crate::error::Result;
use crate::persist::persist;
use crate::wrappers::interval::pushes_outward;
use crate::{Block, Learner, ParameterFree};

/// A rise of the hint moves every stored coordinate. Rising by at least this factor makes that
/// rare, even under a margin that grows in every round.
pub(crate) const HINT_GROWTH: f64 = 1.25;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Coordinates<L> {
    pub block: Block,
    /// The state of every untouched coordinate: `None` until the threshold is first positive.
    fresh: Option<L>,
    pub slots: Store<Slot<L>>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Slot<L> {
    learner: L,
    /// The weighted sum of the past iterates, while the total weight rose to `settled_at`.
    integral: f64,
    settled_at: f64,
}

impl<L: Learner> Slot<L> {
    #[inline]
    pub fn value(&self, block: &Block) -> f64 {
        block.project(block.start + self.learner.predict())
    }

    pub fn average(&self, block: &Block, total_weight: f64) -> f64 {
        let value = self.value(block);
        if total_weight == 0.0 {
            return value;
        }
        block.project(self.integral_at(value, total_weight) / total_weight)
    }

    pub fn regret_bound(&self, block: &Block, comparator: f64) -> Option<f64> {
        let inside = comparator.abs() <= block.diameter;
        self.learner
            .regret_bound(comparator - block.start)
            .filter(|_| inside)
    }

    #[inline]
    fn integral_at(&self, value: f64, total_weight: f64) -> f64 {
        self.integral + value * (total_weight - self.settled_at)
    }

    /// Adds `value`, times the weight since it last moved, to the sum of iterates. Call it before the value changes.
    #[inline]
    fn settle(&mut self, value: f64, total_weight: f64) {
        self.integral = self.integral_at(value, total_weight);
        self.settled_at = total_weight;
    }
}

impl<L: ParameterFree> Coordinates<L> {
    pub fn new(block: Block) -> Result<Self> {
        Ok(Self {
            block: block.restore()?,
            fresh: None,
            slots: Store::new(),
        })
    }

    #[inline]
    pub fn value(&self, index: u64) -> f64 {
        self.slots
            .get(index)
            .map_or(self.block.start, |slot| slot.value(&self.block))
    }

    pub fn average(&self, index: u64, total_weight: f64) -> f64 {
        self.slots.get(index).map_or(self.block.start, |slot| {
            slot.average(&self.block, total_weight)
        })
    }

    #[inline]
    pub fn hint(&self) -> f64 {
        self.fresh.as_ref().map_or(0.0, L::hint)
    }

    /// Makes the hint at least `threshold`.
    pub fn cover(&mut self, threshold: f64, total_weight: f64) -> Result<()> {
        if threshold <= self.hint() {
            return Ok(());
        }
        let hint = threshold.max(HINT_GROWTH * self.hint()).min(f64::MAX);
        self.fresh = Some(L::new(self.block.wealth, hint)?);
        for slot in self.slots.values_mut() {
            slot.settle(slot.value(&self.block), total_weight);
            slot.learner.raise_hint(hint)?;
        }
        Ok(())
    }

    /// Passes on a gradient that is already clipped, as [`crate::Interval`] would.
    #[inline]
    pub fn update(&mut self, index: u64, gradient: f64, total_weight: f64) -> Result<()> {
        let Some(fresh) = self.fresh.as_ref().filter(|_| gradient != 0.0) else {
            return Ok(());
        };
        let create = || Slot {
            learner: fresh.clone(),
            integral: 0.0,
            settled_at: 0.0,
        };
        let slot = self.slots.get_or_insert_with(index, create);
        let proposal = self.block.start + slot.learner.predict();
        let played = self.block.project(proposal);
        if pushes_outward(gradient, proposal, played) {
            return Ok(());
        }
        slot.settle(played, total_weight);
        slot.learner.update(gradient)
    }

    /// The total weight at which a coordinate last moved.
    #[cfg(feature = "serde")]
    pub fn last_settled(&mut self) -> f64 {
        self.slots
            .values_mut()
            .map(|slot| slot.settled_at)
            .fold(0.0, f64::max)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::{consistent, in_range, non_negative, require};
        let untouched = self
            .fresh
            .as_ref()
            .is_none_or(|fresh| fresh.predict() == 0.0);
        consistent(untouched, "new coordinates would not begin at their start")?;
        for (index, slot) in self.slots.sorted() {
            in_range("coordinate", index, self.block.count)?;
            consistent(
                slot.learner.hint() == self.hint(),
                "a coordinate's hint is not its block's",
            )?;
            let weight = non_negative("settled weight", slot.settled_at)?;
            // Twice the exact limit, to leave room for rounding.
            let legal =
                slot.integral.abs() <= 2.0 * weight * self.block.diameter + f64::MIN_POSITIVE;
            require(
                legal,
                "sum of iterates",
                "within the diameter on average",
                slot.integral,
            )?;
        }
        Ok(self)
    }
}

persist!(Coordinates<L: ParameterFree> { block: Block, fresh: Option<L>, slots: Store<Slot<L>> });
