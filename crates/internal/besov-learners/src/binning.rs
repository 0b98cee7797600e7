//! Bins of about equal count along one coordinate.

/// The edges, from 0 to 1, of at most `most` bins of some values in that range. Each inner edge is halfway
/// between two values, and values that are few enough each get a bin of their own.
pub(crate) fn edges(mut values: Vec<f64>, most: usize) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    if values.chunk_by(|a, b| a == b).count() <= most {
        values.dedup();
    }
    let after = |k: usize| {
        let value = values[(k as u64 * values.len() as u64).div_ceil(most as u64) as usize - 1];
        let next = values.get(values.partition_point(|&other| other <= value))?;
        Some((value + next) / 2.0).filter(|&edge| edge < 1.0)
    };
    let mut edges: Vec<f64> = [0.0]
        .into_iter()
        .chain((1..most).filter_map(after))
        .chain([1.0])
        .collect();
    edges.dedup_by(|next, last| *next - *last < 1e-50);
    edges
}

/// The bin of a value.
#[inline]
pub(crate) fn bin(edges: &[f64], value: f64) -> usize {
    edges[1..edges.len() - 1].partition_point(|&edge| edge <= value)
}
