//! The effect of each level of a category, shrunk toward zero as a random effect is.

use std::collections::BTreeMap;

use crate::forgetting::shrinkage;
use crate::memory::Memory;
use crate::tree::Update;

/// A level's entry and its share of the map, whose nodes may be half empty.
pub(crate) const LEVEL_BYTES: i64 = 96;
/// The variance of the effects follows about this many rows.
const WINDOW: f64 = 2000.0;
/// No effect is shrunk by more than this many rows of zeros would shrink it.
const MAX_SHRINKAGE: f64 = 200.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    pub weight: f64,
    pub mean: f64,
    pub effect: f64,
    pub era: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    /// By the bits of their coordinates.
    pub levels: BTreeMap<u64, Level>,
    /// The variance of the effects: the mean product of a target and its level's earlier mean.
    pub variance: f64,
    /// The rows whose level was known.
    pub repeats: f64,
}

impl Levels {
    pub fn predict(&self, level: f64) -> Option<f64> {
        self.levels.get(&level.to_bits()).map(|level| level.effect)
    }

    pub fn learn(&mut self, level: f64, update: &Update, memory: &mut Memory) {
        let key = level.to_bits();
        if let Some(level) = self.levels.get(&key) {
            self.repeats = (self.repeats + 1.0).min(WINDOW);
            self.variance += (update.target * level.mean - self.variance) / self.repeats;
        } else if !self.make_room(key, memory) {
            return;
        }
        let level = self.levels.entry(key).or_default();
        if level.era != update.era {
            level.weight *= shrinkage(level.era, update.era);
            level.era = update.era;
        }
        level.weight += update.weight;
        level.mean += (update.target - level.mean) * (update.weight / level.weight);
        let zeros = (update.noise / self.variance.max(f64::MIN_POSITIVE))
            .min(MAX_SHRINKAGE * update.inflation);
        level.effect = level.mean * level.weight / (level.weight + zeros);
    }

    /// Finds room for a new level. When memory is short, it evicts the oldest and lightest of a few others.
    fn make_room(&mut self, key: u64, memory: &mut Memory) -> bool {
        const CANDIDATES: usize = 4;
        if !memory.is_short() {
            return memory.take(LEVEL_BYTES);
        }

        let candidates = self
            .levels
            .range(key..)
            .chain(self.levels.range(..key))
            .take(CANDIDATES);
        let lightest = candidates
            .min_by(|(_, a), (_, b)| a.era.cmp(&b.era).then(a.weight.total_cmp(&b.weight)));
        match lightest.map(|(&key, _)| key) {
            Some(lightest) => self.levels.remove(&lightest).is_some(),
            None => memory.take(LEVEL_BYTES),
        }
    }
}
