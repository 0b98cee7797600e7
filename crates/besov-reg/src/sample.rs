//! The rows as an expert sees them.

/// Weighted points of the unit cube with standardised targets, for an [`Expert`](crate::Expert) to learn.
///
/// There is at least one point. Points are in Z-order, so with one input they are sorted.
/// The noise of point `i` has a variance of about `noise_variance() / weights()[i]`.
#[derive(Clone, Debug)]
pub struct Sample {
    pub(crate) dimension: usize,
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) noise_variance: f64,
    pub(crate) seed: u64,
}

impl Sample {
    /// The number of coordinates of a point: the inputs that are not constant, and at least one.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The coordinates of every point, one point after another, each in `[0, 1]`.
    pub fn points(&self) -> &[f64] {
        &self.x
    }

    /// The target of each point.
    pub fn targets(&self) -> &[f64] {
        &self.y
    }

    /// The positive weight of each point: 1 for a plain row.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// A first, positive estimate of the variance of the noise at weight 1.
    pub fn noise_variance(&self) -> f64 {
        self.noise_variance
    }

    /// The seed for any random choice that the expert makes.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn len(&self) -> usize {
        self.y.len()
    }

    pub(crate) fn point(&self, index: usize) -> &[f64] {
        &self.x[index * self.dimension..][..self.dimension]
    }

    /// The points at these indices, which must increase.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        let pick = |values: &[f64]| crate::parallel::collect(indices.len(), |i| values[indices[i]]);
        let x = match self.dimension {
            1 => pick(&self.x),
            dimension => {
                let mut x = vec![0.0; indices.len() * dimension];
                crate::parallel::blocks(&mut x, dimension << 14, |start, block| {
                    for (point, &i) in block
                        .chunks_exact_mut(dimension)
                        .zip(&indices[start / dimension..])
                    {
                        point.copy_from_slice(self.point(i));
                    }
                });
                x
            }
        };
        Self {
            x,
            y: pick(&self.y),
            weights: pick(&self.weights),
            ..*self
        }
    }

    /// At most `most` points, evenly spread.
    pub(crate) fn thinned(&self, most: usize) -> Self {
        let count = most.min(self.len());
        self.subset(
            &(0..count)
                .map(|i| i * self.len() / count)
                .collect::<Vec<_>>(),
        )
    }

    /// For a sample of residuals, those of single rows: a pooled cell's does not show the noise of one row.
    /// If there are none, the cells' are scaled to stand in for them.
    pub(crate) fn of_single_rows(&self) -> Self {
        let singles: Vec<usize> = (0..self.len())
            .filter(|&i| self.weights[i] == 1.0)
            .collect();
        if !singles.is_empty() {
            return self.subset(&singles);
        }
        let y = self
            .y
            .iter()
            .zip(&self.weights)
            .map(|(y, weight)| y * weight.sqrt())
            .collect();
        Self {
            x: self.x.clone(),
            y,
            weights: vec![1.0; self.len()],
            ..*self
        }
    }

    /// The weighted mean of the targets.
    pub(crate) fn mean(&self) -> f64 {
        let sum: f64 = self
            .y
            .iter()
            .zip(&self.weights)
            .map(|(y, weight)| y * weight)
            .sum();
        sum / self.weights.iter().sum::<f64>()
    }
}
