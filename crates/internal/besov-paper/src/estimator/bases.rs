//! The built-in bases, each made once.

use std::sync::OnceLock;

use wavelets::{Filter, Interval};

use super::lattice::MAX_INPUTS;
use crate::error::Error;

/// Wavelets on the interval with 1, 2, 4 and, for one input, 8 vanishing moments.
pub fn standard_bases(dimension: usize) -> Result<&'static [Interval], Error> {
    type Bases = Result<Vec<Interval>, wavelets::Error>;
    static BASES: [OnceLock<Bases>; MAX_INPUTS] = [const { OnceLock::new() }; MAX_INPUTS];
    let Some(bases) = BASES.get(dimension.wrapping_sub(1)) else {
        let reason = format_args!("the wavelet estimator takes 1 to 3 inputs, not {dimension}");
        return Err(wavelets::Error::custom(reason).into());
    };
    let make = || {
        let mut filters = vec![Filter::haar(), Filter::symlet(2)?, Filter::symlet(4)?];
        if dimension == 1 {
            filters.push(Filter::symlet(8)?);
        }
        filters
            .iter()
            .map(|filter| Interval::new(filter, dimension))
            .collect()
    };
    Ok(bases.get_or_init(make).as_ref().map_err(Clone::clone)?)
}

/// The one with four vanishing moments.
pub(super) fn symlets(dimension: usize) -> Result<&'static Interval, Error> {
    Ok(&standard_bases(dimension)?[2])
}
