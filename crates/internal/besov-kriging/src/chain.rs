//! Serially correlated noise: an Ornstein-Uhlenbeck process plus white noise.
//!
//! On evenly spaced places the process is autoregressive of order 1. Rows at one place share all
//! of it, so with places far apart it is a random intercept for each.

/// Rows in the order of their places. The variance of the noise is 1 at weight 1.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a> {
    pub(crate) places: &'a [f64],
    pub(crate) weights: &'a [f64],
    /// The distance over which the correlation of the process falls by a factor of e.
    pub(crate) length: f64,
    /// The share of the variance that is white noise.
    pub(crate) own: f64,
}

/// What the Kalman filter does at one row.
struct Step {
    decay: f64,
    gain: f64,
    variance: f64,
}

impl Chain<'_> {
    fn steps(&self) -> impl Iterator<Item = Step> {
        let (mut last, mut state_variance) = (f64::NEG_INFINITY, 0.0);
        self.places
            .iter()
            .zip(self.weights)
            .map(move |(&place, weight)| {
                let decay = ((std::mem::replace(&mut last, place) - place) / self.length).exp();
                state_variance += (1.0 - decay * decay) * (1.0 - self.own - state_variance);
                let variance = state_variance + self.own / weight;
                let gain = state_variance / variance;
                state_variance *= 1.0 - gain;
                Step {
                    decay,
                    gain,
                    variance,
                }
            })
    }

    /// Turns each column of a table with a row for each place into its innovations, and gives the log determinant.
    pub(crate) fn whiten(&self, table: &mut [f64]) -> f64 {
        let mut means = vec![0.0; table.len() / self.places.len()];
        let mut log_determinant = 0.0;
        for (row, step) in table.chunks_exact_mut(means.len()).zip(self.steps()) {
            let scale = step.variance.sqrt().recip();
            for (value, mean) in row.iter_mut().zip(&mut means) {
                let innovation = *value - step.decay * *mean;
                *mean = step.decay * *mean + step.gain * innovation;
                *value = innovation * scale;
            }
            log_determinant += step.variance.ln();
        }
        log_determinant
    }

    /// The inverse of the covariance, times these values.
    pub(crate) fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        self.whiten(&mut values);
        let (steps, mut adjoint): (Vec<Step>, _) = (self.steps().collect(), 0.0);
        for (value, step) in values.iter_mut().zip(steps).rev() {
            *value = *value / step.variance.sqrt() - step.gain * adjoint;
            adjoint = step.decay * (adjoint + *value);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::tests::eliminate;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_filter_inverts_the_covariance(
            rows in prop::collection::vec((0..4_u8, 0.2..5.0, -2.0..2.0), 1..20),
            length in 0.1..20.0,
            own in 0.01..1.0,
        ) {
            let places: Vec<f64> = rows.iter().scan(0.0, |place, row| { *place += f64::from(row.0); Some(*place) }).collect();
            let (weights, y): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.1, row.2)).unzip();
            let entry = |i: usize, j: usize| (1.0 - own) * f64::exp(-(places[i] - places[j]).abs() / length) + f64::from(i == j) * own / weights[i];
            let dense = (0..y.len()).map(|i| (0..y.len()).map(|j| entry(i, j)).collect()).collect();
            let (expected, log_determinant) = eliminate(dense, y.clone());
            let chain = Chain { places: &places, weights: &weights, length, own };
            prop_assert!((chain.whiten(&mut y.clone()) - log_determinant).abs() < 1e-9);
            prop_assert!(chain.solve(y).iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-7));
        }
    }
}
