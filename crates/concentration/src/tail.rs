//! The paper's Assumption 1.

use std::f64::consts::FRAC_PI_2;

use crate::error::{Error, log_inverse, non_negative, positive, require};
use crate::validated::validated;

validated! {
    /// A sub-exponential tail: `P(|noise| >= u) <= exp(-min(u^2 / nu^2, u / mu) / 2)` for all `u`.
    ///
    /// The bound is Gaussian up to `nu^2 / mu` and exponential beyond. Normal noise of deviation `s`
    /// has `(s, 0)`, and Laplace noise of scale `b` has `(0, b / 2)`. There is no leading factor 2,
    /// so noise that keeps away from zero, such as a random sign, has no such tail.
    ///
    /// ```
    /// let normal = concentration::SubExponential::new(1.0, 0.0)?;
    /// let level = normal.quantile(0.01)?;
    /// assert!((normal.tail(level)? - 0.01).abs() < 1e-12);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct SubExponential {
        nu: f64,
        mu: f64,
    }
}

impl SubExponential {
    /// The tail with Gaussian scale `nu` and exponential scale `mu`. One of them may be zero.
    pub fn new(nu: f64, mu: f64) -> Result<Self, Error> {
        Self { nu, mu }.validate()
    }

    fn validate(self) -> Result<Self, Error> {
        let larger = non_negative("nu", self.nu)?.max(non_negative("mu", self.mu)?);
        positive("the larger of nu and mu", larger)?;
        Ok(self)
    }

    /// The scale of the Gaussian part.
    pub fn nu(&self) -> f64 {
        self.nu
    }

    /// The scale of the exponential part.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// The bound on `P(|noise| >= level)`.
    pub fn tail(&self, level: f64) -> Result<f64, Error> {
        let level = non_negative("level", level)?;
        // `min` passes over the 0 / 0 of a part that is absent.
        Ok((-0.5 * (level / self.nu).powi(2).min(level / self.mu.abs())).exp())
    }

    /// The level that `|noise|` reaches with probability at most `delta`.
    pub fn quantile(&self, delta: f64) -> Result<f64, Error> {
        Ok(self.level_at(log_inverse(delta)?))
    }

    /// A bound on the variance: the tail's own second moment.
    pub fn variance_bound(&self) -> f64 {
        let scale = self.nu.max(self.mu);
        let (nu, mu) = (self.nu / scale, self.mu / scale);
        let beyond = (-0.5 * (nu / mu).powi(2)).exp();
        (2.0 * nu * nu + (2.0 * nu * nu + 8.0 * mu * mu) * beyond) * scale * scale
    }

    /// A bound on `E max(|noise| - margin, 0)`, the bias that clipping at `margin` causes.
    pub fn clipping_bias(&self, margin: f64) -> Result<f64, Error> {
        Ok(self.area() * self.tail(margin)?)
    }

    /// The margin of the paper's Theorem 1, whose bias in `round` is at most `ln(1 / delta) / round`.
    ///
    /// It is zero in the first rounds, where the printed formula takes the root of a negative number.
    pub fn clipping_margin(&self, round: u64, delta: f64) -> Result<f64, Error> {
        let round = require(round > 0, "round", round as f64, "at least 1")?;
        Ok(self.level_at((self.area() * round / log_inverse(delta)?).ln().max(0.0)))
    }

    /// The level at which the tail is `exp(-log)`.
    fn level_at(&self, log: f64) -> f64 {
        (self.nu * (2.0 * log).sqrt()).max(2.0 * self.mu * log)
    }

    /// The areas under the two parts, added.
    fn area(&self) -> f64 {
        (FRAC_PI_2.sqrt() * self.nu + 2.0 * self.mu).min(f64::MAX)
    }
}
