//! A store as plain data, to be saved and loaded.

use std::borrow::Cow;

use crate::store::{Options, Store};

/// A [`Store`] as plain data. The rows can be most of the memory in use, so they may be borrowed.
#[derive(Clone, Debug)]
pub struct Parts<'a> {
    /// The number of rows given.
    pub rows: u64,
    /// The range of each input.
    pub ranges: Vec<(f64, f64)>,
    /// The inputs and the target of each single row.
    pub single: Cow<'a, [f64]>,
    /// The weights of the first of those.
    pub weights: Cow<'a, [f64]>,
    /// The groups of the first of those.
    pub groups: Cow<'a, [u64]>,
    /// The scores of the first of those.
    pub scores: Cow<'a, [f64]>,
    /// The means, the count and the weight of each cell.
    pub pooled: Cow<'a, [f64]>,
    /// The steps of thinning so far.
    pub thinning: u32,
    /// The state of the random generator.
    pub coin: u64,
    /// The most points.
    pub capacity: u64,
}

impl Store {
    /// All that it holds.
    pub fn parts(&self) -> Parts<'_> {
        Parts {
            rows: self.rows,
            ranges: self.ranges.clone(),
            single: self.single[..].into(),
            weights: self.weights[..].into(),
            groups: self.groups[..].into(),
            scores: self.scores[..].into(),
            pooled: self.pooled[..].into(),
            thinning: self.thinning,
            coin: self.coin,
            capacity: self.capacity,
        }
    }

    /// The store that gave these parts under these options. If they were loaded, [`check`](Self::check) it before any other use.
    pub fn from_parts(parts: Parts, options: impl Into<Options>) -> Self {
        Self {
            can_pool: Self::can_pool(parts.ranges.len(), options),
            rows: parts.rows,
            ranges: parts.ranges,
            single: parts.single.into_owned(),
            weights: parts.weights.into_owned(),
            groups: parts.groups.into_owned(),
            scores: parts.scores.into_owned(),
            pooled: parts.pooled.into_owned(),
            thinning: parts.thinning,
            coin: parts.coin,
            capacity: parts.capacity,
        }
    }
}
