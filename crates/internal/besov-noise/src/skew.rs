//! Whether what clipping cuts off is symmetric noise.

/// The standard errors of a sum that are put down to chance.
const CHANCE: f64 = 3.0;
/// The same when this share of the values' mass has one sign. A few skewed values could never reach three.
const ONE_SIDED_CHANCE: f64 = 2.0;
const ONE_SIDED: f64 = 0.75;

/// The squared self-normalised sum of some values, scaled so that above 1 they are not symmetric about zero.
pub(crate) fn asymmetry(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, mass, squares) = values.fold(
        (0.0, 0.0, f64::MIN_POSITIVE),
        |(sum, mass, squares), value| (sum + value, mass + value.abs(), squares + value * value),
    );
    let errors = if sum.abs() > ONE_SIDED * mass {
        ONE_SIDED_CHANCE
    } else {
        CHANCE
    };
    (sum / errors).powi(2) / squares
}
