//! The pool of experts, and the aggregator that blends them.

use std::fmt;
use std::sync::Arc;

use besov_learners::{
    AdditiveExperts, BoostedExpert, Expert, ForestExpert, KernelExpert, Sample, SeriesExpert,
    SmoothExperts, TreeExperts,
};
use besov_shape::Circle;
use experts::Aggregator;

use super::baselines::{Constant, Linear, Sketch};
use crate::error::Error;

/// An aggregator that a regressor can keep between rows.
pub(crate) trait AnyAggregator: Aggregator + fmt::Debug + Send + Sync {
    fn boxed(&self) -> Box<dyn AnyAggregator>;
}

impl<A: Aggregator + Clone + fmt::Debug + Send + Sync + 'static> AnyAggregator for A {
    fn boxed(&self) -> Box<dyn AnyAggregator> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn AnyAggregator> {
    fn clone(&self) -> Self {
        self.as_ref().boxed()
    }
}

type Start = dyn Fn(usize) -> Result<Box<dyn AnyAggregator>, experts::Error> + Send + Sync;

/// The experts of the `default` and `averaged` presets, and how they are blended.
///
/// ```
/// use besov_reg::{Pool, Regressor, Settings, TreeExperts};
///
/// let pool = Pool::empty().with(TreeExperts::new()).clipping(false).aggregator(experts::Boa::new);
/// let mut regressor = Regressor::with_pool(1, Settings::new(), pool)?;
/// regressor.learn_many(&[1.0, 2.0, 3.0], &[5.0, 5.0, 5.0])?;
/// assert_eq!(regressor.predict_one(&[2.5])?, 5.0);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Pool {
    pub(crate) experts: Vec<Arc<dyn Expert>>,
    pub(crate) clipping: bool,
    pub(crate) aggregator: Option<Arc<Start>>,
}

impl Pool {
    /// The pool that the `default` preset uses unless it is given another.
    pub fn standard() -> Self {
        Self::empty()
            .with(TreeExperts::new())
            .with(SmoothExperts::new())
            .with(AdditiveExperts::new())
            .with(BoostedExpert::new())
            .with(KernelExpert::new())
            .with(Linear)
            .with(ForestExpert::new())
            .with(Constant)
    }

    /// A pool with no experts yet.
    pub fn empty() -> Self {
        Self {
            experts: Vec::new(),
            clipping: true,
            aggregator: None,
        }
    }

    /// Adds an expert.
    pub fn with(mut self, expert: impl Expert + 'static) -> Self {
        self.experts.push(Arc::new(expert));
        self
    }

    /// Whether outliers are set aside and the experts also learn from clipped residuals. They do by default.
    pub fn clipping(mut self, clipping: bool) -> Self {
        self.clipping = clipping;
        self
    }

    /// Replaces the preset's aggregator. `start` makes one for a given number of experts.
    pub fn aggregator<A: Aggregator + Clone + fmt::Debug + Send + Sync + 'static>(
        mut self,
        start: impl Fn(usize) -> Result<A, experts::Error> + Send + Sync + 'static,
    ) -> Self {
        self.aggregator = Some(Arc::new(move |count| Ok(Box::new(start(count)?))));
        self
    }

    /// The standard pool of the `averaged` preset, which refits and keeps every expert at each stage,
    /// and so does without those that are only for tables.
    pub(crate) fn for_averaging() -> Self {
        Self::empty()
            .with(TreeExperts::new())
            .with(SmoothExperts::new())
            .with(SeriesExpert::new())
            .with(AdditiveExperts::new())
    }

    /// The cheap learner that settles a fit's choices. If `is_thorough`, it also finds a table's interactions.
    pub(crate) fn pilot(is_thorough: bool) -> Self {
        let pool = Self::empty().with(Sketch).with(Linear).with(Constant);
        match is_thorough {
            true => pool.with(BoostedExpert::new()),
            false => pool,
        }
    }

    /// The pool for a sample with these cyclic coordinates.
    pub(crate) fn around(&self, circles: &[(usize, Circle)]) -> Self {
        let mut pool = self.clone();
        for expert in pool.experts.iter_mut().filter(|_| !circles.is_empty()) {
            *expert = Arc::new(besov_shape::around(circles, Arc::clone(expert)));
        }
        pool
    }

    /// The experts that build on terms in up to three inputs, which binned sums can inform.
    pub(crate) fn for_terms() -> Self {
        Self::empty()
            .with(TreeExperts::new())
            .with(SmoothExperts::new())
            .with(AdditiveExperts::new())
    }

    /// The experts that accept this sample: at least one.
    pub(crate) fn willing(&self, sample: &Sample) -> Result<Vec<Arc<dyn Expert>>, Error> {
        let is_willing =
            |expert: &&Arc<dyn Expert>| expert.accepts(sample) && !expert.names().is_empty();
        let willing: Vec<_> = self.experts.iter().filter(is_willing).cloned().collect();
        if willing.is_empty() {
            return Err(Error::NoExpert(sample.dimension()));
        }
        Ok(willing)
    }
}

impl Default for Pool {
    fn default() -> Self {
        Self::standard()
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool")
            .field("experts", &self.experts)
            .field("clipping", &self.clipping)
            .finish_non_exhaustive()
    }
}

/// An expert's curve, and how the rows were treated before it learnt them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) treatment: Treated,
}

/// What was done to the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Treated {
    No,
    Clipped,
    /// Weighted by their local noise, and not clipped.
    Weighted,
}

impl Member {
    /// What predicts while every target is the same.
    pub(crate) fn constant() -> Self {
        Self {
            name: "constant".into(),
            treatment: Treated::No,
        }
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.treatment {
            Treated::No => write!(f, "{}", self.name),
            Treated::Clipped => write!(f, "{} (clipped)", self.name),
            Treated::Weighted => write!(f, "{} (local noise)", self.name),
        }
    }
}

/// The error for an expert that broke its contract.
pub(crate) fn bad_expert(expert: &dyn Expert, fault: &'static str) -> Error {
    Error::BadExpert {
        name: expert.names().into_iter().next().unwrap_or_default(),
        fault,
    }
}
