//! The weights that a pool starts from.

use crate::Error;
use crate::error::check_setting;

/// The weights that a pool starts from: a number of equal experts, or a positive weight for each.
///
/// Constructors take anything that converts to it, check it, and scale it to sum to 1.
///
/// ```
/// use experts::{Aggregator, Boa};
///
/// assert_eq!(Boa::new(2)?.weights(), [0.5, 0.5]);
/// assert!((Boa::new([3.0, 1.0])?.weights()[0] - 0.75).abs() < 1e-15);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Prior(Kind);

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Kind {
    /// Only the count, so that one too large for memory is an error and not an abort.
    Equal(usize),
    Given(Vec<f64>),
}

impl Prior {
    pub(crate) fn experts(&self) -> usize {
        match &self.0 {
            Kind::Equal(experts) => *experts,
            Kind::Given(weights) => weights.len(),
        }
    }

    pub(crate) fn shares(self) -> Result<Vec<f64>, Error> {
        let given = match self.0 {
            Kind::Equal(experts) => filled(experts, experts, 1.0)?,
            Kind::Given(weights) => weights,
        };
        let refuse = |expert: usize| Error::Prior {
            expert,
            value: given[expert],
        };
        if let Some(expert) = given.iter().position(|w| !(*w > 0.0 && w.is_finite())) {
            return Err(refuse(expert));
        }
        let largest = given
            .iter()
            .copied()
            .reduce(f64::max)
            .ok_or(Error::NoExperts)?;
        let total: f64 = given.iter().map(|weight| weight / largest).sum();
        let shares: Vec<f64> = given
            .iter()
            .map(|weight| weight / largest / total)
            .collect();
        match shares.iter().position(|share| !share.is_normal()) {
            Some(expert) => Err(refuse(expert)),
            None => Ok(shares),
        }
    }
}

/// `length` copies of `value`, or an error if so many `experts` need more memory than there is.
pub(crate) fn filled(experts: usize, length: usize, value: f64) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    let fits = values.try_reserve_exact(length).is_ok();
    check_setting(
        "number of experts",
        experts as f64,
        fits,
        "small enough to fit in memory",
    )?;
    values.resize(length, value);
    Ok(values)
}

/// Checks that loaded weights are positive, and sum to 1 but for rounding.
#[cfg(feature = "serde")]
pub(crate) fn check_saved_prior(prior: &[f64]) -> Result<(), Error> {
    use crate::rule::check_saved;

    check_saved("prior weights", prior, prior.len(), f64::MIN_POSITIVE..=1.0)?;
    check_saved(
        "total prior",
        &[prior.iter().sum()],
        1,
        1.0 - 1e-8..=1.0 + 1e-8,
    )
}

impl From<usize> for Prior {
    fn from(experts: usize) -> Self {
        Self(Kind::Equal(experts))
    }
}

impl From<Vec<f64>> for Prior {
    fn from(weights: Vec<f64>) -> Self {
        Self(Kind::Given(weights))
    }
}

impl From<&[f64]> for Prior {
    fn from(weights: &[f64]) -> Self {
        weights.to_vec().into()
    }
}

impl<const N: usize> From<[f64; N]> for Prior {
    fn from(weights: [f64; N]) -> Self {
        weights.to_vec().into()
    }
}
