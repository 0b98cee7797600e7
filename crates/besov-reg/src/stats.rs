//! Means and order statistics.

/// The mean of a slice that is not empty.
pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The value of this rank, from 0. The slice is reordered.
pub(crate) fn ranked(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The upper median of a slice that is not empty. The slice is reordered.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    ranked(values, values.len() / 2)
}

/// The lowest and the highest value.
pub(crate) fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

/// The square of how far values lean to one side, where 1 is the most that is put down to chance.
///
/// That is three standard errors, or two if nearly all their mass has one sign, as a few skewed values do.
pub(crate) fn lean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, mass, squares) = values.fold(
        (0.0, 0.0, f64::MIN_POSITIVE),
        |(sum, mass, squares), value| (sum + value, mass + value.abs(), squares + value * value),
    );
    let errors: f64 = if sum.abs() > 0.75 * mass { 2.0 } else { 3.0 };
    (sum / errors).powi(2) / squares
}
