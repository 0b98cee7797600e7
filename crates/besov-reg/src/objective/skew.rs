//! Whether what clipping cuts off is symmetric noise.

/// The square of how far values lean to one side, where 1 is the most that is put down to chance.
///
/// That is three standard errors, or two if nearly all their mass has one sign, as a few skewed values do.
pub(super) fn lean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, mass, squares) = values.fold(
        (0.0, 0.0, f64::MIN_POSITIVE),
        |(sum, mass, squares), value| (sum + value, mass + value.abs(), squares + value * value),
    );
    let errors: f64 = if sum.abs() > 0.75 * mass { 2.0 } else { 3.0 };
    (sum / errors).powi(2) / squares
}
