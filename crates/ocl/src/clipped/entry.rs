//! Sparse vectors over blocks of coordinates.

use std::borrow::Cow;

/// One component of a sparse vector. Entries that name the same coordinate add up.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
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
}

/// The same sparse vector with each coordinate named once. Sorted input is not copied.
pub(crate) fn merged<T: Clone, K: Ord>(
    entries: &[T],
    key: impl Fn(&T) -> K,
    add: impl Fn(&mut T, &T),
) -> Cow<'_, [T]> {
    if entries.is_sorted_by(|a, b| key(a) < key(b)) {
        return Cow::Borrowed(entries);
    }
    let mut sorted = entries.to_vec();
    sorted.sort_by_key(&key);
    sorted.dedup_by(|next, kept| {
        let repeated = key(next) == key(kept);
        if repeated {
            add(kept, next);
        }
        repeated
    });
    Cow::Owned(sorted)
}
