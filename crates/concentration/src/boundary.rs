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

use statrs::function::erf::erfc;
use statrs::function::gamma::{gamma_lr, ln_gamma};

use crate::error::{Error, log_inverse, non_negative, positive, require};
use crate::root::search;

/// A curve that a martingale ever crosses with probability at most the `delta` it was built with.
pub trait Boundary {
    /// The curve's height where the variance process equals `variance`.
    fn at(&self, variance: f64) -> Result<f64, Error>;
}

/// The normal mixture boundary, for sub-Gaussian increments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NormalMixture {
    precision: f64,
    log: f64,
    two_sided: bool,
}

impl NormalMixture {
    /// A bound on the sum's absolute value, tightest near the variance `tuned_for`.
    pub fn two_sided(tuned_for: f64, delta: f64) -> Result<Self, Error> {
        let log = log_inverse(delta)?;
        Ok(Self {
            precision: precision(tuned_for, log)?,
            log,
            two_sided: true,
        })
    }

    /// An upper bound on the sum, tightest near the variance `tuned_for`. Needs `delta < 1/2`.
    pub fn one_sided(tuned_for: f64, delta: f64) -> Result<Self, Error> {
        let log = one_sided_log(delta)?;
        Ok(Self {
            precision: precision(tuned_for, log - LN_2)?,
            log,
            two_sided: false,
        })
    }
}

impl Boundary for NormalMixture {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let spread = non_negative("variance", variance)? + self.precision;
        let squared = spread.ln() - self.precision.ln() + 2.0 * self.log;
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

/// The gamma-exponential mixture: an upper boundary for sub-exponential and sub-gamma increments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GammaExponentialMixture {
    scale: f64,
    /// The mixing law's shape: its precision in units of `scale^2`.
    shape: f64,
    log: f64,
}

impl GammaExponentialMixture {
    /// The boundary for increments of this `scale` (c), tightest near the variance `tuned_for`.
    /// Needs `delta < 1/2`.
    pub fn new(tuned_for: f64, scale: f64, delta: f64) -> Result<Self, Error> {
        let log = one_sided_log(delta)?;
        let shape = precision(tuned_for, log - LN_2)? / positive("scale", scale)? / scale;
        let usable = (1e-12..1e300).contains(&shape);
        require(
            usable,
            "tuned_for",
            tuned_for,
            "neither vanishing nor vast beside scale^2",
        )?;
        Ok(Self { scale, shape, log })
    }
}

impl Boundary for GammaExponentialMixture {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let shape = non_negative("variance", variance)? / self.scale / self.scale + self.shape;
        let level = self.log + log_gamma_integral(self.shape, 0.0);
        Ok(self.scale
            * search(0.0, shape.sqrt(), |sum| {
                log_gamma_integral(shape, sum) >= level
            }))
    }
}

/// `ln(e^z z^-a gamma(a, z))` at `z = a + sum`, with the lower incomplete gamma function.
fn log_gamma_integral(a: f64, sum: f64) -> f64 {
    let z = a + sum;
    if a < 1e6 {
        return ln_gamma(a) + gamma_lr(a, z).ln() - a * z.ln() + z;
    }
    // Those terms cancel for large `a`. Stirling's series and Wilson and Hilferty's cube root do not.
    let x = sum / a;
    let excess = if x < 1e-4 {
        x * x * (0.5 - x / 3.0 + x * x / 4.0)
    } else {
        x - x.ln_1p()
    };
    let deviations = 3.0 * a.sqrt() * ((x.ln_1p() / 3.0).exp_m1() + 1.0 / (9.0 * a));
    0.5 * (TAU / a).ln() + 1.0 / (12.0 * a) + a * excess + normal_cdf(deviations).ln()
}

/// The polynomially stitched upper boundary, for sub-gamma increments. Its epochs double in
/// variance, and epoch `k` spends a share of `delta` proportional to `k^-1.4`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stitched {
    least_variance: f64,
    scale: f64,
    log: f64,
}

impl Stitched {
    const EXPONENT: f64 = 1.4;
    /// Riemann's zeta function at `EXPONENT`.
    const ZETA: f64 = 3.105_547_277_977_581;

    /// The boundary for increments of this `scale` (c; zero if they are sub-Gaussian). It is flat
    /// below `least_variance`.
    pub fn new(least_variance: f64, scale: f64, delta: f64) -> Result<Self, Error> {
        Ok(Self {
            least_variance: positive("least_variance", least_variance)?,
            scale: non_negative("scale", scale)?,
            log: log_inverse(delta)?,
        })
    }
}

impl Boundary for Stitched {
    fn at(&self, variance: f64) -> Result<f64, Error> {
        let variance = non_negative("variance", variance)?.max(self.least_variance);
        let epoch = 1.0 + variance.log2() - self.least_variance.log2();
        let log = Self::EXPONENT * epoch.ln() + Self::ZETA.ln() + self.log;
        let gaussian = (SQRT_2.sqrt() + SQRT_2.sqrt().recip()) / SQRT_2 * (variance * log).sqrt();
        let exponential = SQRT_2.midpoint(1.0) * self.scale * log;
        Ok(gaussian.hypot(exponential) + exponential)
    }
}

/// The mixing precision (rho) that makes a two-sided normal mixture tightest near `tuned_for`.
fn precision(tuned_for: f64, log: f64) -> Result<f64, Error> {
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
    0.5 * erfc(-z / SQRT_2)
}
