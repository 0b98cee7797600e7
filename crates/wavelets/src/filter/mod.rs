//! Two-channel filters, orthogonal and biorthogonal.

mod coiflet;
mod daubechies;

use std::f64::consts::SQRT_2;
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, check_finite, check_parameter, check_range};
use crate::kind::Kind;
use crate::linear::{add_scaled, dot};
use crate::quadrature::legendre_at;

/// How far a user's filter may be from orthonormal. Printed tables have about 12 digits.
const TOLERANCE: f64 = 1e-9;

/// The low-pass and high-pass filters of a wavelet.
///
/// The built-in families are computed in double-double arithmetic and rounded once, so they
/// reconstruct to rounding error at every order. Names, order and signs are those of PyWavelets.
/// All are orthogonal but the two CDF filters, which serve transforms and denoising and give no basis.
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
    dual_low: Vec<f64>,
    dual_high: Vec<f64>,
}

impl Filter {
    /// The name of every filter that is not built in.
    pub(crate) const CUSTOM: &str = "custom";

    /// The Haar filter, `haar`, which has the taps of `db1`.
    pub fn haar() -> Self {
        Self::orthogonal("haar".into(), vec![SQRT_2 / 2.0; 2])
    }

    /// Daubechies' minimum-phase filter with 1 to 20 vanishing moments, `db1` to `db20`.
    pub fn daubechies(vanishing_moments: usize) -> Result<Self, Error> {
        check_range("the order of a Daubechies filter", vanishing_moments, 1, 20)?;
        let taps = daubechies::minimum_phase(vanishing_moments);
        Ok(Self::orthogonal(format!("db{vanishing_moments}"), taps))
    }

    /// The least asymmetric filter with 2 to 10 vanishing moments, `sym2` to `sym10`.
    pub fn symlet(vanishing_moments: usize) -> Result<Self, Error> {
        check_range("the order of a symlet", vanishing_moments, 2, 10)?;
        let taps = daubechies::least_asymmetric(vanishing_moments);
        Ok(Self::orthogonal(format!("sym{vanishing_moments}"), taps))
    }

    /// The coiflet of order 1 to 5, `coif1` to `coif5`, with `2 * order` vanishing moments.
    pub fn coiflet(order: usize) -> Result<Self, Error> {
        check_range("the order of a coiflet", order, 1, 5)?;
        Ok(Self::orthogonal(
            format!("coif{order}"),
            coiflet::taps(order),
        ))
    }

    /// The 5/3 filter of Cohen, Daubechies and Feauveau, `bior2.2` or `cdf5/3`: symmetric and
    /// biorthogonal, with 2 vanishing moments. It is computed in floats, and so is not the integer
    /// transform of lossless JPEG 2000.
    pub fn cdf53() -> Self {
        Self::biorthogonal("bior2.2".into(), daubechies::symmetric_pair(2, &[]))
    }

    /// The 9/7 filter of Cohen, Daubechies and Feauveau, `bior4.4` or `cdf9/7`: symmetric and
    /// biorthogonal, with 4 vanishing moments. Lossy JPEG 2000 uses it.
    pub fn cdf97() -> Self {
        Self::biorthogonal("bior4.4".into(), daubechies::symmetric_pair(4, &[0]))
    }

    /// Your own orthogonal filter, named `custom`, from its low-pass taps (PyWavelets' `rec_lo`).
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
        Ok(Self::orthogonal(Self::CUSTOM.into(), low_pass.to_vec()))
    }

    fn orthogonal(name: String, low: Vec<f64>) -> Self {
        Self::biorthogonal(name, [low.clone(), low])
    }

    fn biorthogonal(name: String, [low, dual_low]: [Vec<f64>; 2]) -> Self {
        // Each high-pass filter is the other side's low-pass one, backwards with alternating signs.
        let [dual_high, high] = [&low, &dual_low].map(|taps| {
            let signs = [1.0, -1.0].iter().cycle();
            taps.iter()
                .rev()
                .zip(signs)
                .map(|(tap, sign)| tap * sign)
                .collect()
        });
        Self {
            name,
            low,
            high,
            dual_low,
            dual_high,
        }
    }

    /// The same orthogonal filter backwards, whose scaling function is the mirror image.
    pub(crate) fn reversed(&self) -> Self {
        Self::orthogonal(self.name.clone(), self.low.iter().rev().copied().collect())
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

    /// The low-pass taps of the forward transform: PyWavelets' `dec_lo`, backwards. For an
    /// orthogonal filter they are [`low_pass`](Self::low_pass).
    pub fn dual_low_pass(&self) -> &[f64] {
        &self.dual_low
    }

    /// The high-pass taps of the forward transform: PyWavelets' `dec_hi`, backwards.
    pub fn dual_high_pass(&self) -> &[f64] {
        &self.dual_high
    }

    /// Whether the forward and the inverse transform have the same taps.
    pub fn is_orthogonal(&self) -> bool {
        self.low == self.dual_low
    }

    /// The deviation of white noise of deviation 1 in the approximation and in the detail of a line,
    /// after `level` steps.
    pub(crate) fn noise_gains(&self, level: u32) -> [f64; 2] {
        if self.is_orthogonal() {
            return [1.0; 2];
        }
        // Each step filters the noise's autocovariance, and keeps its even lags.
        let step = |covariance: &[f64], taps: &[f64]| -> Vec<f64> {
            let at_lag = |lag: usize| {
                let pairs = (0..taps.len()).flat_map(|i| (0..taps.len()).map(move |j| (i, j)));
                let term = |(i, j): (usize, usize)| {
                    Some(taps[i] * taps[j] * covariance.get((2 * lag + i).abs_diff(j))?)
                };
                pairs.filter_map(term).sum()
            };
            (0..taps.len()).map(at_lag).collect()
        };
        let covariance =
            (1..level).fold(vec![1.0], |covariance, _| step(&covariance, &self.dual_low));
        [&self.dual_low, &self.dual_high].map(|taps| step(&covariance, taps)[0].sqrt())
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
            _ if ["bior2.2", "cdf5/3"].contains(&name) => Ok(Self::cdf53()),
            _ if ["bior4.4", "cdf9/7"].contains(&name) => Ok(Self::cdf97()),
            ("haar", _) if order.is_empty() => Ok(Self::haar()),
            ("db", Ok(order)) => Self::daubechies(order),
            ("sym", Ok(order)) => Self::symlet(order),
            ("coif", Ok(order)) => Self::coiflet(order),
            _ => Err(Error::UnknownName {
                what: "filter",
                name: name.into(),
                expected: "haar, db1 to db20, sym2 to sym10, coif1 to coif5, bior2.2 or bior4.4",
            }),
        }
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.name)
    }
}
