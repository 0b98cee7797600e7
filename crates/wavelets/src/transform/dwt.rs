//! The multi-level decimated transform.

use std::fmt;

use super::line::Bank;
use super::step::{Bands, Step};
use super::{
    Boundary, Headroom, Sample, all_axes, check_input, check_shape, coefficient_len, plan_methods,
    volume,
};
use crate::error::{Error, check_length, try_zeros};
use crate::filter::Filter;

/// A plan for the multi-level discrete wavelet transform of one shape, in any dimension.
///
/// The plan owns its scratch space, so [`forward`](Self::forward) and [`inverse`](Self::inverse)
/// never allocate. Clone it for each thread. Signals are in row-major order. Coefficients are in
/// one slice: the approximation, then the details from coarse to fine, as [`bands`](Self::bands)
/// lists them. That is PyWavelets' `wavedec` joined end to end, or `ravel_coeffs` of `wavedecn`.
///
/// Vector instructions are chosen at run time, so the last bit can differ between processors.
/// Values so near the largest float that a sum overflows give [`Error::Overflow`].
///
/// ```
/// use wavelets::{Boundary, Dwt, Filter};
///
/// let image: Vec<f32> = (0..35).map(|pixel| pixel as f32).collect();
/// let mut plan = Dwt::new(&Filter::daubechies(2)?, Boundary::Symmetric, &[5, 7], 2)?;
/// let mut coefficients = vec![0.0; plan.coefficient_len()];
/// let mut restored = vec![0.0; plan.signal_len()];
/// plan.forward(&image, &mut coefficients)?;
/// plan.inverse(&coefficients, &mut restored)?;
/// assert!(image.iter().zip(&restored).all(|(a, b)| (a - b).abs() < 1e-4));
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Clone)]
pub struct Dwt<T = f64> {
    bank: Bank<T>,
    /// The axes that are transformed.
    axes: Vec<usize>,
    /// The shape of the signal, then that of each level's bands.
    shapes: Vec<Vec<usize>>,
    coefficient_len: usize,
    /// The approximations between levels: the even levels' and the odd levels'.
    approximations: [Vec<T>; 2],
    scratch: Vec<T>,
}

impl<T: Sample> Dwt<T> {
    /// Plans `levels` steps on signals of the given `shape`. No steps is the identity.
    ///
    /// # Errors
    /// The shape must not be empty. The levels may go on until the longest axis is halved to one
    /// sample, `⌈log₂ n⌉`, and one level is always allowed. See also [`Filter::useful_levels`].
    pub fn new(
        filter: &Filter,
        boundary: Boundary,
        shape: &[usize],
        levels: u32,
    ) -> Result<Self, Error> {
        Self::along(filter, boundary, shape, &all_axes(shape), levels)
    }

    /// As [`new`](Self::new), transforming only the given `axes`. The bands keep the length of
    /// every other axis, as with PyWavelets' argument of that name.
    ///
    /// ```
    /// use wavelets::{Boundary, Dwt, Filter};
    ///
    /// // The rows and columns of a colour image, and not its channels.
    /// let shape = [64, 48, 3];
    /// let plan = Dwt::<f32>::along(&Filter::cdf97(), Boundary::Periodization, &shape, &[0, 1], 2)?;
    /// assert_eq!(plan.bands().count(), 7);
    /// assert_eq!(plan.bands().next().unwrap().shape, [16, 12, 3]);
    /// # Ok::<(), wavelets::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `new`. There must be at least one axis, and they must be in increasing order.
    pub fn along(
        filter: &Filter,
        boundary: Boundary,
        shape: &[usize],
        axes: &[usize],
        levels: u32,
    ) -> Result<Self, Error> {
        check_shape(shape, axes, levels)?;
        let bank = Bank::new(filter, boundary);
        let halve = |shape: &Vec<usize>| {
            let mut halved = shape.clone();
            for &axis in axes {
                halved[axis] = boundary.band_length(shape[axis], bank.taps());
            }
            Some(halved)
        };
        let shapes: Vec<_> = std::iter::successors(Some(shape.to_vec()), halve)
            .take(levels as usize + 1)
            .collect();
        let coefficient_len = coefficient_len(&shapes, axes.len())?;
        let approximation = |first: usize| {
            let sizes = (first..levels as usize)
                .step_by(2)
                .map(|level| volume(&shapes[level]));
            try_zeros(sizes.max().unwrap_or(0) as f64)
        };
        let approximations = [approximation(2)?, approximation(1)?];
        let needs = (1..shapes.len()).map(|level| step(&bank, axes, &shapes, level).scratch_len());
        let scratch = try_zeros(needs.fold(0.0, f64::max))?;
        Ok(Self {
            bank,
            axes: axes.to_vec(),
            shapes,
            coefficient_len,
            approximations,
            scratch,
        })
    }

    plan_methods!();

    /// Writes the coefficients of `signal`.
    ///
    /// # Errors
    /// Both lengths must be the plan's, and the signal must be finite.
    pub fn forward(&mut self, signal: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        let headroom = match check_input("the signal", self.signal_len(), signal)? {
            _ if self.bank.boundary.extrapolates() => Headroom::Scant,
            headroom => headroom,
        };
        check_length(
            "the array of coefficients",
            self.coefficient_len,
            coefficients.len(),
        )?;
        let Self {
            bank,
            axes,
            shapes,
            approximations,
            scratch,
            ..
        } = self;
        let levels = shapes.len() - 1;
        if levels == 0 {
            coefficients.copy_from_slice(signal);
        }
        let mut rest = &mut *coefficients;
        for level in 1..=levels {
            let size = volume(&shapes[level]);
            let details;
            (rest, details) = rest.split_at_mut(rest.len() - (size << axes.len()) + size);
            let (this, previous) = by_parity(approximations, level);
            let input = if level == 1 {
                signal
            } else {
                &previous[..volume(&shapes[level - 1])]
            };
            let approximation = if level == levels {
                &mut *rest
            } else {
                &mut this[..size]
            };
            step(bank, axes, shapes, level).analyze(
                input,
                (0, 0),
                &mut Bands {
                    approximation,
                    details,
                },
                scratch,
            );
        }
        headroom.check(coefficients)
    }

    /// Writes the signal that has these `coefficients`, at its original shape.
    ///
    /// # Errors
    /// Both lengths must be the plan's, and the coefficients must be finite.
    pub fn inverse(&mut self, coefficients: &[T], signal: &mut [T]) -> Result<(), Error> {
        let headroom = check_input(
            "the array of coefficients",
            self.coefficient_len,
            coefficients,
        )?;
        check_length("the signal", self.signal_len(), signal.len())?;
        let Self {
            bank,
            axes,
            shapes,
            approximations,
            scratch,
            ..
        } = self;
        let levels = shapes.len() - 1;
        if levels == 0 {
            signal.copy_from_slice(coefficients);
        }
        let (coarsest, mut rest) = coefficients.split_at(volume(&shapes[levels]));
        for level in (1..=levels).rev() {
            let size = volume(&shapes[level]);
            let details;
            (details, rest) = rest.split_at((size << axes.len()) - size);
            let (this, next) = by_parity(approximations, level);
            let approximation = if level == levels {
                coarsest
            } else {
                &this[..size]
            };
            let output = if level == 1 {
                &mut *signal
            } else {
                &mut next[..volume(&shapes[level - 1])]
            };
            step(bank, axes, shapes, level).synthesize(
                Bands {
                    approximation,
                    details,
                },
                0,
                output,
                scratch,
            );
        }
        headroom.check(signal)
    }
}

fn step<'a, T>(
    bank: &'a Bank<T>,
    axes: &[usize],
    shapes: &'a [Vec<usize>],
    level: usize,
) -> Step<'a, T> {
    Step {
        bank,
        signal: &shapes[level - 1],
        band: &shapes[level],
        chosen: axes.iter().map(|axis| 1 << axis).sum(),
    }
}

/// The buffer of `level`, and that of its neighbours.
fn by_parity<T>([even, odd]: &mut [Vec<T>; 2], level: usize) -> (&mut [T], &mut [T]) {
    if level.is_multiple_of(2) {
        (even, odd)
    } else {
        (odd, even)
    }
}

impl<T> fmt::Debug for Dwt<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Dwt");
        fields
            .field("boundary", &self.bank.boundary)
            .field("axes", &self.axes)
            .field("shapes", &self.shapes)
            .finish_non_exhaustive()
    }
}
