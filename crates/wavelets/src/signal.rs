//! The test signals of Donoho and Johnstone.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, check_finite, try_zeros};

const PLACES: [f64; 11] = [
    0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81,
];
const JUMPS: [f64; 11] = [4.0, -5.0, 3.0, -4.0, 5.0, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2];
const HEIGHTS: [f64; 11] = [4.0, 5.0, 3.0, 4.0, 5.0, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2];
const WIDTHS: [f64; 11] = [
    0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005,
];

/// Donoho and Johnstone's four functions on `[0, 1]` of uneven smoothness, not rescaled.
///
/// ```
/// use wavelets::Signal;
///
/// assert_eq!(Signal::Blocks.value(0.12)?, 4.0);
/// assert_eq!("doppler".parse::<Signal>()?.sample(1024)?.len(), 1024);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Signal {
    /// Constant between eleven jumps.
    Blocks,
    /// Eleven sharp peaks.
    Bumps,
    /// A sine with two jumps.
    HeaviSine,
    /// A wave whose frequency grows towards 0.
    Doppler,
}

impl Signal {
    /// All the signals.
    pub const ALL: &[Self] = &[Self::Blocks, Self::Bumps, Self::HeaviSine, Self::Doppler];

    /// The value at `t`, which must lie in `[0, 1]`. At a jump it is the mean of the two sides.
    pub fn value(self, t: f64) -> Result<f64, Error> {
        check_finite("the point", &[t])?;
        if !(0.0..=1.0).contains(&t) {
            return Err(Error::OutsideCube { axis: 0, value: t });
        }
        let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
        let block = |i: usize| JUMPS[i] * (1.0 + sign(t - PLACES[i])) / 2.0;
        let bump = |i: usize| HEIGHTS[i] / (1.0 + (t - PLACES[i]).abs() / WIDTHS[i]).powi(4);
        Ok(match self {
            Self::Blocks => (0..PLACES.len()).map(block).sum(),
            Self::Bumps => (0..PLACES.len()).map(bump).sum(),
            Self::HeaviSine => 4.0 * (4.0 * PI * t).sin() - sign(t - 0.3) - sign(0.72 - t),
            Self::Doppler => (t * (1.0 - t)).sqrt() * (TAU * 1.05 / (t + 0.05)).sin(),
        })
    }

    /// The values at `1/count, 2/count, …, 1`, the grid of PyWavelets' `demo_signal`.
    ///
    /// # Errors
    /// The count must be positive, and fit in memory.
    pub fn sample(self, count: usize) -> Result<Vec<f64>, Error> {
        if count == 0 {
            return Err(Error::Empty);
        }
        let mut samples = try_zeros(count as f64)?;
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample = self.value((index + 1) as f64 / count as f64)?;
        }
        Ok(samples)
    }
}

impl FromStr for Signal {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL
            .iter()
            .find(|signal| signal.to_string().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownName {
            what: "signal",
            name: name.into(),
            expected: "Blocks, Bumps, HeaviSine or Doppler",
        })
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}"))
    }
}
