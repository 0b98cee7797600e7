//! A growing list of numbers in order.

/// A block is halved at this length, which balances moving values against counting blocks.
const BLOCK: usize = 2048;

/// Numbers in increasing order, in blocks so that an insertion moves few of them.
#[derive(Clone, Debug, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "Vec<f64>", into = "Vec<f64>")
)]
pub(super) struct Sorted {
    /// None is empty.
    blocks: Vec<Vec<f64>>,
}

impl Sorted {
    pub fn insert(&mut self, value: f64) {
        let precedes = |other: &f64| other.total_cmp(&value).is_le();
        let index = self
            .blocks
            .partition_point(|block| precedes(&block[0]))
            .saturating_sub(1);
        let Some(block) = self.blocks.get_mut(index) else {
            return self.blocks.push(vec![value]);
        };
        block.insert(block.partition_point(precedes), value);
        if block.len() >= BLOCK {
            let upper = block.split_off(BLOCK / 2);
            self.blocks.insert(index + 1, upper);
        }
    }

    pub fn len(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> {
        self.blocks.iter().flatten().copied()
    }

    /// The value that has `rank` others before it.
    pub fn get(&self, rank: usize) -> Option<f64> {
        // A flattened iterator skips whole blocks at a time.
        self.blocks.iter().flatten().nth(rank).copied()
    }

    /// The number of values for which `is_low` holds. They must be the first ones.
    pub fn count(&self, is_low: impl Fn(&f64) -> bool) -> usize {
        let reached = self.blocks.partition_point(|block| is_low(&block[0]));
        self.blocks[..reached]
            .split_last()
            .map_or(0, |(last, whole)| {
                whole.iter().map(Vec::len).sum::<usize>() + last.partition_point(is_low)
            })
    }
}

impl PartialEq for Sorted {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl From<Vec<f64>> for Sorted {
    fn from(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let blocks = values.chunks(BLOCK / 2).map(<[f64]>::to_vec).collect();
        Self { blocks }
    }
}

impl From<Sorted> for Vec<f64> {
    fn from(sorted: Sorted) -> Self {
        sorted.blocks.concat()
    }
}
