//! The rows as an expert sees them.

use std::sync::Arc;

use besov_curve::MAX_TENSOR_AXES;
pub(crate) use besov_kriging::NOISE_FLOOR;
use besov_kriging::Observations;

use crate::relinearise::Relinearise;

/// A category of up to this many levels can be cut apart like a number.
const MOST_TENSOR_LEVELS: usize = 16;

/// Weighted points of the unit cube with standardised targets, for an [`Expert`](crate::Expert) to learn.
///
/// There is at least one point. Points are in Z-order, so with one input they are sorted.
/// The noise of point `i` has a variance of about `noise_variance() / weights()[i]`.
///
/// ```
/// use besov_learners::Sample;
///
/// let sample = Sample::new(1, vec![0.9, 0.1, 0.5], vec![3.0, 1.0, 2.0])?;
/// assert_eq!(sample.targets(), [1.0, 2.0, 3.0]);
/// assert_eq!((sample.mean(), sample.input(0)), (2.0, Some(0)));
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sample {
    pub(crate) dimension: usize,
    /// Shared, since most copies of a sample differ only in their targets and weights.
    pub(crate) x: Arc<Vec<f64>>,
    pub(crate) y: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    /// Empty if every point is one row.
    pub(crate) counts: Vec<f64>,
    /// Empty if no point is in a group.
    pub(crate) groups: Vec<u64>,
    pub(crate) inputs: Arc<[usize]>,
    pub(crate) levels: Arc<[usize]>,
    pub(crate) relinearise: Option<Relinearise>,
    pub(crate) noise_variance: f64,
    pub(crate) seed: u64,
}

#[allow(clippy::len_without_is_empty, reason = "a sample is never empty")]
impl Sample {
    /// Single rows of weight 1, as they come.
    pub(crate) fn plain(dimension: usize, x: Vec<f64>, y: Vec<f64>) -> Self {
        Self {
            dimension,
            x: x.into(),
            weights: vec![1.0; y.len()],
            y,
            counts: Vec::new(),
            groups: Vec::new(),
            inputs: (0..dimension).collect(),
            levels: Arc::default(),
            relinearise: None,
            noise_variance: 1.0,
            seed: 0,
        }
    }

    /// The number of coordinates of a point, at least one. Inputs that are constant have none.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The input, counted from 0, that a coordinate comes from. There is none if every input is constant.
    ///
    /// An input can give several: one that tells whether it is missing, or a time's weekday, hour and season.
    pub fn input(&self, coordinate: usize) -> Option<usize> {
        self.inputs.get(coordinate).copied()
    }

    /// The number of levels of a coordinate that is a category, whose order means nothing.
    /// Level `l` of `k` lies at `(l + 0.5) / k`. A category of two levels counts as a number.
    pub fn levels(&self, coordinate: usize) -> Option<usize> {
        self.levels.get(coordinate).copied().filter(|&k| k > 2)
    }

    /// Whether it has few enough coordinates, and levels, to be learnt as one curve or surface.
    pub fn is_surface(&self) -> bool {
        self.dimension <= MAX_TENSOR_AXES && self.levels.iter().all(|&k| k <= MOST_TENSOR_LEVELS)
    }

    /// Whether it has many coordinates, or a category, as a table does. It may be a surface too.
    pub fn is_table(&self) -> bool {
        self.dimension > MAX_TENSOR_AXES || (0..self.dimension).any(|c| self.levels(c).is_some())
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.y.len()
    }

    /// The coordinates of every point, one point after another, each in `[0, 1]`.
    pub fn points(&self) -> &[f64] {
        &self.x
    }

    /// The coordinates of one point.
    ///
    /// # Panics
    /// As indexing does, unless `index < len()`.
    pub fn point(&self, index: usize) -> &[f64] {
        &self.x[index * self.dimension..][..self.dimension]
    }

    /// One coordinate of every point.
    pub fn column(&self, coordinate: usize) -> impl Iterator<Item = f64> {
        let values = self.x.iter().skip(coordinate);
        values.step_by(self.dimension).copied()
    }

    /// The target of each point.
    pub fn targets(&self) -> &[f64] {
        &self.y
    }

    /// The positive weight of each point, which is its precision: 1 for a plain row.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The number of rows that were pooled into a point. Its weight includes them.
    pub fn count(&self, index: usize) -> f64 {
        self.counts.get(index).copied().unwrap_or(1.0)
    }

    /// The label of the points that share noise with this one, if any may. They are held out together.
    pub fn group(&self, index: usize) -> Option<u64> {
        self.groups.get(index).copied().filter(|&label| label != 0)
    }

    /// A first, positive estimate of the variance of the noise at weight 1.
    pub fn noise_variance(&self) -> f64 {
        self.noise_variance
    }

    /// The seed for any random choice that the expert makes.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The weighted mean of the targets.
    pub fn mean(&self) -> f64 {
        let pairs = self.y.iter().zip(&self.weights);
        pairs.map(|(y, weight)| y * weight).sum::<f64>() / self.weights.iter().sum::<f64>()
    }

    /// How far a point lies above a value, weighted so that its square is the point's loss.
    /// For [working targets](Self::with_responses), it is their [residual](Self::with_residuals), or else the slope of their loss.
    ///
    /// # Panics
    /// As [`point`](Self::point).
    #[inline]
    pub fn error(&self, index: usize, value: f64) -> f64 {
        match &self.relinearise {
            Some(own) => {
                let residual = match &own.residual {
                    Some(residual) => residual(own.responses[index], value),
                    None => (own.derivatives)(own.responses[index], value).0,
                };
                own.weights[index].sqrt() * residual
            }
            None => self.weights[index].sqrt() * (self.y[index] - value),
        }
    }

    /// The sample with this seed. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The sample with this [`input`](Self::input) behind each coordinate. By default each is its own.
    #[must_use]
    pub fn with_inputs(self, inputs: impl IntoIterator<Item = usize>) -> Self {
        let inputs = inputs.into_iter().take(self.dimension).collect();
        Self { inputs, ..self }
    }

    /// The sample with this many [`levels`](Self::levels) for each coordinate, or 0 for a number, which is the default.
    #[must_use]
    pub fn with_levels(self, levels: impl IntoIterator<Item = usize>) -> Self {
        let levels = levels.into_iter().take(self.dimension).collect();
        Self { levels, ..self }
    }

    /// The sample with this variance of the noise, or with 1e-11 if that is more.
    #[must_use]
    pub fn with_noise_variance(self, variance: f64) -> Self {
        let noise_variance = variance.max(NOISE_FLOOR);
        Self {
            noise_variance,
            ..self
        }
    }

    /// The sample with each target replaced by `change(index, target)`, which must be finite.
    #[must_use]
    pub fn map_targets(mut self, change: impl Fn(usize, f64) -> f64) -> Self {
        for (i, y) in self.y.iter_mut().enumerate() {
            *y = change(i, *y);
        }
        self
    }

    /// The sample with each weight replaced by `change(index, weight)`, which must be positive and finite.
    #[must_use]
    pub fn map_weights(mut self, change: impl Fn(usize, f64) -> f64) -> Self {
        for (i, weight) in self.weights.iter_mut().enumerate() {
            *weight = change(i, *weight);
        }
        self
    }

    /// The points whose indices pass a test, unless none does.
    pub fn filter(&self, keeps: impl Fn(usize) -> bool) -> Option<Self> {
        let indices: Vec<usize> = (0..self.len()).filter(|&i| keeps(i)).collect();
        (!indices.is_empty()).then(|| self.subset(&indices))
    }

    /// At most `most` points, evenly spread, and at least one.
    #[must_use]
    pub fn thinned(&self, most: usize) -> Self {
        match most >= self.len() {
            true => self.clone(),
            false => self.subset(&self.spaced(most)),
        }
    }

    /// The indices of the points of [`thinned`](Self::thinned).
    pub(crate) fn spaced(&self, most: usize) -> Vec<usize> {
        let count = most.clamp(1, self.len());
        // The product can pass 32 bits.
        let index = |i: u64| (i * self.len() as u64 / count as u64) as usize;
        (0..count as u64).map(index).collect()
    }

    pub(crate) fn observations(&self) -> Observations<'_> {
        Observations {
            dimension: self.dimension,
            x: &self.x,
            y: &self.y,
            weights: &self.weights,
            noise_variance: self.noise_variance,
        }
    }

    /// The same rows in these coordinates alone, at least one. They keep their order.
    pub(crate) fn project(&self, coordinates: &[usize]) -> Self {
        let points = self.x.chunks_exact(self.dimension);
        let pick = |values: &[usize]| {
            coordinates
                .iter()
                .filter_map(|&c| values.get(c).copied())
                .collect()
        };
        Self {
            dimension: coordinates.len(),
            x: match coordinates.iter().copied().eq(0..self.dimension) {
                true => Arc::clone(&self.x),
                false => Arc::new(
                    points
                        .flat_map(|point| coordinates.iter().map(|&c| point[c]))
                        .collect(),
                ),
            },
            y: self.y.clone(),
            weights: self.weights.clone(),
            counts: self.counts.clone(),
            groups: self.groups.clone(),
            inputs: pick(&self.inputs),
            levels: pick(&self.levels),
            relinearise: self.relinearise.clone(),
            ..*self
        }
    }

    /// The points at these indices, which must increase.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        let pick = |values: &[f64]| match values {
            [] => Vec::new(),
            _ => besov_parallel::collect(indices.len(), |i| values[indices[i]]),
        };
        let x = match self.dimension {
            1 => pick(&self.x),
            dimension => {
                let mut x = vec![0.0; indices.len() * dimension];
                besov_parallel::blocks(&mut x, dimension << 14, |start, block| {
                    let points = block.chunks_exact_mut(dimension);
                    for (point, &i) in points.zip(&indices[start / dimension..]) {
                        point.copy_from_slice(self.point(i));
                    }
                });
                x
            }
        };
        Self {
            x: x.into(),
            y: pick(&self.y),
            weights: pick(&self.weights),
            counts: pick(&self.counts),
            groups: indices
                .iter()
                .map_while(|&i| self.groups.get(i).copied())
                .collect(),
            inputs: self.inputs.clone(),
            levels: self.levels.clone(),
            relinearise: self.relinearise.as_ref().map(|old| Relinearise {
                responses: pick(&old.responses),
                weights: pick(&old.weights),
                derivatives: old.derivatives.clone(),
                residual: old.residual.clone(),
            }),
            ..*self
        }
    }
}
