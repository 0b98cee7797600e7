//! Learning in a Euclidean ball, by magnitude and direction.

use std::f64::consts::SQRT_2;

use crate::error::{Error, Result, all_finite, distance, filled, finite, same_length};
use crate::euclid::{descend_in_unit_ball, dot, norm};
use crate::persist::persist;
use crate::{Interval, Learner, VectorLearner};

/// A vector that was scaled to a given norm may miss it by rounding.
const ROUNDING: f64 = 1.0 + 1e-12;

/// Learns a point of a Euclidean ball as a magnitude times a direction (Cutkosky and Orabona, 2018).
///
/// A [`Learner`] finds the magnitude, and its hint bounds the gradients' Euclidean norm. Adaptive
/// gradient descent in the unit ball finds the direction. Whatever the dimension,
///
/// ```text
/// regret(u) <= the magnitude's regret against ||u||  +  ||u|| sqrt(8 sum of ||g||^2)
/// ```
///
/// ```
/// use ocl::{Ball, FreeGrad, ParameterFree, VectorLearner};
///
/// let mut learner = Ball::new(FreeGrad::new(1.0, 1.0)?, 2, 5.0)?;
/// for _ in 0..100 {
///     learner.update(&[-0.6, 0.8])?;
/// }
/// let point = learner.predict()?;
/// assert!((point[0] - 3.0).hypot(point[1] + 4.0) < 1e-9);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Ball<L> {
    magnitude: Interval<L>,
    direction: Vec<f64>,
    /// The root of the gradients' summed squared norms.
    spread: f64,
}

impl<L: Learner> Ball<L> {
    /// Learns within `radius` of the origin. [`MAX_PREDICTION`](crate::MAX_PREDICTION) is as good
    /// as no limit, and costs a parameter-free learner nothing.
    ///
    /// # Errors
    /// The radius is not positive or exceeds 1e100, or the vector does not fit in memory.
    pub fn new(magnitude: L, dimension: usize, radius: f64) -> Result<Self> {
        let magnitude = Interval::new(magnitude, 0.0, distance("radius", radius)?)?;
        Ok(Self {
            magnitude,
            direction: filled(0.0, dimension as u64)?,
            spread: 0.0,
        })
    }

    /// Announces gradients of norm up to `hint`: see [`Learner::raise_hint`].
    ///
    /// # Errors
    /// The hint is not positive and finite.
    pub fn raise_hint(&mut self, hint: f64) -> Result<()> {
        self.magnitude.raise_hint(hint)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        all_finite("direction", &self.direction)?;
        let length = norm(&self.direction);
        crate::error::require(
            length <= ROUNDING,
            "norm of the direction",
            "at most 1",
            length,
        )?;
        crate::error::non_negative("gradient spread", self.spread)?;
        Ok(self)
    }
}

persist!(Ball<L: Learner> { magnitude: Interval<L>, direction: Vec<f64>, spread: f64 });

impl<L: Learner> VectorLearner for Ball<L> {
    fn dimension(&self) -> u64 {
        self.direction.len() as u64
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        let magnitude = self.magnitude.predict();
        point
            .iter_mut()
            .zip(&self.direction)
            .for_each(|(value, unit)| *value = magnitude * unit);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        all_finite("gradient", gradient)?;
        let (size, hint) = (
            finite("gradient norm", norm(gradient))?,
            self.magnitude.hint(),
        );
        if size > hint * ROUNDING {
            return Err(Error::ExceedsHint {
                gradient: size,
                hint,
            });
        }
        self.magnitude
            .update(dot(gradient, &self.direction).clamp(-hint, hint))?;
        if size > 0.0 {
            self.spread = self.spread.hypot(size).min(f64::MAX);
            descend_in_unit_ball(&mut self.direction, gradient, SQRT_2, self.spread);
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        all_finite("comparator", comparator).ok()?;
        let length = norm(comparator);
        let magnitude = self
            .magnitude
            .regret_bound(length)
            .or_else(|| self.magnitude.regret_bound(length / ROUNDING))?;
        Some(magnitude + 2.0 * SQRT_2 * length * self.spread)
    }
}
