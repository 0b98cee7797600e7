//! Sparse vectors over blocks of coordinates.

use std::borrow::Cow;

/// One component of a sparse vector. Entries that name the same coordinate add up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    /// The position of the coordinate's [`Block`](crate::Block).
    pub block: usize,
    /// The position of the coordinate within its block.
    pub index: u64,
    /// The component.
    pub value: f64,
}

impl Entry {
    /// The component `value` at coordinate `index` of `block`.
    pub const fn new(block: usize, index: u64, value: f64) -> Self {
        Self {
            block,
            index,
            value,
        }
    }

    fn key(&self) -> (usize, u64) {
        (self.block, self.index)
    }
}

/// The same vector with each coordinate named once. Sorted input is not copied.
pub(super) fn merged(entries: &[Entry]) -> Cow<'_, [Entry]> {
    if entries.is_sorted_by(|a, b| a.key() < b.key()) {
        return Cow::Borrowed(entries);
    }
    let mut sorted = entries.to_vec();
    sorted.sort_by_key(Entry::key);
    sorted.dedup_by(|next, kept| {
        let repeated = next.key() == kept.key();
        if repeated {
            kept.value += next.value;
        }
        repeated
    });
    Cow::Owned(sorted)
}
