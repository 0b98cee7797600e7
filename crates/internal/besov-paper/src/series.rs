//! A finished sum of scaling functions and wavelets.

use std::collections::BTreeMap;

use wavelets::{Basis, Kind};

use crate::error::Error;

/// The coefficients by level and index. Those left out are zero.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Of the scaling functions.
    pub scaling: BTreeMap<u32, BTreeMap<u64, f64>>,
    /// Of the wavelets.
    pub wavelets: BTreeMap<u32, BTreeMap<u64, f64>>,
}

impl Series {
    pub(crate) fn add(&mut self, kind: Kind, level: u32, index: u64, value: f64) {
        let levels = if kind == Kind::Scaling {
            &mut self.scaling
        } else {
            &mut self.wavelets
        };
        *levels.entry(level).or_default().entry(index).or_default() += value;
    }

    /// The sum at a point of the unit cube.
    pub fn value(&self, basis: &impl Basis, point: &[f64]) -> Result<f64, Error> {
        let mut sum = 0.0;
        for (kind, levels) in [
            (Kind::Scaling, &self.scaling),
            (Kind::Wavelet, &self.wavelets),
        ] {
            for (&level, coefficients) in levels {
                basis.visit(kind, level, point, |index, value| {
                    sum += value * coefficients.get(&index).unwrap_or(&0.0)
                })?;
            }
        }
        Ok(sum)
    }

    /// Whether the basis has its levels, and no sum can overflow.
    pub fn is_valid(&self, basis: &impl Basis) -> bool {
        let moderate = |value: &f64| value.abs() <= ocl::MAX_PREDICTION;
        let mut levels = self.scaling.iter().chain(&self.wavelets);
        levels.all(|(level, coefficients)| {
            basis.levels().contains(level) && coefficients.values().all(moderate)
        })
    }
}
