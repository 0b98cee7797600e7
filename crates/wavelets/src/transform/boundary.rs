//! How a signal continues past its ends.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// How a signal `a b c` continues past its ends. Names and results are those of PyWavelets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Periodic, with `⌈n/2⌉` coefficients a band: an odd length first repeats its last sample.
    /// On even lengths the transform is orthogonal. MATLAB calls this `per`.
    Periodization,
    /// `b a | a b c | c b`, with `⌊(n + taps − 1)/2⌋` coefficients a band.
    Symmetric,
    /// `c b | a b c | b a`, with as many coefficients as `Symmetric`.
    Reflect,
    /// `0 0 | a b c | 0 0`, with as many coefficients as `Symmetric`.
    Zero,
}

impl Boundary {
    const ALL: [Self; 4] = [
        Self::Periodization,
        Self::Symmetric,
        Self::Reflect,
        Self::Zero,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Periodization => "periodization",
            Self::Symmetric => "symmetric",
            Self::Reflect => "reflect",
            Self::Zero => "zero",
        }
    }

    /// The sample that stands at `index` of the continued signal, or `None` for a zero.
    #[inline]
    pub(crate) fn source(self, index: isize, length: usize) -> Option<usize> {
        if (0..length as isize).contains(&index) {
            return Some(index as usize);
        }
        let within = |period: usize| index.rem_euclid(period as isize) as usize;
        let mirrored = |period: usize, sum: usize| within(period).min(sum - within(period));
        match self {
            Self::Periodization => Some(within(length + length % 2).min(length - 1)),
            Self::Symmetric => Some(mirrored(2 * length, 2 * length - 1)),
            Self::Reflect if length == 1 => Some(0),
            Self::Reflect => Some(mirrored(2 * length - 2, 2 * length - 2)),
            Self::Zero => None,
        }
    }

    /// The length of each band after one step.
    pub(super) fn band_length(self, length: usize, taps: usize) -> usize {
        match self {
            Self::Periodization => length.div_ceil(2),
            _ => (length + taps - 1) / 2,
        }
    }

    /// Coefficient `k` reads the samples from `2k − lead` on.
    pub(super) fn lead(self, taps: usize) -> usize {
        match self {
            Self::Periodization => taps / 2 - 1,
            _ => taps - 2,
        }
    }
}

impl FromStr for Boundary {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL
            .into_iter()
            .find(|boundary| boundary.name() == name);
        found.ok_or_else(|| Error::UnknownName {
            what: "boundary",
            name: name.into(),
            expected: "periodization, symmetric, reflect or zero",
        })
    }
}

impl fmt::Display for Boundary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
