//! What is not known of a function at one point.

use std::ops::Add;

use statrs::function::erf::erfc_inv;

/// How far the true function may lie from the fitted one, in the units of the curve.
///
/// ```
/// use besov_uncertainty::Doubt;
///
/// let (below, above) = Doubt { variance: 1.0, fall: 0.0, rise: 5.0 }.reach(0.95, 1.0, (0.0, 0.0));
/// assert!((below - 1.96).abs() < 1e-3 && (above - 6.96).abs() < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Doubt {
    /// The variance of what cannot be foreseen.
    pub variance: f64,
    /// How far the function falls if its trend goes on where the fit is level.
    pub fall: f64,
    /// How far it rises.
    pub rise: f64,
}

impl Doubt {
    /// A doubt with no trend.
    pub fn of_variance(variance: f64) -> Self {
        Self {
            variance,
            ..Self::default()
        }
    }

    /// How far below and above the fit the function may lie, with probability `level`, where one unit
    /// of the curve is `unit`. For a fresh target, `noise` says how far that may lie below and above the
    /// function. The two add up as independent errors do.
    pub fn reach(&self, level: f64, unit: f64, noise: (f64, f64)) -> (f64, f64) {
        let spread = match self.variance > 0.0 {
            true => unit * (2.0 * self.variance).sqrt() * erfc_inv(1.0 - level),
            false => 0.0,
        };
        (
            noise.0.hypot(spread) + unit * self.fall,
            noise.1.hypot(spread) + unit * self.rise,
        )
    }
}

impl Add for Doubt {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            variance: self.variance + other.variance,
            fall: self.fall + other.fall,
            rise: self.rise + other.rise,
        }
    }
}
