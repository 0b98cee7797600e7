//! Dense and sparse rows, and the sizes that a model accepts.

use crate::error::{Result, require};

/// The largest feature, target or weight. A product of five of them is still finite.
pub(super) const LARGEST: f64 = 1e50;

/// A feature or a weight below this counts as zero, so that no product of them underflows.
pub(super) const SMALLEST: f64 = 1.0 / LARGEST;

/// An element of a row for [`LinearModel`](crate::LinearModel): a value (`f64`) in a dense row, or
/// an index and a value (`(usize, f64)`) in a sparse one.
pub trait Feature: sealed::Feature {}

impl Feature for f64 {}
impl Feature for (usize, f64) {}

mod sealed {
    pub trait Feature: Copy {
        const DENSE: bool;

        /// The index and the value of the element at `position` in its row.
        fn entry(self, position: usize) -> (usize, f64);
    }

    impl Feature for f64 {
        const DENSE: bool = true;

        fn entry(self, position: usize) -> (usize, f64) {
            (position, self)
        }
    }

    impl Feature for (usize, f64) {
        const DENSE: bool = false;

        fn entry(self, _: usize) -> (usize, f64) {
            self
        }
    }
}

#[inline]
pub(super) fn bounded(name: &'static str, value: f64) -> Result<f64> {
    let legal = value.abs() <= LARGEST;
    require(legal, name, "between -1e50 and 1e50", value)
}

/// Writes the non-zero features of `row` in the order of their indices, with repeats added up.
pub(super) fn read<F: Feature>(row: &[F], entries: &mut Vec<(usize, f64)>) -> Result<()> {
    entries.clear();
    entries.extend((0..).zip(row).map(|(at, feature)| feature.entry(at)));
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        *entries = crate::sparse::summed(entries).into_owned();
    }
    for &(_, value) in entries.iter() {
        bounded("feature", value)?;
    }
    entries.retain(|entry| entry.1.abs() >= SMALLEST);
    Ok(())
}
