//! Shrinking coefficients, and choosing by how much.

use crate::error::{Error, check_finite, check_non_negative};
use crate::transform::Sample;

/// What becomes of a coefficient `x` beyond the threshold `t`. Those with `|x| ≤ t` become 0.
///
/// ```
/// let mut values = [-4.0, 1.0, 8.0];
/// wavelets::Shrinkage::Garrote.apply(&mut values, 2.0)?;
/// assert_eq!(values, [-3.0, 0.0, 7.5]);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Shrinkage {
    /// It moves towards 0 by `t`.
    Soft,
    /// It stays as it is.
    Hard,
    /// It becomes `x − t²/x`: continuous like `Soft`, and nearly unbiased far out like `Hard`.
    Garrote,
}

impl Shrinkage {
    /// Shrinks `values` in place.
    ///
    /// # Errors
    /// The values must be finite, and the threshold finite and not negative.
    pub fn apply<T: Sample>(self, values: &mut [T], threshold: f64) -> Result<(), Error> {
        check_non_negative("the threshold", threshold)?;
        check_finite("the band", values)?;
        for value in values {
            let x: f64 = (*value).into();
            *value = T::narrow(match self {
                _ if x.abs() <= threshold => 0.0,
                Self::Soft => x - threshold.copysign(x),
                Self::Hard => x,
                Self::Garrote => x - threshold * (threshold / x),
            });
        }
        Ok(())
    }
}

/// A rule that chooses the threshold of a band, for Gaussian noise of deviation `σ`.
///
/// `Sure` and `Bayes` are derived for [`Shrinkage::Soft`], and are too low for `Hard`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Threshold {
    /// `σ √(2 ln n)` for a signal of `n` samples, which pure noise seldom exceeds (VisuShrink).
    Universal,
    /// The minimiser of Stein's unbiased risk estimate, up to the band's own universal threshold.
    /// That one is used when the band is too sparse for the estimate (SureShrink).
    Sure,
    /// `σ² / σ_x`, where `σ_x²` is the band's mean square less `σ²` (BayesShrink).
    Bayes,
}

impl Threshold {
    /// The threshold for a `band` of a signal of `samples` samples with deviation `noise`.
    ///
    /// # Errors
    /// The band must be finite and not empty, and the noise finite and not negative.
    pub fn select<T: Sample>(self, band: &[T], noise: f64, samples: usize) -> Result<f64, Error> {
        check_non_negative("the noise", noise)?;
        check_finite("the band", band)?;
        if band.is_empty() || samples == 0 {
            return Err(Error::Empty);
        }
        if noise == 0.0 {
            return Ok(0.0);
        }
        let squares = band.iter().map(|&value| (value.into() / noise).powi(2));
        let excess = || squares.clone().sum::<f64>() / band.len() as f64 - 1.0;
        let count = band.len() as f64;
        let deviations = match self {
            Self::Universal => universal(samples),
            Self::Sure if excess() <= count.log2().powf(1.5) / count.sqrt() => {
                universal(band.len())
            }
            Self::Sure => minimize_sure(squares.collect()),
            Self::Bayes if excess() > 0.0 => excess().sqrt().recip(),
            Self::Bayes => {
                return Ok(band
                    .iter()
                    .fold(0.0, |most, &value| value.into().abs().max(most)));
            }
        };
        Ok(noise * deviations)
    }
}

fn universal(count: usize) -> f64 {
    (2.0 * (count as f64).ln()).sqrt()
}

/// The estimate is `n − 2 #{x² ≤ t²} + Σ min(x², t²)`, which is least at 0 or at some `|x|`.
fn minimize_sure(mut squares: Vec<f64>) -> f64 {
    let count = squares.len();
    let limit = universal(count).powi(2);
    squares.retain(|&square| square <= limit);
    squares.sort_unstable_by(f64::total_cmp);
    let (mut best, mut least, mut sum) = (0.0, 0.0, 0.0);
    for (below, square) in (1..).zip(squares) {
        sum += square;
        let risk = sum + (count - below) as f64 * square - 2.0 * below as f64;
        if risk < least {
            (best, least) = (square, risk);
        }
    }
    best.sqrt()
}

/// The deviation of Gaussian noise, from the median size of the finest `details`.
///
/// # Errors
/// The details must be finite and not empty.
pub fn estimate_noise<T: Sample>(details: &[T]) -> Result<f64, Error> {
    const NORMAL_QUARTILE: f64 = 0.674_489_750_196_081_7;
    check_finite("the band", details)?;
    let last = details.len().checked_sub(1).ok_or(Error::Empty)?;
    let mut sizes: Vec<f64> = details.iter().map(|&value| value.into().abs()).collect();
    let middle = [last / 2, last.div_ceil(2)]
        .map(|rank| *sizes.select_nth_unstable_by(rank, f64::total_cmp).1);
    Ok(middle[0].midpoint(middle[1]) / NORMAL_QUARTILE)
}
