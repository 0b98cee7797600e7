//! Means and order statistics.

/// The mean of a slice that is not empty.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The value of this rank, from 0. The slice is reordered.
pub fn ranked(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The upper median of a slice that is not empty. The slice is reordered.
pub fn median(values: &mut [f64]) -> f64 {
    ranked(values, values.len() / 2)
}

/// The lowest and the highest value.
pub fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}
