//! Baselines that need a learning rate: projected gradient descent and AdaGrad.

use crate::Learner;
use crate::error::{Result, distance, finite, positive};
use crate::persist::persist;

/// A point that steps within `[-radius, radius]`.
#[derive(Debug, Clone, PartialEq)]
struct Descent {
    rate: f64,
    radius: f64,
    point: f64,
    /// The root of the summed squared gradients, which neither overflows nor underflows as they do.
    norm: f64,
}

impl Descent {
    fn new(rate: f64, radius: f64) -> Result<Self> {
        Ok(Self {
            rate: positive("rate", rate)?,
            radius: distance("radius", radius)?,
            point: 0.0,
            norm: 0.0,
        })
    }

    /// Moves against the direction that `direction` gives for the new norm.
    fn step(&mut self, gradient: f64, direction: impl FnOnce(f64) -> f64) -> Result<()> {
        if finite("gradient", gradient)? != 0.0 {
            self.norm = self.norm.hypot(gradient).min(f64::MAX);
            self.point =
                (self.point - self.rate * direction(self.norm)).clamp(-self.radius, self.radius);
        }
        Ok(())
    }

    fn admit(&self, comparator: f64) -> Option<f64> {
        Some(comparator.abs()).filter(|&distance| distance <= self.radius)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Self::new(self.rate, self.radius)?;
        crate::error::non_negative("gradient norm", self.norm)?;
        crate::error::require(
            self.point.abs() <= self.radius,
            "point",
            "within the radius",
            self.point,
        )?;
        Ok(self)
    }
}

persist!(Descent {
    rate: f64,
    radius: f64,
    point: f64,
    norm: f64
});

/// Projected gradient descent from zero at a constant rate (Zinkevich, 2003).
///
/// `regret(u) <= u^2 / (2 rate) + rate V / 2`, where `V` sums the squared gradients. Only a rate
/// tuned to `u` and `V` makes that small, so it does not meet Assumption 3.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GradientDescent(Descent);

impl GradientDescent {
    /// Steps by `rate` times the gradient, within `[-radius, radius]`.
    ///
    /// # Errors
    /// Either number is not positive and finite, or the radius exceeds 1e100.
    pub fn new(rate: f64, radius: f64) -> Result<Self> {
        Descent::new(rate, radius).map(Self)
    }
}

impl Learner for GradientDescent {
    fn predict(&self) -> f64 {
        self.0.point
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        self.0.step(gradient, |_| gradient)
    }

    fn hint(&self) -> f64 {
        f64::INFINITY
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        positive("hint", hint).map(drop)
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let Descent { rate, norm, .. } = self.0;
        Some(0.5 * (self.0.admit(comparator)?.powi(2) / rate + rate * norm * norm))
    }
}

/// AdaGrad (Duchi, Hazan and Singer, 2011): steps by `rate g / sqrt(V)`, from zero.
///
/// `regret(u) <= ((radius + |u|)^2 / (2 rate) + rate) sqrt(V)`, where `V` sums the squared
/// gradients. It pays for the radius even at `u = 0`, so it does not meet Assumption 3.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AdaGrad(Descent);

impl AdaGrad {
    /// Takes a first step of length `rate`, and stays within `[-radius, radius]`.
    ///
    /// # Errors
    /// As for [`GradientDescent::new`].
    pub fn new(rate: f64, radius: f64) -> Result<Self> {
        Descent::new(rate, radius).map(Self)
    }
}

impl Learner for AdaGrad {
    fn update(&mut self, gradient: f64) -> Result<()> {
        self.0.step(gradient, |norm| gradient / norm)
    }

    fn predict(&self) -> f64 {
        self.0.point
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let Descent {
            rate, radius, norm, ..
        } = self.0;
        let furthest = radius + self.0.admit(comparator)?;
        Some((furthest * furthest / (2.0 * rate) + rate).min(f64::MAX) * norm)
    }

    fn hint(&self) -> f64 {
        f64::INFINITY
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        positive("hint", hint).map(drop)
    }
}
