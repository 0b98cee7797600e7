//! Orthogonal two-channel filters.

mod coiflet;
mod daubechies;

use std::f64::consts::SQRT_2;
use std::fmt;
use std::str::FromStr;

use crate::basis::Kind;
use crate::error::{Error, check_finite, check_parameter, check_range};
use crate::linear::{add_scaled, dot};
use crate::quadrature::legendre_at;

/// How far a user's filter may be from orthonormal. Printed tables have about 12 digits.
const TOLERANCE: f64 = 1e-9;

/// The low-pass and high-pass filters of an orthogonal wavelet.
///
/// The built-in families are computed in double-double arithmetic and rounded once, so they are
/// orthonormal to rounding error at every order. Names, order and signs are those of PyWavelets.
///
/// ```
/// use wavelets::Filter;
///
/// let filter: Filter = "db2".parse()?;
/// assert_eq!(filter, Filter::daubechies(2)?);
/// assert!((filter.low_pass()[0] - (1.0 + 3f64.sqrt()) / 32f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Filter {
    name: String,
    low: Vec<f64>,
    high: Vec<f64>,
}

impl Filter {
    /// The Haar filter, `haar`, which has the taps of `db1`.
    pub fn haar() -> Self {
        Self::named("haar".into(), vec![SQRT_2 / 2.0; 2])
    }

    /// Daubechies' minimum-phase filter with 1 to 20 vanishing moments, `db1` to `db20`.
    pub fn daubechies(vanishing_moments: usize) -> Result<Self, Error> {
        check_range("the order of a Daubechies filter", vanishing_moments, 1, 20)?;
        let taps = daubechies::minimum_phase(vanishing_moments);
        Ok(Self::named(format!("db{vanishing_moments}"), taps))
    }

    /// The least asymmetric filter with 2 to 10 vanishing moments, `sym2` to `sym10`.
    pub fn symlet(vanishing_moments: usize) -> Result<Self, Error> {
        check_range("the order of a symlet", vanishing_moments, 2, 10)?;
        let taps = daubechies::least_asymmetric(vanishing_moments);
        Ok(Self::named(format!("sym{vanishing_moments}"), taps))
    }

    /// The coiflet of order 1 to 5, `coif1` to `coif5`, with `2 * order` vanishing moments.
    pub fn coiflet(order: usize) -> Result<Self, Error> {
        check_range("the order of a coiflet", order, 1, 5)?;
        Ok(Self::named(format!("coif{order}"), coiflet::taps(order)))
    }

    /// Your own filter, named `custom`, from its low-pass taps (PyWavelets' `rec_lo`).
    ///
    /// # Errors
    /// The taps must be finite and even in number. To within 1e-9, they must be orthonormal to
    /// their even shifts and sum to √2.
    pub fn new(low_pass: &[f64]) -> Result<Self, Error> {
        if low_pass.is_empty() || !low_pass.len().is_multiple_of(2) {
            return Err(Error::FilterLength(low_pass.len()));
        }
        check_finite("the filter", low_pass)?;
        for shift in (0..low_pass.len()).step_by(2) {
            let product = dot(low_pass, &low_pass[shift..]);
            if (product - f64::from(shift == 0)).abs() > TOLERANCE {
                return Err(Error::NotOrthonormal { shift, product });
            }
        }
        let sum: f64 = low_pass.iter().sum();
        check_parameter(
            "the sum of the taps",
            sum,
            (sum - SQRT_2).abs() <= TOLERANCE,
            "the square root of 2",
        )?;
        Ok(Self::named("custom".into(), low_pass.to_vec()))
    }

    fn named(name: String, low: Vec<f64>) -> Self {
        let signs = [1.0, -1.0].iter().cycle();
        let high = low
            .iter()
            .rev()
            .zip(signs)
            .map(|(tap, sign)| tap * sign)
            .collect();
        Self { name, low, high }
    }

    /// The same filter backwards, whose scaling function is the mirror image.
    pub(crate) fn reversed(&self) -> Self {
        Self::named(self.name.clone(), self.low.iter().rev().copied().collect())
    }

    /// The name, such as `db4`. A built-in filter's name parses back to it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The taps `h` of `φ(x) = √2 Σ h[k] φ(2x − k)`: PyWavelets' `rec_lo`.
    pub fn low_pass(&self) -> &[f64] {
        &self.low
    }

    /// The taps `g` of `ψ(x) = √2 Σ g[k] φ(2x − k)`: PyWavelets' `rec_hi`.
    pub fn high_pass(&self) -> &[f64] {
        &self.high
    }

    /// The number of vanishing moments of ψ, measured from the taps.
    pub fn vanishing_moments(&self) -> usize {
        // Legendre polynomials keep the first moment that does not vanish far above rounding.
        let most = self.high.len() / 2;
        let mut moments = vec![0.0; most];
        for (index, &tap) in self.high.iter().enumerate() {
            let position = index as f64 / (self.high.len() - 1) as f64;
            add_scaled(&mut moments, tap, &legendre_at(position, most));
        }
        moments
            .iter()
            .take_while(|moment| moment.abs() < 10.0 * TOLERANCE)
            .count()
    }

    /// The most levels of a transform of `length` samples that leave some coefficient untouched
    /// by the boundary: PyWavelets' `dwt_max_level`, and its default depth.
    pub fn useful_levels(&self, length: usize) -> u32 {
        (length / (self.low.len() - 1)).checked_ilog2().unwrap_or(0)
    }

    pub(crate) fn taps(&self, kind: Kind) -> &[f64] {
        match kind {
            Kind::Scaling => &self.low,
            Kind::Wavelet => &self.high,
        }
    }

    pub(crate) fn unsuitable(&self, reason: &'static str) -> Error {
        Error::UnsuitableFilter {
            name: self.name.clone(),
            reason,
        }
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let (family, order) =
            name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        match (family, order.parse()) {
            ("haar", _) if order.is_empty() => Ok(Self::haar()),
            ("db", Ok(order)) => Self::daubechies(order),
            ("sym", Ok(order)) => Self::symlet(order),
            ("coif", Ok(order)) => Self::coiflet(order),
            _ => Err(Error::UnknownName {
                what: "filter",
                name: name.into(),
                expected: "haar, db1 to db20, sym2 to sym10 or coif1 to coif5",
            }),
        }
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.name)
    }
}
