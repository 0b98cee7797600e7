//! What every learner of a pool can do.

use std::fmt;

use besov_curve::{Curve, Shape};

use crate::folds::Folds;
use crate::sample::Sample;

/// A way to learn a function from a [`Sample`], or a few ways that share their work.
///
/// An expert must give the same curves for the same sample.
///
/// ```
/// use besov_learners::{Curve, Expert, Sample};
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
/// let x: Vec<f64> = (0..=100).map(|i| f64::from(i) / 100.0).collect();
/// let y = x.iter().map(|x| 2.0 * (std::f64::consts::TAU * x).sin()).collect();
/// let curves = Sine.learn(&Sample::new(1, x, y)?);
/// assert!((curves[0].at(&[0.25]) - 2.0).abs() < 1e-9);
/// # Ok::<(), besov_learners::Error>(())
/// ```
pub trait Expert: fmt::Debug + Send + Sync {
    /// A name for each curve that [`learn`](Self::learn) returns.
    fn names(&self) -> Vec<String>;

    /// One curve for each name, finite over the whole unit cube.
    fn learn(&self, sample: &Sample) -> Vec<Curve>;

    /// Whether this expert applies to such a sample. If not, the pool skips it.
    fn accepts(&self, _sample: &Sample) -> bool {
        true
    }

    /// The expert with its costly choices, such as a smoothness, made once on the whole sample.
    /// It then learns several subsets of that sample in this one's place.
    fn tuned(&self, _sample: &Sample) -> Option<Box<dyn Expert>> {
        None
    }

    /// For an expert that makes its choices by cross-validation, and so has its forecasts already.
    /// This then stands in for [`tuned`](Self::tuned) and for learning each fold.
    fn validate(&self, _sample: &Sample, _folds: &Folds) -> Option<Validation> {
        None
    }

    /// The share of the loss by which its out-of-fold forecasts flatter it, because it made its choices on the whole
    /// sample. The blend charges it that much.
    fn optimism(&self, _sample: &Sample) -> f64 {
        0.0
    }

    /// The sum of the curves of [`learn`](Self::learn) with these weights. An expert may have a quicker way to it.
    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        Curve::blend(weights.iter().copied().zip(self.learn(sample)))
    }
}

/// An expert with its choices made, and what it predicted of the rows that it had not learnt.
#[derive(Debug)]
#[non_exhaustive]
pub struct Validation {
    /// The expert, tuned.
    pub expert: Box<dyn Expert>,
    /// For each of its names, a forecast of each point that is [held out](Folds::held_out).
    pub forecasts: Vec<Vec<f64>>,
    /// Whether a large sample shows that its residuals are only noise, so that the remaining experts can be skipped.
    pub is_conclusive: bool,
}

impl Validation {
    /// A validation that is not conclusive.
    pub fn new(expert: impl Expert + 'static, forecasts: Vec<Vec<f64>>) -> Self {
        Self {
            expert: Box::new(expert),
            forecasts,
            is_conclusive: false,
        }
    }
}

/// The curves of an expert that must validate itself before it can learn. One point gives its own target.
pub(crate) fn validate_and_learn(expert: &dyn Expert, sample: &Sample) -> Vec<Curve> {
    match expert.validate(sample, &Folds::new(sample)) {
        Some(validation) => validation.expert.learn(sample),
        None => vec![Curve::constant(sample.mean())],
    }
}

/// The curve of a shape that an expert has built. If the arithmetic broke down, it is not finite,
/// so that the caller reports the expert by name.
pub(crate) fn curve_of(shape: Shape) -> Curve {
    Curve::from_shape(shape).unwrap_or_else(|_| Curve::constant(f64::NAN))
}
