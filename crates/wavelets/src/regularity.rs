//! A numerical check of the paper's definition of an S-regular wavelet basis.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::error::{Error, check_range};
use crate::kind::Kind;
use crate::linear::{add_scaled, dot, max_difference};
use crate::quadrature::legendre_at;
use crate::wavelet::{MAX_TAPS, Wavelet};

/// What was measured of conditions D.1 to D.3 of an `S`-regular basis, on the real line. Tensor
/// products inherit all three.
///
/// Moments are taken against Legendre polynomials scaled to the support. They span the same
/// space as the paper's monomials, and keep every error on the scale of 1. Integrals are exact
/// up to rounding, and suprema are taken on a grid.
///
/// ```
/// use wavelets::{Filter, Regularity, Wavelet};
///
/// let db3 = Wavelet::new(&Filter::daubechies(3)?)?;
/// assert!(Regularity::check(&db3, 3)?.holds());
/// assert!(!Regularity::check(&db3, 4)?.holds());
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Regularity {
    /// D.1: the distance of `∫ φ` from 1.
    pub mass_error: f64,
    /// D.1: the largest moment of ψ below degree `S`.
    pub moment_error: f64,
    /// D.1: the largest error of the projection kernel `K` on a polynomial below degree `S`.
    pub kernel_error: f64,
    /// D.2: `M_φ`.
    pub m_phi: f64,
    /// D.2: `M_ψ`.
    pub m_psi: f64,
    /// D.3: the largest value of the kernels of φ and ψ, which is on their diagonal.
    pub kernel_bound: f64,
    /// D.3: both kernels vanish this far from the diagonal, so an indicator dominates them.
    pub kernel_radius: f64,
}

/// The points of a cell at which the kernels are examined.
const POINTS: u32 = 256;

impl Regularity {
    /// Measures the conditions for `S = order`, which must be from 1 to 32.
    pub fn check(wavelet: &Wavelet, order: usize) -> Result<Self, Error> {
        check_range("the regularity", order, 1, 32)?;
        let (width, rule) = (wavelet.width(), wavelet.cell_rule(order));
        let radius = width as f64;
        // The integrals of φ(x) against each polynomial at `start + x · stretch`.
        let moments = |start: f64, stretch: f64| {
            let mut sums = vec![0.0; order];
            for (node, weights) in &rule {
                for (cell, &weight) in weights.iter().rev().enumerate() {
                    add_scaled(
                        &mut sums,
                        weight,
                        &legendre_at(start + (cell as f64 + node) * stretch, order),
                    );
                }
            }
            sums
        };

        let mut psi_moments = vec![0.0; order];
        for (shift, tap) in wavelet.filter().high_pass().iter().enumerate() {
            add_scaled(
                &mut psi_moments,
                FRAC_1_SQRT_2 * tap,
                &moments(0.5 * shift as f64 / radius, 0.5 / radius),
            );
        }

        // The translates that meet the unit cell cover [1 − width, width].
        let stretch = 1.0 / (2.0 * radius - 1.0);
        let translates: Vec<_> = (0..width)
            .map(|index| moments(index as f64 * stretch, stretch))
            .collect();
        let (mut kernel_error, mut kernel_bound) = (0.0f64, 0.0f64);
        let (mut phi, mut psi) = ([0.0; MAX_TAPS], [0.0; MAX_TAPS]);
        for t in (0..POINTS).map(|point| f64::from(point) / f64::from(POINTS)) {
            wavelet.translates(Kind::Scaling, t, &mut phi);
            wavelet.translates(Kind::Wavelet, t, &mut psi);
            let mut projected = vec![0.0; order];
            phi.iter()
                .zip(&translates)
                .for_each(|(&value, moments)| add_scaled(&mut projected, value, moments));
            let exact = legendre_at((t + radius - 1.0) * stretch, order);
            kernel_error = kernel_error.max(max_difference(&projected, &exact));
            kernel_bound = kernel_bound.max(dot(&phi, &phi)).max(dot(&psi, &psi));
        }

        Ok(Self {
            mass_error: (moments(0.0, 1.0 / radius)[0] - 1.0).abs(),
            moment_error: max_difference(&psi_moments, &vec![0.0; order]),
            kernel_error,
            m_phi: wavelet.constants(Kind::Scaling).overlap,
            m_psi: wavelet.constants(Kind::Wavelet).overlap,
            kernel_bound,
            kernel_radius: radius,
        })
    }

    /// Whether D.1 holds, to 1e-9. D.2 and D.3 hold for every bounded φ of compact support, and
    /// [`Wavelet::new`] accepts no other.
    pub fn holds(&self) -> bool {
        [self.mass_error, self.moment_error, self.kernel_error]
            .iter()
            .all(|&error| error < 1e-9)
    }
}
