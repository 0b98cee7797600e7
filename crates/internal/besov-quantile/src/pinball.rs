//! The pinball loss, and the quantiles of weighted values that minimise it.

use besov_learners::Sample;

/// The loss of a forecast that the target exceeds by `residual`. The `level` quantile has the least on average.
///
/// ```
/// assert_eq!([2.0, -2.0].map(|residual| besov_quantile::pinball(0.75, residual)), [1.5, 0.5]);
/// ```
pub fn pinball(level: f64, residual: f64) -> f64 {
    (level * residual).max((level - 1.0) * residual)
}

/// The `level` quantile of a sample's targets, under its weights.
pub fn of_targets(sample: &Sample, level: f64) -> f64 {
    let weighted = sample
        .targets()
        .iter()
        .copied()
        .zip(sample.weights().iter().copied());
    Distribution::of(weighted).steady_quantile(level)
}

/// A quantile is far if fewer rows than this are expected beyond it. It is then read off the tail of twice as many.
const FAR_ROWS: f64 = 5.0;

/// Values in order, each with the share of all the weight that lies at or below it.
pub(crate) struct Distribution(Vec<(f64, f64)>);

impl Distribution {
    /// From at least one value, each with a positive weight.
    pub(crate) fn of(values: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut values: Vec<_> = values.collect();
        values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (total, mut below) = (values.iter().map(|value| value.1).sum::<f64>(), 0.0);
        for (_, weight) in &mut values {
            below += *weight;
            *weight = below / total;
        }
        Self(values)
    }

    pub(crate) fn quantile(&self, level: f64) -> f64 {
        self.0[self
            .0
            .partition_point(|value| value.1 < level)
            .min(self.0.len() - 1)]
        .0
    }

    pub(crate) fn share_below(&self, bound: f64) -> f64 {
        let below = &self.0[..self.0.partition_point(|value| value.0 < bound)];
        below.last().map_or(0.0, |value| value.1)
    }

    /// A far quantile and its standard error, from an exponential tail over a threshold.
    pub(crate) fn far_quantile(&self, level: f64) -> Option<(f64, f64)> {
        let (beyond, side) = (level.min(1.0 - level), (level - 0.5).signum());
        let shares = || std::iter::once(0.0).chain(self.0.iter().map(|value| value.1));
        let weights = || {
            shares()
                .zip(shares().skip(1))
                .map(|(last, next)| next - last)
        };
        let rows = weights().map(|weight| weight * weight).sum::<f64>().recip();
        let tail = (2.0 * FAR_ROWS / rows).min(0.25);
        if beyond * rows >= FAR_ROWS || 2.0 * beyond >= tail {
            return None;
        }
        let threshold = self.quantile(0.5 + side * (0.5 - tail));
        let excesses = self
            .0
            .iter()
            .zip(weights())
            .map(|(value, weight)| weight * (side * (value.0 - threshold)).max(0.0));
        let (scale, reach) = (excesses.sum::<f64>() / tail, (tail / beyond).ln());
        Some((
            threshold + side * scale * reach,
            scale * reach.hypot(1.0) / (tail * rows).sqrt(),
        ))
    }

    /// The mean of the quantiles within a standard error of the level, which varies less than the one at it.
    pub(crate) fn steady_quantile(&self, level: f64) -> f64 {
        const LEVELS: u32 = 8;
        if let Some((quantile, _)) = self.far_quantile(level) {
            return quantile;
        }
        let reach = (level * (1.0 - level) / self.0.len() as f64)
            .sqrt()
            .min(level.min(1.0 - level) / 2.0);
        let at = |k: u32| {
            self.quantile(level + reach * (f64::from(2 * k + 1) / f64::from(LEVELS) - 1.0))
        };
        (0..LEVELS).map(|k| at(k) / f64::from(LEVELS)).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_value_has_less_loss_than_the_quantile(values in vec((-5.0..5.0, 0.1..3.0), 1..30), level in 0.01..0.99, other in -5.0..5.0) {
            let loss = |forecast: f64| values.iter().map(|&(y, weight): &(f64, f64)| weight * pinball(level, y - forecast)).sum::<f64>();
            prop_assert!(loss(Distribution::of(values.iter().copied()).quantile(level)) <= loss(other) + 1e-9);
        }
    }
}
