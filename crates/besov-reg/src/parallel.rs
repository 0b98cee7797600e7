//! Loops that use threads under the `rayon` feature. No result depends on the thread count.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

/// `work(0), ..., work(count - 1)`.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "rayon")]
    return (0..count).into_par_iter().map(work).collect();
    #[cfg(not(feature = "rayon"))]
    (0..count).map(work).collect()
}

/// Calls `work` on each block of `values`, with the index at which the block starts.
pub(crate) fn blocks<T: Send>(
    values: &mut [T],
    size: usize,
    work: impl Fn(usize, &mut [T]) + Sync + Send,
) {
    #[cfg(feature = "rayon")]
    if values.len() > size {
        return values
            .par_chunks_mut(size)
            .enumerate()
            .for_each(|(i, block)| work(i * size, block));
    }
    values
        .chunks_mut(size)
        .enumerate()
        .for_each(|(i, block)| work(i * size, block));
}

/// Sorts values that are all distinct.
pub(crate) fn sort<T: Ord + Send>(values: &mut [T]) {
    #[cfg(feature = "rayon")]
    if values.len() > 1 << 14 && rayon::current_num_threads() > 1 {
        let (low, _, high) = values.select_nth_unstable(values.len() / 2);
        rayon::join(|| low.sort_unstable(), || high.sort_unstable());
        return;
    }
    values.sort_unstable();
}
