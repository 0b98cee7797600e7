//! Checks on what a file holds, each of which names the part that fails.

use std::ops::RangeInclusive;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;

pub(super) type Result<T> = std::result::Result<T, Error>;

pub(super) fn intact(holds: bool, part: &'static str) -> Result<()> {
    holds.then_some(()).ok_or(Error::Damaged(part))
}

pub(super) fn finite<'a>(
    numbers: impl IntoIterator<Item = &'a f64>,
    part: &'static str,
) -> Result<()> {
    intact(numbers.into_iter().all(|number| number.is_finite()), part)
}

pub(super) fn within(number: f64, range: RangeInclusive<f64>, part: &'static str) -> Result<f64> {
    intact(range.contains(&number), part).map(|()| number)
}

/// Exactly `N` finite numbers.
pub(super) fn array<const N: usize>(numbers: &[f64], part: &'static str) -> Result<[f64; N]> {
    finite(numbers, part)?;
    numbers.try_into().map_err(|_| Error::Damaged(part))
}

pub(super) fn encode(state: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(state).expect("plain data can be written to a vector")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8], part: &'static str) -> Result<T> {
    match postcard::take_from_bytes(bytes) {
        Ok((state, [])) => Ok(state),
        _ => Err(Error::Damaged(part)),
    }
}
