//! Algorithm 1, restarted from its sparse average.

use std::collections::BTreeMap;

use crate::error::{Result, finite, require};
use crate::persist::persist;
use crate::{Block, ClippedLearner, Entry, FreeGrad, Margin, ParameterFree};

/// Runs [`ClippedLearner`] in epochs that double, each from the largest coordinates of the last one's average.
///
/// Algorithm 1 pays for the distance from its start to the comparator. When the truth is sparse and the
/// loss is curved, each restart shortens that distance and drops the noise of the other coordinates, as in
/// Gaillard and Wintenberger's sparse acceleration. No bound is claimed for the whole run. A restart
/// lies in the box, and a coordinate then moves by at most twice its diameter.
///
/// ```
/// use ocl::{Block, Entry, Margin, Restarted};
///
/// let blocks = [Block::new(50, 4.0).wealth(0.5)];
/// let mut model: Restarted = Restarted::new(blocks, 2.0, Margin::fixed(0.0)?, 1, 500)?;
/// for row in 0..16_000u64 {
///     let features = [Entry::new(0, row % 50, 1.0)];
///     let target = if row % 50 == 7 { 1.5 } else { 0.0 } + 0.3 * (row as f64).sin();
///     model.update_linear(model.dot(&features)? - target, &features)?;
/// }
/// let [kept] = model.support() else { panic!() };
/// assert!(kept.index == 7 && (kept.value - 1.5).abs() < 0.1);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Restarted<L = FreeGrad> {
    blocks: Vec<Block>,
    bound: f64,
    margin: Margin,
    keep: usize,
    /// The rounds of this epoch.
    length: u64,
    support: Vec<Entry>,
    /// It learns what is to be added to `support`.
    inner: ClippedLearner<L>,
}

impl<L: ParameterFree> Restarted<L> {
    /// Takes the arguments of [`ClippedLearner::new`], the coordinates to `keep` at a restart, and the rounds of the `first` epoch.
    ///
    /// # Errors
    /// As [`ClippedLearner::new`], and if `first` is zero.
    pub fn new(
        blocks: impl IntoIterator<Item = Block>,
        bound: f64,
        margin: Margin,
        keep: usize,
        first: u64,
    ) -> Result<Self> {
        require(first > 0, "first epoch", "at least 1 round", 0.0)?;
        let blocks = Vec::from_iter(blocks);
        let inner = ClippedLearner::new(blocks.iter().copied(), bound, margin)?;
        Ok(Self {
            blocks,
            bound,
            margin,
            keep,
            length: first,
            support: Vec::new(),
            inner,
        })
    }

    /// The sparse answer of the last whole epoch: how far each coordinate that it kept lies from its block's start, in order.
    pub fn support(&self) -> &[Entry] {
        &self.support
    }

    /// The inner product of the current iterate with `features`.
    ///
    /// # Errors
    /// As [`ClippedLearner::dot`].
    pub fn dot(&self, features: &[Entry]) -> Result<f64> {
        let term = |feature: &Entry| {
            let place = self.support.binary_search_by_key(&key(feature), key);
            place.map_or(0.0, |place| self.support[place].value * feature.value)
        };
        finite(
            "inner product",
            self.inner.dot(features)? + features.iter().map(term).sum::<f64>(),
        )
    }

    /// Plays a round as [`ClippedLearner::update_linear`] does, and restarts if the epoch is over.
    ///
    /// # Errors
    /// As that.
    pub fn update_linear(&mut self, slope: f64, features: &[Entry]) -> Result<()> {
        self.inner.update_linear(slope, features)?;
        self.inner.accumulate(1.0)?;
        if self.inner.rounds() >= self.length {
            self.restart()?;
        }
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        let mut moved: BTreeMap<_, _> = self
            .support
            .iter()
            .map(|entry| (key(entry), entry.value))
            .collect();
        for entry in self.inner.averages() {
            let (block, sum) = (
                &self.blocks[entry.block],
                moved.entry(key(&entry)).or_default(),
            );
            *sum = block.project(*sum + entry.value) - block.start;
        }
        let mut kept: Vec<Entry> = moved
            .into_iter()
            .map(|((block, index), value)| Entry::new(block, index, value))
            .collect();
        kept.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
        kept.truncate(self.keep);
        kept.sort_by_key(key);
        self.inner = ClippedLearner::new(self.blocks.iter().copied(), self.bound, self.margin)?;
        (self.support, self.length) = (kept, self.length.saturating_mul(2));
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::consistent;
        let fresh = Self::new(
            self.blocks.iter().copied(),
            self.bound,
            self.margin,
            self.keep,
            self.length,
        )?;
        // A dot product refuses an entry that names no coordinate.
        fresh.inner.dot(&Vec::from_iter(self.inner.averages()))?;
        fresh.inner.dot(&self.support)?;
        let is_near = |entry: &Entry| entry.value.abs() <= 2.0 * self.blocks[entry.block].diameter;
        let is_ordered = self.support.is_sorted_by(|a, b| key(a) < key(b));
        consistent(
            is_ordered && self.support.iter().all(is_near),
            "the support is out of order or outside the box",
        )?;
        Ok(self)
    }
}

fn key(entry: &Entry) -> (usize, u64) {
    (entry.block, entry.index)
}

persist!(Restarted<L: ParameterFree> {
    blocks: Vec<Block>,
    bound: f64,
    margin: Margin,
    keep: usize,
    length: u64,
    support: Vec<Entry>,
    inner: ClippedLearner<L>,
});
