//! Sparse vectors whose entries may repeat an index.

use std::borrow::Cow;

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

/// [`merged`] for pairs of an index and a value.
pub(crate) fn summed(entries: &[(usize, f64)]) -> Cow<'_, [(usize, f64)]> {
    merged(entries, |entry| entry.0, |sum, entry| sum.1 += entry.1)
}
