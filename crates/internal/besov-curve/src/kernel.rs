//! A sum of radial basis functions.

use crate::feature::Feature;

/// A weighted sum of Matérn functions of the distance from some centres, in the space of its features.
#[derive(Clone, Debug)]
pub struct Kernel {
    features: Vec<Feature>,
    centres: Vec<f64>,
    weights: Vec<f64>,
}

impl Kernel {
    /// There is a weight for each centre. `centres` holds the first feature of every centre, then the second, and so on.
    pub fn new(features: Vec<Feature>, centres: Vec<f64>, weights: Vec<f64>) -> Self {
        Self {
            features,
            centres,
            weights,
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (&[Feature], &[f64], &[f64]) {
        (&self.features, &self.centres, &self.weights)
    }

    /// The Matérn function of order 5/2 at a squared distance, and its derivative in that square.
    #[inline]
    pub fn matern(square: f64) -> (f64, f64) {
        // At this distance it has vanished, and further out its factors could overflow.
        let distance = square.clamp(0.0, 1e4).sqrt();
        let decay = (-distance).exp();
        (
            (1.0 + distance + distance * distance / 3.0) * decay,
            -(1.0 + distance) * decay / 6.0,
        )
    }

    /// The value at each point, given its features one point after another.
    pub(crate) fn values(&self, features: &[f64]) -> Vec<f64> {
        let mut squares = vec![0.0; self.weights.len()];
        let value = |point: &[f64]| {
            squares.fill(0.0);
            for (x, centres) in point
                .iter()
                .zip(self.centres.chunks_exact(self.weights.len()))
            {
                for (square, centre) in squares.iter_mut().zip(centres) {
                    *square += (x - centre) * (x - centre);
                }
            }
            let bumps = squares.iter().zip(&self.weights);
            bumps
                .map(|(&square, weight)| weight * Self::matern(square).0)
                .sum()
        };
        features
            .chunks_exact(self.features.len())
            .map(value)
            .collect()
    }

    pub(crate) fn is_valid(&self) -> bool {
        Feature::are_valid(&self.features)
            && !self.weights.is_empty()
            && self.features.len().checked_mul(self.weights.len()) == Some(self.centres.len())
            && crate::are_moderate(&self.centres)
            && crate::are_moderate(&self.weights)
    }
}
