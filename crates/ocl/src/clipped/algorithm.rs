//! The learner of Algorithm 1.

use std::borrow::Cow;

use super::coordinates::{Coordinates, Slot};
use crate::error::{
    Result, all_finite, consistent, finite, in_range, non_negative, position, same_length,
};
use crate::persist::persist;
use crate::sparse::merged;
use crate::{Block, Entry, FreeGrad, Margin, ParameterFree, VectorLearner};

/// Algorithm 1: learns a point of a box from unbounded noisy gradients, with one learner for each
/// coordinate, fed gradients clipped at `scale * (bound + margin)`.
///
/// A coordinate takes memory from its first non-zero gradient on, and a round costs only its
/// non-zero entries, so blocks may be astronomically large. The same holds for the weighted average
/// of the iterates: see [`accumulate`](Self::accumulate).
///
/// Theorem 1 covers it when `L` is [`ComparatorAdaptive`](crate::ComparatorAdaptive). The learners'
/// hints follow the threshold in steps of at least a quarter, and never fall.
///
/// ```
/// use ocl::{Block, ClippedLearner, Entry, Margin};
///
/// let blocks = [Block::new(1, 4.0), Block::new(1 << 40, 1.0).wealth(0.1)];
/// let mut model: ClippedLearner = ClippedLearner::new(blocks, 2.0, Margin::fixed(1.0)?)?;
/// let features = [Entry::new(0, 0, 1.0), Entry::new(1, 987_654_321, -0.5)];
/// for _ in 0..500 {
///     let residual = model.dot(&features)? - 1.5;
///     model.accumulate(1.0)?;
///     model.update_linear(2.0 * residual, &features)?;
/// }
/// assert!((model.dot_average(&features)? - 1.5).abs() < 0.05);
/// assert_eq!(model.stored(), 2);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ClippedLearner<L = FreeGrad> {
    blocks: Vec<Coordinates<L>>,
    bound: f64,
    margin: Margin,
    rounds: u64,
    total_weight: f64,
    /// What was clipped off, times the width of its interval: all the regret that clipping can add.
    clipping_cost: f64,
    /// The margin of the coming round.
    current_margin: f64,
}

impl<L: ParameterFree> ClippedLearner<L> {
    /// A learner over `blocks`, for gradients whose mean is at most `bound` (`G`) in magnitude.
    ///
    /// # Errors
    /// A block has an illegal setting, the bound is negative or not finite, or there are 2^64
    /// coordinates or more.
    pub fn new(
        blocks: impl IntoIterator<Item = Block>,
        bound: f64,
        margin: Margin,
    ) -> Result<Self> {
        let blocks = blocks
            .into_iter()
            .map(Coordinates::new)
            .collect::<Result<_>>()?;
        Self {
            blocks,
            bound,
            margin,
            rounds: 0,
            total_weight: 0.0,
            clipping_cost: 0.0,
            current_margin: 0.0,
        }
        .prepared()
    }

    /// Changes the bound (`G_t`) and the margin from the coming round on. Call it before
    /// predicting: a threshold above all earlier ones moves the iterate.
    ///
    /// # Errors
    /// The bound is negative or not finite.
    pub fn set_clipping(&mut self, bound: f64, margin: Margin) -> Result<()> {
        self.bound = non_negative("gradient bound", bound)?;
        self.margin = margin;
        self.cover(margin.at(self.rounds.saturating_add(1)))
    }

    /// The coming round's `bound + margin`, before any block's scale.
    pub fn threshold(&self) -> f64 {
        (self.bound + self.current_margin).min(f64::MAX)
    }

    /// The number of updates so far.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// The number of coordinates that take memory.
    pub fn stored(&self) -> usize {
        self.blocks.iter().map(|block| block.slots.len()).sum()
    }

    /// One coordinate of the current iterate.
    ///
    /// # Errors
    /// There is no such coordinate.
    pub fn value(&self, block: usize, index: u64) -> Result<f64> {
        Ok(self.locate(block, index)?.value(index))
    }

    /// The stored coordinates of the current iterate, in order. The others are at their start.
    pub fn values(&self) -> impl Iterator<Item = Entry> {
        self.entries(Slot::value)
    }

    /// The inner product of the current iterate with `features`.
    ///
    /// # Errors
    /// An entry names no coordinate or is not finite, or the product overflows.
    pub fn dot(&self, features: &[Entry]) -> Result<f64> {
        self.inner_product(features, Coordinates::value)
    }

    /// Plays a round with a gradient that is zero outside `gradient`, clipping each coordinate.
    /// Entries sorted by block and index are fastest.
    ///
    /// # Errors
    /// An entry names no coordinate or is not finite.
    pub fn update_sparse(&mut self, gradient: &[Entry]) -> Result<()> {
        self.step(1.0, 1.0, gradient)
    }

    /// Plays a round with the gradient `slope * features` of a linear model, where `slope` is the
    /// derivative of the loss in the prediction.
    ///
    /// The slope is clipped at [`threshold`](Self::threshold). Unlike clipping each coordinate, this
    /// keeps the gradient's direction. Features beyond their block's scale may still be clipped.
    ///
    /// # Errors
    /// The slope or an entry is not finite, or an entry names no coordinate.
    pub fn update_linear(&mut self, slope: f64, features: &[Entry]) -> Result<()> {
        let threshold = self.threshold();
        self.step(
            slope,
            finite("slope", slope)?.clamp(-threshold, threshold),
            features,
        )
    }

    /// Adds the current iterate to the average with `weight`, in constant time. Call it with 1
    /// before each update for the uniform average of the online-to-batch conversion.
    ///
    /// # Errors
    /// The weight is negative or not finite, or takes the total past 1e100.
    pub fn accumulate(&mut self, weight: f64) -> Result<()> {
        self.total_weight = position(
            "total weight",
            self.total_weight + non_negative("weight", weight)?,
        )?;
        Ok(())
    }

    /// The sum of the weights in the average. While it is zero, the average is the current iterate.
    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    /// One coordinate of the average.
    ///
    /// # Errors
    /// There is no such coordinate.
    pub fn average(&self, block: usize, index: u64) -> Result<f64> {
        Ok(self.locate(block, index)?.average(index, self.total_weight))
    }

    /// The stored coordinates of the average, in order. The others are at their start.
    pub fn averages(&self) -> impl Iterator<Item = Entry> {
        self.entries(|slot, block| slot.average(block, self.total_weight))
    }

    /// The inner product of the average with `features`.
    ///
    /// # Errors
    /// As for [`dot`](Self::dot).
    pub fn dot_average(&self, features: &[Entry]) -> Result<f64> {
        self.inner_product(features, |block, index| {
            block.average(index, self.total_weight)
        })
    }

    /// [`regret_bound`](VectorLearner::regret_bound) against the point of the box that `comparator`
    /// gives for each block and index. Only stored coordinates are asked for.
    pub fn sparse_regret_bound(&self, comparator: impl Fn(usize, u64) -> f64) -> Option<f64> {
        let mut bound = self.clipping_cost;
        for (position, Coordinates { block, slots, .. }) in self.blocks.iter().enumerate() {
            for (index, slot) in slots.sorted() {
                bound += slot.regret_bound(block, comparator(position, index))?;
            }
        }
        Some(bound)
    }

    pub(super) fn layout(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().map(|coordinates| &coordinates.block)
    }

    #[inline]
    fn locate(&self, block: usize, index: u64) -> Result<&Coordinates<L>> {
        in_range("block", block as u64, self.blocks.len() as u64)?;
        let coordinates = &self.blocks[block];
        in_range("coordinate", index, coordinates.block.count)?;
        Ok(coordinates)
    }

    fn entries(
        &self,
        read: impl Fn(&Slot<L>, &Block) -> f64 + Copy,
    ) -> impl Iterator<Item = Entry> {
        self.blocks.iter().enumerate().flat_map(
            move |(position, Coordinates { block, slots, .. })| {
                slots
                    .sorted()
                    .into_iter()
                    .map(move |(index, slot)| Entry::new(position, index, read(slot, block)))
            },
        )
    }

    fn inner_product(
        &self,
        features: &[Entry],
        read: impl Fn(&Coordinates<L>, u64) -> f64,
    ) -> Result<f64> {
        let mut sum = 0.0;
        for entry in features {
            sum += finite("entry", entry.value)?
                * read(self.locate(entry.block, entry.index)?, entry.index);
        }
        finite("inner product", sum)
    }

    /// The entries with repeats added up, if an update would accept them.
    pub(super) fn checked<'a>(&self, entries: &'a [Entry]) -> Result<Cow<'a, [Entry]>> {
        let entries = merged(
            entries,
            |entry| (entry.block, entry.index),
            |sum, entry| sum.value += entry.value,
        );
        for entry in entries.iter() {
            self.locate(entry.block, entry.index)?;
            finite("entry", entry.value)?;
        }
        Ok(entries)
    }

    fn step(&mut self, slope: f64, clipped_slope: f64, entries: &[Entry]) -> Result<()> {
        let entries = self.checked(entries)?;
        for entry in entries.iter() {
            self.learn(
                entry.block,
                entry.index,
                slope * entry.value,
                clipped_slope * entry.value,
            )?;
        }
        self.advance()
    }

    #[inline]
    fn learn(&mut self, block: usize, index: u64, raw: f64, gradient: f64) -> Result<()> {
        let coordinates = &mut self.blocks[block];
        let threshold = coordinates.block.threshold(self.bound, self.current_margin);
        let clipped = gradient.max(-threshold).min(threshold);
        if clipped != raw {
            let cost = 2.0 * coordinates.block.diameter * (raw - clipped).abs();
            self.clipping_cost = (self.clipping_cost + cost).min(f64::MAX);
        }
        coordinates.update(index, clipped, self.total_weight)
    }

    fn advance(&mut self) -> Result<()> {
        self.rounds = self.rounds.saturating_add(1);
        let margin = self.margin.at(self.rounds.saturating_add(1));
        if margin == self.current_margin {
            Ok(())
        } else {
            self.cover(margin)
        }
    }

    /// Adopts `margin` for the coming round, and raises the hints to its thresholds.
    fn cover(&mut self, margin: f64) -> Result<()> {
        self.current_margin = margin;
        self.blocks.iter_mut().try_for_each(|coordinates| {
            coordinates.cover(
                coordinates.block.threshold(self.bound, margin),
                self.total_weight,
            )
        })
    }

    fn prepared(mut self) -> Result<Self> {
        let dimension = self
            .blocks
            .iter()
            .try_fold(0, |sum: u64, next| sum.checked_add(next.block.count));
        consistent(
            dimension.is_some(),
            "the blocks hold 2^64 coordinates or more",
        )?;
        self.set_clipping(self.bound, self.margin)?;
        Ok(self)
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        let total = position(
            "total weight",
            non_negative("total weight", self.total_weight)?,
        )?;
        non_negative("clipping cost", self.clipping_cost)?;
        let ordered = self
            .blocks
            .iter_mut()
            .all(|block| block.last_settled() <= total);
        consistent(
            ordered,
            "a coordinate has gathered more than the total weight",
        )?;
        self.prepared()
    }
}

/// Dense vectors hold the blocks' coordinates one after another.
impl<L: ParameterFree> VectorLearner for ClippedLearner<L> {
    fn dimension(&self) -> u64 {
        self.layout().map(|block| block.count).sum()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        let values = self
            .blocks
            .iter()
            .flat_map(|all| (0..all.block.count).map(|index| all.value(index)));
        point
            .iter_mut()
            .zip(values)
            .for_each(|(target, value)| *target = value);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        all_finite("gradient", gradient)?;
        let mut values = gradient.iter();
        for block in 0..self.blocks.len() {
            for (index, &value) in (0..self.blocks[block].block.count).zip(&mut values) {
                self.learn(block, index, value, value)?;
            }
        }
        self.advance()
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        let mut rest = comparator;
        let mut parts = Vec::new();
        for block in self.layout() {
            let part = rest.split_off(..block.count as usize)?;
            part.iter()
                .all(|value| value.abs() <= block.diameter)
                .then(|| parts.push(part))?;
        }
        self.sparse_regret_bound(|block, index| parts[block][index as usize])
    }
}

persist!(ClippedLearner<L: ParameterFree> {
    blocks: Vec<Coordinates<L>>,
    bound: f64,
    margin: Margin,
    rounds: u64,
    total_weight: f64,
    clipping_cost: f64,
} derived { current_margin });
