//! Sparse vectors over blocks of coordinates.

/// One component of a sparse vector. Entries that name the same coordinate add up.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
