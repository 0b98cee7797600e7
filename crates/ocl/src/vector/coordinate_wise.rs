//! One learner for each coordinate.

use crate::error::{Result, filled, finite, in_range, same_length, within_hint};
use crate::persist::persist;
use crate::sparse::summed;
use crate::{Learner, VectorLearner};

/// Runs a [`Learner`] on each coordinate. The regrets add up, so with comparator-adaptive learners
/// the bound follows the comparator's l1 norm.
///
/// ```
/// use ocl::{CoordinateWise, FreeGrad, ParameterFree, VectorLearner};
///
/// let mut learner = CoordinateWise::new(FreeGrad::new(1.0, 1.0)?, 3)?;
/// learner.update(&[-1.0, 0.0, 0.0])?;
/// learner.update_sparse(&[(2, 1.0)])?;
/// let point = learner.predict()?;
/// assert!(point[0] > 0.0 && point[1] == 0.0 && point[2] == -point[0]);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct CoordinateWise<L> {
    learners: Vec<L>,
}

impl<L: Learner> CoordinateWise<L> {
    /// Copies `learner` for each coordinate. To give each its own, `collect` them instead.
    ///
    /// # Errors
    /// That many do not fit in memory.
    pub fn new(learner: L, dimension: usize) -> Result<Self>
    where
        L: Clone,
    {
        Ok(Self {
            learners: filled(learner, dimension as u64)?,
        })
    }

    /// The learner of each coordinate.
    pub fn learners(&self) -> &[L] {
        &self.learners
    }

    /// Raises the hint of every coordinate: see [`Learner::raise_hint`].
    ///
    /// # Errors
    /// The hint is not positive and finite.
    pub fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.learners
            .iter_mut()
            .try_for_each(|learner| learner.raise_hint(hint))
    }

    /// The inner product of the prediction with a sparse vector of indices and values.
    ///
    /// # Errors
    /// An index is out of range, or a value or the product is not finite.
    pub fn dot(&self, features: &[(usize, f64)]) -> Result<f64> {
        let terms = features
            .iter()
            .map(|&(index, value)| Ok(finite("entry", value)? * self.at(index)?.predict()));
        finite("inner product", terms.sum::<Result<f64>>()?)
    }

    /// Learns from a sparse gradient, at the cost of its entries alone. Repeated indices add up.
    /// The other coordinates see no round, which matters only if they are [`Averaged`](crate::Averaged).
    ///
    /// # Errors
    /// An index is out of range, or a value is not finite or exceeds its hint.
    pub fn update_sparse(&mut self, gradient: &[(usize, f64)]) -> Result<()> {
        let gradient = summed(gradient);
        for &(index, value) in gradient.iter() {
            within_hint(value, self.at(index)?.hint())?;
        }
        gradient
            .iter()
            .try_for_each(|&(index, value)| self.learners[index].update(value))
    }

    fn at(&self, index: usize) -> Result<&L> {
        in_range("coordinate", index as u64, self.dimension())?;
        Ok(&self.learners[index])
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Ok(self)
    }
}

persist!(CoordinateWise<L: Learner> { learners: Vec<L> });

impl<L: Learner> FromIterator<L> for CoordinateWise<L> {
    fn from_iter<I: IntoIterator<Item = L>>(learners: I) -> Self {
        Self {
            learners: learners.into_iter().collect(),
        }
    }
}

impl<L: Learner> VectorLearner for CoordinateWise<L> {
    fn dimension(&self) -> u64 {
        self.learners.len() as u64
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        for (value, learner) in point.iter_mut().zip(&self.learners) {
            *value = learner.predict();
        }
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        for (learner, &value) in self.learners.iter().zip(gradient) {
            within_hint(value, learner.hint())?;
        }
        self.learners
            .iter_mut()
            .zip(gradient)
            .try_for_each(|(learner, &value)| learner.update(value))
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        self.learners
            .iter()
            .zip(comparator)
            .map(|(learner, &value)| learner.regret_bound(value))
            .sum()
    }
}
