//! How a signal continues past its ends.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// How a signal `a b c` continues past its ends. Names and results are those of PyWavelets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
    /// `a a | a b c | c c`, with as many coefficients as `Symmetric`.
    Constant,
    /// `b c | a b c | a b`, with as many coefficients as `Symmetric`.
    Periodic,
    /// The line through the last two samples, with as many coefficients as `Symmetric`.
    Smooth,
    /// `−b −a | a b c | −c −b`, with as many coefficients as `Symmetric`.
    Antisymmetric,
    /// `2a−c 2a−b | a b c | 2c−b 2c−a`, with as many coefficients as `Symmetric`.
    Antireflect,
}

/// The most samples that a value of the continued signal is combined from.
pub(super) const TERMS: usize = 3;

impl Boundary {
    /// All the boundaries.
    pub const ALL: &[Self] = &[
        Self::Periodization,
        Self::Symmetric,
        Self::Reflect,
        Self::Zero,
        Self::Constant,
        Self::Periodic,
        Self::Smooth,
        Self::Antisymmetric,
        Self::Antireflect,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Periodization => "periodization",
            Self::Symmetric => "symmetric",
            Self::Reflect => "reflect",
            Self::Zero => "zero",
            Self::Constant => "constant",
            Self::Periodic => "periodic",
            Self::Smooth => "smooth",
            Self::Antisymmetric => "antisymmetric",
            Self::Antireflect => "antireflect",
        }
    }

    /// The value at `index` of the continued signal, as the places and weights of samples. Only
    /// a boundary that [`extrapolates`](Self::extrapolates) has a weight after the first.
    #[inline(always)]
    pub(crate) fn terms(self, index: isize, length: usize) -> [(usize, f64); TERMS] {
        let single = |place: isize, weight: f64| [(place as usize, weight), (0, 0.0), (0, 0.0)];
        let (length, last) = (length as isize, length as isize - 1);
        if (0..length).contains(&index) {
            return single(index, 1.0);
        }
        // The place in a signal that alternates with its mirror image, and -1 in the image.
        let mirrored = |period: isize, sum: isize| match index.rem_euclid(period) {
            within if within < length => (within, 1.0),
            within => (sum - within, -1.0),
        };
        match self {
            Self::Zero => single(0, 0.0),
            Self::Periodization => single(index.rem_euclid(length + length % 2).min(last), 1.0),
            Self::Periodic => single(index.rem_euclid(length), 1.0),
            Self::Symmetric => single(mirrored(2 * length, 2 * length - 1).0, 1.0),
            Self::Antisymmetric => {
                let (place, sign) = mirrored(2 * length, 2 * length - 1);
                single(place, sign)
            }
            _ if length == 1 => single(0, 1.0),
            Self::Constant => single(index.clamp(0, last), 1.0),
            Self::Reflect => single(mirrored(2 * last, 2 * last).0, 1.0),
            Self::Smooth => {
                let left = index.clamp(0, last - 1);
                let (position, left) = ((index - left) as f64, left as usize);
                [(left, 1.0 - position), (left + 1, position), (0, 0.0)]
            }
            Self::Antireflect => {
                // Each period adds twice the rise from the first sample to the last.
                let (place, sign) = mirrored(2 * last, 2 * last);
                let rises = 2.0 * index.div_euclid(2 * last) as f64;
                [
                    (place as usize, sign),
                    (0, -rises),
                    (last as usize, rises + 1.0 - sign),
                ]
            }
        }
    }

    /// Whether the continued signal grows beyond the samples.
    #[inline]
    pub(super) fn extrapolates(self) -> bool {
        matches!(self, Self::Smooth | Self::Antireflect)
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
            .iter()
            .copied()
            .find(|boundary| boundary.name() == name);
        found.ok_or_else(|| Error::UnknownName {
            what: "boundary",
            name: name.into(),
            expected: "periodization, symmetric, reflect, zero, constant, periodic, smooth, \
                       antisymmetric or antireflect",
        })
    }
}

impl fmt::Display for Boundary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
