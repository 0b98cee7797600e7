//! Adaptive clipping: the learner of Theorem 2.

use experts::{Aggregator, Boa};

use crate::error::{
    Result, all_finite, consistent, filled, finite, non_negative, position, same_length,
};
use crate::euclid::dot;
use crate::persist::persist;
use crate::{Block, ClippedLearner, Entry, FreeGrad, Margin, ParameterFree, VectorLearner};

/// Learns without knowing the noise: runs one [`ClippedLearner`] for each margin, and blends their
/// iterates with an [`Aggregator`].
///
/// Theorem 2 covers it when `L` is [`ComparatorAdaptive`](crate::ComparatorAdaptive), `A` is
/// [`SecondOrder`](experts::SecondOrder), and each margin's learner gets the gradient at its own
/// iterate, as from [`update_with`](Self::update_with). The updates that take one gradient give it
/// to all, which is the same for linear losses. [`update_linear`](Self::update_linear) clips the
/// slope, so the theorem's hypotheses must then hold for the slope given the features.
///
/// ```
/// use experts::Boa;
/// use ocl::{AdaptiveClipping, Block, VectorLearner, doubling_margins};
///
/// let margins = doubling_margins(1.0, 6);
/// let mut mean: AdaptiveClipping =
///     AdaptiveClipping::new([Block::new(1, 5.0)], 1.0, margins, Boa::new(6)?)?;
/// for sample in [0.0, 1.0, 0.0, 7.0].into_iter().cycle().take(20_000) {
///     mean.update_with(|point, gradient| gradient[0] = point[0] - sample)?;
/// }
/// assert!((mean.predict()?[0] - 2.0).abs() < 0.3);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct AdaptiveClipping<L = FreeGrad, A = Boa> {
    learners: Vec<ClippedLearner<L>>,
    aggregator: A,
}

impl<L: ParameterFree, A: Aggregator> AdaptiveClipping<L, A> {
    /// `blocks` and `bound` are as for [`ClippedLearner::new`]. The aggregator has one expert for
    /// each margin.
    ///
    /// # Errors
    /// Those of `ClippedLearner::new` and [`Margin::fixed`], or the counts differ.
    pub fn new(
        blocks: impl IntoIterator<Item = Block>,
        bound: f64,
        margins: impl IntoIterator<Item = f64>,
        aggregator: A,
    ) -> Result<Self> {
        let blocks: Vec<_> = blocks.into_iter().collect();
        let start =
            |margin| ClippedLearner::new(blocks.iter().copied(), bound, Margin::fixed(margin)?);
        Self {
            learners: margins.into_iter().map(start).collect::<Result<_>>()?,
            aggregator,
        }
        .restore()
    }

    /// The learner of each margin.
    pub fn learners(&self) -> &[ClippedLearner<L>] {
        &self.learners
    }

    /// The current weight of each margin.
    pub fn weights(&self) -> &[f64] {
        self.aggregator.weights()
    }

    /// The inner product of the blended iterate with `features`.
    ///
    /// # Errors
    /// Those of [`ClippedLearner::dot`].
    pub fn dot(&self, features: &[Entry]) -> Result<f64> {
        Ok(dot(self.weights(), &self.products(features)?))
    }

    /// Plays a round of any convex loss. `gradient_at(point, gradient)` writes the loss's gradient
    /// over zeros, and is called for the blend and for each margin.
    ///
    /// # Errors
    /// A gradient is not finite, or the aggregator refuses its products with the iterates.
    pub fn update_with(&mut self, mut gradient_at: impl FnMut(&[f64], &mut [f64])) -> Result<()> {
        let dimension = self.dimension();
        let mut evaluate = |point: &[f64]| -> Result<Vec<f64>> {
            let mut gradient = filled(0.0, dimension)?;
            gradient_at(point, &mut gradient);
            all_finite("gradient", &gradient).map(|()| gradient)
        };
        let blended = evaluate(&self.predict()?)?;
        let (mut losses, mut gradients) = (Vec::new(), Vec::new());
        for learner in &self.learners {
            let point = learner.predict()?;
            losses.push(dot(&blended, &point));
            gradients.push(evaluate(&point)?);
        }
        self.aggregator.update(&losses)?;
        self.learners
            .iter_mut()
            .zip(&gradients)
            .try_for_each(|(learner, gradient)| learner.update(gradient))
    }

    /// Plays a round of a linear model, at the cost of the features alone. `slope_at(prediction)`
    /// is the derivative of the loss: see [`ClippedLearner::update_linear`].
    ///
    /// # Errors
    /// Those of `ClippedLearner::update_linear`, or the aggregator refuses the round.
    pub fn update_linear(
        &mut self,
        features: &[Entry],
        mut slope_at: impl FnMut(f64) -> f64,
    ) -> Result<()> {
        let features = self.learners[0].checked(features)?;
        let mut losses = self.products(&features)?;
        let slope = finite("slope", slope_at(dot(self.weights(), &losses)))?;
        let slopes: Vec<_> = losses
            .iter()
            .map(|&prediction| slope_at(prediction))
            .collect();
        all_finite("slope", &slopes)?;
        losses
            .iter_mut()
            .for_each(|prediction| *prediction *= slope);
        self.aggregator.update(&losses)?;
        self.learners
            .iter_mut()
            .zip(slopes)
            .try_for_each(|(learner, slope)| learner.update_linear(slope, &features))
    }

    /// Plays a round with one sparse gradient: see [`ClippedLearner::update_sparse`].
    ///
    /// # Errors
    /// Those of `ClippedLearner::update_sparse`, or the aggregator refuses the round.
    pub fn update_sparse(&mut self, gradient: &[Entry]) -> Result<()> {
        let gradient = self.learners[0].checked(gradient)?;
        self.aggregator.update(&self.products(&gradient)?)?;
        self.learners
            .iter_mut()
            .try_for_each(|learner| learner.update_sparse(&gradient))
    }

    /// Adds the blended iterate to the average: see [`ClippedLearner::accumulate`].
    ///
    /// # Errors
    /// The weight is negative or not finite, or takes the total past 1e100.
    pub fn accumulate(&mut self, weight: f64) -> Result<()> {
        position(
            "total weight",
            self.total_weight() + non_negative("weight", weight)?,
        )?;
        let mut shares = self.learners.iter_mut().zip(self.aggregator.weights());
        shares.try_for_each(|(learner, share)| learner.accumulate(weight * share))
    }

    /// The inner product of the average with `features`. An empty average is the current iterate.
    ///
    /// # Errors
    /// Those of [`ClippedLearner::dot`].
    pub fn dot_average(&self, features: &[Entry]) -> Result<f64> {
        let total = self.total_weight();
        if total == 0.0 {
            return self.dot(features);
        }
        self.learners
            .iter()
            .map(|learner| Ok(learner.total_weight() / total * learner.dot_average(features)?))
            .sum()
    }

    fn total_weight(&self) -> f64 {
        self.learners.iter().map(ClippedLearner::total_weight).sum()
    }

    fn products(&self, features: &[Entry]) -> Result<Vec<f64>> {
        self.learners
            .iter()
            .map(|learner| learner.dot(features))
            .collect()
    }

    /// Validates the parts, whether given or loaded.
    fn restore(self) -> Result<Self> {
        consistent(!self.learners.is_empty(), "there is no margin")?;
        same_length(self.aggregator.experts() as u64, self.learners.len())?;
        let alike = self
            .learners
            .iter()
            .all(|learner| learner.layout().eq(self.learners[0].layout()));
        consistent(alike, "the margins' learners have different blocks")?;
        Ok(self)
    }
}

persist!(AdaptiveClipping<L: ParameterFree, A: Aggregator> { learners: Vec<ClippedLearner<L>>, aggregator: A });

impl<L: ParameterFree, A: Aggregator> VectorLearner for AdaptiveClipping<L, A> {
    fn dimension(&self) -> u64 {
        self.learners[0].dimension()
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        let mut own = filled(0.0, self.dimension())?;
        point.fill(0.0);
        for (learner, weight) in self.learners.iter().zip(self.weights()) {
            learner.predict_into(&mut own)?;
            point
                .iter_mut()
                .zip(&own)
                .for_each(|(blend, value)| *blend += weight * value);
        }
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        self.update_with(|_, target| target.copy_from_slice(gradient))
    }

    /// The best margin's bound plus the aggregator's. Once the margins have had their own
    /// gradients, it bounds the regret in the convex losses themselves.
    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        let through = |(margin, learner): (usize, &ClippedLearner<L>)| {
            Some(self.aggregator.regret_bound(margin)? + learner.regret_bound(comparator)?)
        };
        self.learners
            .iter()
            .enumerate()
            .filter_map(through)
            .reduce(f64::min)
    }
}
