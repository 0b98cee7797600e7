//! Coordinate-wise FreeGrad, laid out for vector instructions.

use super::kernel;
use crate::VectorLearner;
use crate::error::{Result, filled, same_length, within_hint};
use crate::learners::free_grad::bound_slope;
use crate::learners::scale::Scale;
use crate::persist::persist;
use crate::wrappers::clippable::{Clippable, ClippableVector};

/// [`FreeGrad`](crate::FreeGrad) on every coordinate of a dense vector, with one wealth and hint for
/// all, using the widest vector instructions that the processor turns out to have.
///
/// Its plain version, which it matches up to rounding, is
/// [`CoordinateWise<FreeGrad>`](crate::CoordinateWise). [`Clip`](crate::Clip) and
/// [`AutoClip`](crate::AutoClip) clip its coordinates at one threshold, and
/// [`StartAtVector`](crate::StartAtVector) gives it a start.
///
/// ```
/// use ocl::{DenseFreeGrad, VectorLearner};
///
/// let mut learner = DenseFreeGrad::new(1.0, 1.0, 1024)?;
/// for _ in 0..300 {
///     let gradient: Vec<f64> = learner.point().iter().map(|w| (w - 2.0).tanh()).collect();
///     learner.update(&gradient)?;
/// }
/// assert!(learner.point().iter().all(|w| (w - 2.0).abs() < 1e-6));
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DenseFreeGrad {
    scale: Scale,
    log_wealth: f64,
    sums: Vec<f64>,
    variances: Vec<f64>,
    point: Vec<f64>,
}

impl DenseFreeGrad {
    /// Each coordinate gets `wealth` and `hint`, as in [`ParameterFree::new`](crate::ParameterFree::new).
    ///
    /// # Errors
    /// Those of `ParameterFree::new`, or the vectors do not fit in memory.
    pub fn new(wealth: f64, hint: f64, dimension: usize) -> Result<Self> {
        let vector = |value| filled(value, dimension as u64);
        let scale = Scale::new(wealth, hint)?;
        Ok(Self {
            scale,
            log_wealth: wealth.ln(),
            sums: vector(0.0)?,
            variances: vector(1.0)?,
            point: vector(0.0)?,
        })
    }

    /// The current prediction, without a copy.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Raises the hint of every coordinate: see [`Learner::raise_hint`](crate::Learner::raise_hint).
    ///
    /// # Errors
    /// The hint is not positive and finite.
    pub fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.scale.raise(hint)? {
            self.log_wealth += 2.0 * shrink.log;
            self.sums.iter_mut().for_each(|sum| *sum *= shrink.ratio);
            self.variances
                .iter_mut()
                .for_each(|variance| *variance = shrink.variance(*variance));
            self.refresh();
        }
        Ok(())
    }

    fn refresh(&mut self) {
        let states = self.sums.iter().zip(&self.variances);
        self.point = states
            .map(|(&sum, &variance)| kernel::prediction(sum, variance, self.log_wealth))
            .collect();
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        same_length(self.sums.len() as u64, self.variances.len())?;
        for (&sum, &variance) in self.sums.iter().zip(&self.variances) {
            crate::learners::free_grad::check_state(sum, variance, self.log_wealth)?;
        }
        self.refresh();
        Ok(self)
    }
}

persist!(DenseFreeGrad { scale: Scale, log_wealth: f64, sums: Vec<f64>, variances: Vec<f64> } derived { point });

impl VectorLearner for DenseFreeGrad {
    fn dimension(&self) -> u64 {
        self.point.len() as u64
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        point.copy_from_slice(&self.point);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        let hint = self.scale.hint;
        if !kernel::all_within(gradient, hint) {
            return gradient
                .iter()
                .try_for_each(|&value| within_hint(value, hint).map(drop));
        }
        kernel::step(
            gradient,
            hint,
            self.log_wealth,
            &mut self.sums,
            &mut self.variances,
            &mut self.point,
        );
        Ok(())
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        let bound = |(&target, &variance)| {
            self.scale.bound(target, |distance| {
                bound_slope(distance, variance, self.log_wealth)
            })
        };
        comparator.iter().zip(&self.variances).map(bound).sum()
    }
}

impl Clippable for DenseFreeGrad {
    fn limit(&self) -> f64 {
        self.scale.hint
    }

    fn raise_limit(&mut self, limit: f64) -> Result<()> {
        self.raise_hint(limit)
    }
}

impl ClippableVector for DenseFreeGrad {
    fn played(&self) -> &[f64] {
        &self.point
    }
}
