//! Curves that a martingale stays below at all times, as functions of its variance process `v`
//! (Howard, Ramdas, McAuliffe and Sekhon, 2021).
//!
//! | increments | `v` | boundary |
//! |---|---|---|
//! | sub-Gaussian with scale `s` | `t s^2` | [`NormalMixture`], or [`Stitched`] with scale 0 |
//! | at most `b` | the sum of conditional variances | [`GammaExponentialMixture`] or [`Stitched`], scale `b / 3` |
//! | in a range of width `c` | the sum of squared errors of forecasts in that range | the same, scale `c` |
//!
//! A mixture is tighter within a few decades of the variance that it is tuned for. A stitched
//! boundary grows as the iterated logarithm, and so wins in the very long run.
//!
//! ```
//! use concentration::boundary::{Boundary, NormalMixture};
//!
//! // With probability 95%, a walk of unit normal steps never leaves this curve.
//! let boundary = NormalMixture::two_sided(100.0, 0.05)?;
//! assert!((boundary.at(100.0)? - 30.35).abs() < 0.01);
//! # Ok::<(), concentration::Error>(())
//! ```

use std::f64::consts::{LN_2, SQRT_2, TAU};
use std::ops::Range;

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::gamma::{gamma_lr, ln_gamma};

use crate::error::{Error, finite, log_inverse, non_negative, positive, require};
use crate::root::search;
use crate::validated::validated;

/// A curve that a martingale ever crosses with probability at most the `delta` it was built with.
pub trait Boundary {
    /// The curve's height where the variance process equals `variance`.
    fn at(&self, variance: f64) -> Result<f64, Error>;
}

validated! {
    /// The normal mixture boundary, for sub-Gaussian increments.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct NormalMixture {
        precision: f64,
        log_inverse_delta: f64,
        two_sided: bool,
    }
}

impl NormalMixture {
    /// A bound on the sum's absolute value, tightest near the variance `tuned_for`.
    pub fn two_sided(tuned_for: f64, delta: f64) -> Result<Self, Error> {
        let log = log_inverse(delta)?;
        Ok(Self {
            precision: precision(tuned_for, log)?,
            log_inverse_delta: log,
            two_sided: true,
        })
    }

    /// An upper bound on the sum, tightest near the variance `tuned_for`. Needs `delta < 1/2`.
    pub fn one_sided(tuned_for: f64, delta: f64) -> Result<Self, Error> {
        let log = one_sided_log(delta)?;
        Ok(Self {
            precision: precision(tuned_for, log - LN_2)?,
            log_inverse_delta: log,
            two_sided: false,
        })
    }

    /// The always-valid p-value of the claim that the increments are centred, when they add up to
    /// `sum`. It is `delta` on the boundary.
    pub fn p_value(&self, sum: f64, variance: f64) -> Result<f64, Error> {
        let spread = non_negative("variance", variance)? + self.precision;
        let deviations = finite("sum", sum)? / spread.sqrt();
        let sides = match self.two_sided {
            true => 1.0,
            false if sum <= 0.0 => return Ok(1.0),
            false => 2.0 * normal_cdf(deviations),
        };
        let log = (deviations * deviations + self.precision.ln() - spread.ln()) / 2.0;
        Ok(((-log).exp() / sides).min(1.0))
    }

    #[cfg(feature = "serde")]
    fn validate(self) -> Result<Self, Error> {
        positive("the precision", self.precision)?;
        positive("ln(1 / delta)", self.log_inverse_delta)?;
        Ok(self)
    }
}

impl Boundary for NormalMixture {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let spread = non_negative("variance", variance)? + self.precision;
        let squared = spread.ln() - self.precision.ln() + 2.0 * self.log_inverse_delta;
        let deviations = if self.two_sided {
            squared.sqrt()
        } else {
            search(0.0, 1.0, |z| {
                z * z + 2.0 * (2.0 * normal_cdf(z)).ln() >= squared
            })
        };
        Ok(deviations * spread.sqrt())
    }
}

validated! {
    /// The gamma-exponential mixture: an upper boundary for sub-exponential and sub-gamma increments.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct GammaExponentialMixture {
        scale: f64,
        /// The mixing law's shape: its precision in units of `scale^2`.
        shape: f64,
        log_inverse_delta: f64,
    }
}

impl GammaExponentialMixture {
    /// The shapes at which the incomplete gamma function can be evaluated.
    const SHAPES: Range<f64> = 1e-12..1e300;

    /// The boundary for increments of this `scale` (c), tightest near the variance `tuned_for`.
    /// Needs `delta < 1/2`.
    pub fn new(tuned_for: f64, scale: f64, delta: f64) -> Result<Self, Error> {
        let log = one_sided_log(delta)?;
        let shape = precision(tuned_for, log - LN_2)? / positive("scale", scale)? / scale;
        let usable = Self::SHAPES.contains(&shape);
        require(
            usable,
            "tuned_for",
            tuned_for,
            "neither vanishing nor vast beside scale^2",
        )?;
        Ok(Self {
            scale,
            shape,
            log_inverse_delta: log,
        })
    }

    /// The always-valid p-value of the claim that the increments are centred, against a positive
    /// mean, when they add up to `sum`. It is `delta` on the boundary.
    pub fn p_value(&self, sum: f64, variance: f64) -> Result<f64, Error> {
        let (sum, variance) = (finite("sum", sum)?, non_negative("variance", variance)?);
        finite("sum / scale", sum / self.scale)?;
        finite("variance / scale^2", self.shape_at(variance))?;
        Ok((-self.log_and_slope(sum.max(0.0), variance).0)
            .exp()
            .min(1.0))
    }

    /// The log of the mixture martingale at a `sum` that is not negative, and its derivative there.
    pub(crate) fn log_and_slope(&self, sum: f64, variance: f64) -> (f64, f64) {
        let (shape, sum) = (self.shape_at(variance), sum / self.scale);
        let log = log_gamma_integral(shape, sum);
        let slope = (sum + (-log).exp()) / (shape + sum);
        (
            log - log_gamma_integral(self.shape, 0.0),
            slope / self.scale,
        )
    }

    fn shape_at(&self, variance: f64) -> f64 {
        variance / self.scale / self.scale + self.shape
    }

    #[cfg(feature = "serde")]
    fn validate(self) -> Result<Self, Error> {
        positive("scale", self.scale)?;
        positive("ln(1 / delta)", self.log_inverse_delta)?;
        let usable = Self::SHAPES.contains(&self.shape);
        require(
            usable,
            "the shape",
            self.shape,
            "neither vanishing nor vast",
        )?;
        Ok(self)
    }
}

impl Boundary for GammaExponentialMixture {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let shape = self.shape_at(non_negative("variance", variance)?);
        let level = self.log_inverse_delta + log_gamma_integral(self.shape, 0.0);
        Ok(self.scale
            * search(0.0, shape.sqrt(), |sum| {
                log_gamma_integral(shape, sum) >= level
            }))
    }
}

/// `ln(e^z z^-a gamma(a, z))` at `z = a + sum`, with the lower incomplete gamma function.
fn log_gamma_integral(a: f64, sum: f64) -> f64 {
    /// From here on, the asymptotic form is the more accurate.
    const LARGE_SHAPE: f64 = 1e6;
    /// Below this, `x - ln(1 + x)` cancels and its series is used.
    const SMALL_RATIO: f64 = 1e-4;

    let z = a + sum;
    if a < LARGE_SHAPE {
        return ln_gamma(a) + gamma_lr(a, z).ln() - a * z.ln() + z;
    }
    // Those terms cancel for large `a`. Stirling's series and Wilson and Hilferty's cube root do not.
    let x = sum / a;
    let excess = if x < SMALL_RATIO {
        x * x * (0.5 - x / 3.0 + x * x / 4.0)
    } else {
        x - x.ln_1p()
    };
    let deviations = 3.0 * a.sqrt() * ((x.ln_1p() / 3.0).exp_m1() + 1.0 / (9.0 * a));
    0.5 * (TAU / a).ln() + 1.0 / (12.0 * a) + a * excess + normal_cdf(deviations).ln()
}

validated! {
    /// The polynomially stitched upper boundary, for sub-gamma increments. Its epochs double in
    /// variance, and epoch `k` spends a share of `delta` proportional to `k^-1.4`.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Stitched {
        least_variance: f64,
        scale: f64,
        log_inverse_delta: f64,
    }
}

impl Stitched {
    const EXPONENT: f64 = 1.4;
    /// Riemann's zeta function at `EXPONENT`.
    const ZETA: f64 = 3.105_547_277_977_581;

    /// The boundary for increments of this `scale` (c; zero if they are sub-Gaussian). It is flat
    /// below `least_variance`.
    pub fn new(least_variance: f64, scale: f64, delta: f64) -> Result<Self, Error> {
        Self {
            least_variance,
            scale,
            log_inverse_delta: log_inverse(delta)?,
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        positive("least_variance", self.least_variance)?;
        non_negative("scale", self.scale)?;
        positive("ln(1 / delta)", self.log_inverse_delta)?;
        Ok(self)
    }
}

impl Boundary for Stitched {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let variance = non_negative("variance", variance)?.max(self.least_variance);
        let epoch = 1.0 + variance.log2() - self.least_variance.log2();
        let log = Self::EXPONENT * epoch.ln() + Self::ZETA.ln() + self.log_inverse_delta;
        let gaussian = (SQRT_2.sqrt() + SQRT_2.sqrt().recip()) / SQRT_2 * (variance * log).sqrt();
        let exponential = SQRT_2.midpoint(1.0) * self.scale * log;
        Ok(gaussian.hypot(exponential) + exponential)
    }
}

/// The mixing precision (rho) that makes a two-sided normal mixture tightest near `tuned_for`.
pub(crate) fn precision(tuned_for: f64, log: f64) -> Result<f64, Error> {
    let precision = positive("tuned_for", tuned_for)? / (2.0 * log + (2.0 * log).ln_1p());
    require(
        precision.is_normal(),
        "tuned_for",
        tuned_for,
        "neither vanishing nor vast",
    )?;
    Ok(precision)
}

fn one_sided_log(delta: f64) -> Result<f64, Error> {
    log_inverse(require(
        delta > 0.0 && delta < 0.5,
        "delta",
        delta,
        "strictly between 0 and 1/2",
    )?)
}

fn normal_cdf(z: f64) -> f64 {
    Normal::standard().cdf(z)
}
