//! What Theorem 3 takes as known, and the depth, diameters and gradient bound that follow.

use besov_paper::growth;
use concentration::lemma;
use serde::{Deserialize, Serialize};
use wavelets::{Basis, Kind};

use crate::error::Error;

/// What the paper assumes of the function and the noise, in the units of the target.
///
/// ```
/// use besov_reg::paper::Bounds;
/// use wavelets::{Filter, Periodized};
///
/// let basis = Periodized::new(&Filter::daubechies(2)?, 1)?;
/// let bounds = Bounds::new(1.0, 0.5, 0.1)?;
/// assert_eq!(bounds.depth(&basis, 10_000), 16);
/// assert_eq!(bounds.diameter(&basis, 4), 0.25);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[f64; 3]", into = "[f64; 3]")]
pub struct Bounds {
    pub(crate) radius: f64,
    excess_smoothness: f64,
    least_noise: f64,
}

impl Bounds {
    /// The function has a Besov norm of at most `radius` (B), with `s - d/p` at least
    /// `excess_smoothness` (kappa), and the noise a deviation of at least `least_noise` (sigma_0).
    ///
    /// # Errors
    /// Unless each is between 1e-30 and 1e30.
    pub fn new(radius: f64, excess_smoothness: f64, least_noise: f64) -> Result<Self, Error> {
        let named = [
            ("the Besov radius", radius),
            ("the excess smoothness", excess_smoothness),
            ("the least noise", least_noise),
        ];
        match named
            .into_iter()
            .find(|(_, value)| !(1e-30..=1e30).contains(value))
        {
            Some((name, value)) => Err(Error::setting(name, "between 1e-30 and 1e30", value)),
            None => Ok(Self {
                radius,
                excess_smoothness,
                least_noise,
            }),
        }
    }

    /// The finest level for a run of so many `rows`: `J = S / ((2S + d) kappa) * log2(T B^2 / sigma_0^2)`,
    /// rounded up, and kept among the levels that the basis has.
    pub fn depth(&self, basis: &impl Basis, rows: u64) -> u32 {
        let (regularity, dimension) = (basis.regularity() as f64, basis.dimension() as f64);
        let bits = (rows as f64 * (self.radius / self.least_noise).powi(2)).log2();
        let depth = regularity / (2.0 * regularity + dimension) / self.excess_smoothness * bits;
        (depth.ceil() as u32)
            .min(*basis.levels().end())
            .max(*basis.levels().start())
    }

    /// The limit on a wavelet coefficient of this level: `C_j = B 2^(-jd/2)`.
    pub fn diameter(&self, basis: &impl Basis, level: u32) -> f64 {
        self.radius / growth(basis, level)
    }

    /// The limit on a scaling coefficient of this level: `2^(-jd/2) |phi|_1 B_inf`.
    ///
    /// The paper uses [`diameter`](Self::diameter) here too, which the function's own coefficients
    /// may exceed.
    ///
    /// # Errors
    /// If the basis reports constants that are not positive and finite.
    pub fn scaling_diameter(&self, basis: &impl Basis, level: u32) -> Result<f64, Error> {
        let reach = basis.constants(Kind::Scaling).l1_norm * self.function_sup_norm(basis)?;
        Ok(reach.max(self.radius) / growth(basis, level))
    }

    /// `B_inf`, a bound on the function.
    ///
    /// # Errors
    /// As [`scaling_diameter`](Self::scaling_diameter).
    pub fn function_sup_norm(&self, basis: &impl Basis) -> Result<f64, Error> {
        Ok(lemma::function_sup_norm(
            self.radius,
            overlap(basis),
            self.excess_smoothness,
        )?)
    }

    /// `B^_inf`, a bound on every predictor whose finest level is `depth`.
    ///
    /// # Errors
    /// As [`scaling_diameter`](Self::scaling_diameter).
    pub fn predictor_sup_norm(&self, basis: &impl Basis, depth: u32) -> Result<f64, Error> {
        let widening = (self.scaling_diameter(basis, 0)? - self.radius)
            * basis.constants(Kind::Scaling).overlap;
        Ok(lemma::predictor_sup_norm(self.radius, overlap(basis), depth)? + widening)
    }

    /// `G = 2 (B^_inf + B_inf)`, a bound on the expected derivative of the square loss.
    ///
    /// # Errors
    /// As [`scaling_diameter`](Self::scaling_diameter).
    pub fn gradient_bound(&self, basis: &impl Basis, depth: u32) -> Result<f64, Error> {
        Ok(2.0 * (self.predictor_sup_norm(basis, depth)? + self.function_sup_norm(basis)?))
    }
}

fn overlap(basis: &impl Basis) -> f64 {
    basis
        .constants(Kind::Scaling)
        .overlap
        .max(basis.constants(Kind::Wavelet).overlap)
}

/// B, kappa and sigma_0, checked as by [`Bounds::new`].
impl TryFrom<[f64; 3]> for Bounds {
    type Error = Error;

    fn try_from([radius, excess_smoothness, least_noise]: [f64; 3]) -> Result<Self, Error> {
        Self::new(radius, excess_smoothness, least_noise)
    }
}

/// B, kappa and sigma_0.
impl From<Bounds> for [f64; 3] {
    fn from(bounds: Bounds) -> Self {
        [bounds.radius, bounds.excess_smoothness, bounds.least_noise]
    }
}
