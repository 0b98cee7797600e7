//! The weights that a pool starts from.

use crate::Error;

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
pub struct Prior(Vec<f64>);

impl Prior {
    pub(crate) fn experts(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn shares(self) -> Result<Vec<f64>, Error> {
        let given = self.0;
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

impl From<usize> for Prior {
    fn from(experts: usize) -> Self {
        Self(vec![1.0; experts])
    }
}

impl From<Vec<f64>> for Prior {
    fn from(weights: Vec<f64>) -> Self {
        Self(weights)
    }
}

impl From<&[f64]> for Prior {
    fn from(weights: &[f64]) -> Self {
        Self(weights.to_vec())
    }
}

impl<const N: usize> From<[f64; N]> for Prior {
    fn from(weights: [f64; N]) -> Self {
        Self(weights.to_vec())
    }
}
