//! The expert trait, and the pool that Algorithm 2 blends.

use std::fmt;
use std::sync::Arc;

use experts::Aggregator;

use crate::{AdditiveExperts, Curve, Error, Sample, SeriesExpert, SmoothExperts, TreeExperts};

/// A way to learn a function from a [`Sample`], or a few ways that share their work.
///
/// An expert must give the same curves for the same sample.
///
/// ```
/// use besov_reg::{Curve, Expert, Pool, Regressor, Sample, Settings};
///
/// /// Fits a multiple of one cycle of a sine.
/// #[derive(Debug)]
/// struct Sine;
///
/// impl Expert for Sine {
///     fn names(&self) -> Vec<String> {
///         vec!["sine".into()]
///     }
///
///     fn learn(&self, sample: &Sample) -> Vec<Curve> {
///         let wave = |x: f64| (std::f64::consts::TAU * x).sin();
///         let rows = sample.points().iter().zip(sample.targets());
///         let (cross, square) = rows.fold((0.0, 0.0), |sums, (&x, y)| (sums.0 + wave(x) * y, sums.1 + wave(x).powi(2)));
///         vec![Curve::from_fn(move |x| cross / square * wave(x[0]))]
///     }
/// }
///
/// let x: Vec<f64> = (0..=100).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| (std::f64::consts::TAU * x / 100.0).sin()).collect();
/// let mut regressor = Regressor::with_pool(1, Settings::new(), Pool::empty().with(Sine))?;
/// regressor.learn_many(&x, &y)?;
/// assert!((regressor.predict_one(&[25.0])? - 1.0).abs() < 1e-9);
/// # Ok::<(), besov_reg::Error>(())
/// ```
pub trait Expert: fmt::Debug + Send + Sync {
    /// A name for each curve that [`learn`](Self::learn) returns.
    fn names(&self) -> Vec<String>;

    /// One curve for each name, finite over the whole unit cube.
    fn learn(&self, sample: &Sample) -> Vec<Curve>;

    /// Whether this expert has anything to offer on such a sample. If not, it sits out.
    fn accepts(&self, _sample: &Sample) -> bool {
        true
    }

    /// The expert with its costly choices, such as a smoothness, made once on the whole sample.
    /// It then learns several subsets of that sample in this one's place.
    fn tuned(&self, _sample: &Sample) -> Option<Box<dyn Expert>> {
        None
    }

    /// The sum of the curves of [`learn`](Self::learn) with these weights. An expert may have a quicker way to it.
    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        Curve::blend(weights.iter().copied().zip(self.learn(sample)))
    }
}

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
    /// The pool that a regressor uses unless it is given another.
    pub fn standard() -> Self {
        Self::empty()
            .with(TreeExperts::new())
            .with(SmoothExperts::new())
            .with(SeriesExpert::new())
            .with(AdditiveExperts::new())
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

    /// Whether wild rows are set aside and the experts also learn from clipped residuals. They do by default.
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

    /// The experts that accept this sample, tuned to it.
    pub(crate) fn tuned(&self, sample: &Sample) -> Result<Vec<Arc<dyn Expert>>, Error> {
        let willing: Vec<_> = self
            .experts
            .iter()
            .filter(|e| e.accepts(sample) && !e.names().is_empty())
            .collect();
        if willing.is_empty() {
            return Err(Error::NoExpert(sample.dimension));
        }
        let tune = |i: usize| {
            willing[i]
                .tuned(sample)
                .map_or_else(|| Arc::clone(willing[i]), Arc::from)
        };
        Ok(crate::parallel::map(willing.len(), tune))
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

/// The error for an expert that broke its contract.
pub(crate) fn bad_expert(expert: &dyn Expert, fault: &'static str) -> Error {
    Error::BadExpert {
        name: expert.names().into_iter().next().unwrap_or_default(),
        fault,
    }
}
