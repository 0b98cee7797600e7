//! Transforms of sampled signals, stored in row-major order.

mod boundary;
mod dwt;
mod kernel;
mod line;
mod step;
mod undecimated;

use std::fmt::Debug;
use std::ops::Range;

pub use boundary::Boundary;
pub use dwt::Dwt;
pub use undecimated::Undecimated;

use crate::error::{
    Error, check_finite, check_length, check_level, check_overflow, check_parameter, check_range,
};

/// The type of a signal's samples: `f32` or `f64`. This trait is sealed.
pub trait Sample: kernel::Float + Debug + Send + Sync + 'static {}

impl Sample for f32 {}
impl Sample for f64 {}

/// Where one array of coefficients lies among all those of a transform.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Band {
    /// The number of steps that led to it: 1 for the finest details.
    pub level: u32,
    /// The binary digits say which of the transformed axes went through the high-pass filter, the
    /// first highest. So 0 is the approximation, and in two dimensions 1, 2 and 3 are PyWavelets'
    /// `ad` (`cV`), `da` (`cH`) and `dd` (`cD`).
    pub orientation: usize,
    /// The shape of the array, which is stored in row-major order.
    pub shape: Vec<usize>,
    /// Its place among the coefficients.
    pub range: Range<usize>,
}

/// The methods that both plans have, written once. A trait would make every user import it.
macro_rules! plan_methods {
    () => {
        /// The number of samples in a signal.
        pub fn signal_len(&self) -> usize {
            volume(&self.shapes[0])
        }

        /// The number of coefficients in all bands.
        pub fn coefficient_len(&self) -> usize {
            self.coefficient_len
        }

        /// The bands, in their stored order.
        pub fn bands(&self) -> impl Iterator<Item = super::Band> {
            super::bands(&self.shapes, self.axes.len())
        }

        /// [`forward`](Self::forward) into a new vector.
        pub fn decompose(&mut self, signal: &[T]) -> Result<Vec<T>, Error> {
            let mut coefficients = try_zeros(self.coefficient_len as f64)?;
            self.forward(signal, &mut coefficients)?;
            Ok(coefficients)
        }

        /// [`inverse`](Self::inverse) into a new vector.
        pub fn reconstruct(&mut self, coefficients: &[T]) -> Result<Vec<T>, Error> {
            let mut signal = try_zeros(self.signal_len() as f64)?;
            self.inverse(coefficients, &mut signal)?;
            Ok(signal)
        }
    };
}
use plan_methods;

/// The bands in their stored order, given the shape of the signal and of each level's bands, and
/// the number of axes that are transformed.
fn bands(shapes: &[Vec<usize>], axes: usize) -> impl Iterator<Item = Band> {
    let levels = shapes.len() - 1;
    let details = (1..=levels)
        .rev()
        .flat_map(move |level| (1..1 << axes).map(move |orientation| (level, orientation)));
    std::iter::once((levels, 0))
        .chain(details)
        .scan(0, |end, (level, orientation)| {
            let start = *end;
            *end += volume(&shapes[level]);
            Some(Band {
                level: level as u32,
                orientation,
                shape: shapes[level].clone(),
                range: start..*end,
            })
        })
}

/// The number of coefficients in all of [`bands`], which is refused if no array could hold it.
fn coefficient_len(shapes: &[Vec<usize>], axes: usize) -> Result<usize, Error> {
    let details: f64 = shapes[1..].iter().map(|shape| rough_volume(shape)).sum();
    let orientations = (axes as f64).exp2() - 1.0;
    let values = rough_volume(&shapes[shapes.len() - 1]) + orientations * details;
    if values < MAX_VALUES {
        Ok(values as usize)
    } else {
        Err(Error::TooLarge { values })
    }
}

/// Below this, a float counts exactly and a `usize` does not overflow.
const MAX_VALUES: f64 = (usize::MAX >> (usize::BITS / 4 - 4)) as f64;

/// The low-pass and high-pass weight of each tap, at the signal's precision.
fn pair_taps<T: Sample>(low: &[f64], high: &[f64]) -> Vec<[T; 2]> {
    low.iter()
        .zip(high)
        .map(|(&low, &high)| [low, high].map(T::narrow))
        .collect()
}

fn volume(shape: &[usize]) -> usize {
    shape.iter().product()
}

pub(crate) fn rough_volume(shape: &[usize]) -> f64 {
    shape.iter().map(|&length| length as f64).product()
}

/// A level has a band for each subset of the axes, so no more would fit in memory.
const MAX_AXES: usize = 24;

pub(crate) fn all_axes(shape: &[usize]) -> Vec<usize> {
    (0..shape.len()).collect()
}

/// Checks a shape, the axes to transform and a number of levels, and returns the number of samples.
pub(crate) fn check_shape(shape: &[usize], axes: &[usize], levels: u32) -> Result<usize, Error> {
    if shape.is_empty() || shape.contains(&0) {
        return Err(Error::Empty);
    }
    check_range("the number of axes", shape.len(), 1, MAX_AXES)?;
    check_range("the number of chosen axes", axes.len(), 1, shape.len())?;
    for (index, &axis) in axes.iter().enumerate() {
        check_range("a chosen axis", axis, 0, shape.len() - 1)?;
        let increasing = index == 0 || axes[index - 1] < axis;
        check_parameter(
            "a chosen axis",
            axis as f64,
            increasing,
            "greater than the one before it",
        )?;
    }
    let values = rough_volume(shape);
    if values >= MAX_VALUES {
        return Err(Error::TooLarge { values });
    }
    let longest = axes
        .iter()
        .fold(2, |longest, &axis| shape[axis].max(longest));
    check_level(levels, 0, longest.next_power_of_two().ilog2())?;
    Ok(volume(shape))
}

/// Checks that `values` are finite and as many as `expected`.
pub(crate) fn check_input<T: Sample>(
    what: &'static str,
    expected: usize,
    values: &[T],
) -> Result<Headroom, Error> {
    check_length(what, expected, values.len())?;
    if kernel::all_moderate(values) {
        return Ok(Headroom::Ample);
    }
    check_finite(what, values).map(|()| Headroom::Scant)
}

/// Whether a transform of some input could overflow. Ordinary input is spared a second pass.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Headroom {
    /// The input is far below the largest float.
    Ample,
    /// The output has to be checked.
    Scant,
}

impl Headroom {
    fn check<T: Sample>(self, output: &[T]) -> Result<(), Error> {
        match self {
            Self::Ample => Ok(()),
            Self::Scant => check_overflow(output),
        }
    }
}
