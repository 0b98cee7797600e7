//! Denoising by thresholding wavelet coefficients.

mod threshold;

pub use threshold::{Shrinkage, Threshold, estimate_noise};

use crate::error::{Error, check_non_negative, try_zeros};
use crate::filter::Filter;
use crate::transform::{
    Band, Boundary, Dwt, Sample, Undecimated, check_input, check_shape, rough_volume,
};

/// Removes white noise from a signal of any shape, in one call.
///
/// By default it is translation-invariant: the result is the average of thresholding over all
/// shifts, computed through the [`Undecimated`] transform. That removes most of the ringing next
/// to jumps, and takes memory for `1 + levels · (2^d − 1)` copies of the signal.
///
/// ```
/// use wavelets::{Denoiser, Filter};
///
/// let step = |index: usize| if index < 100 { 0.0 } else { 5.0 };
/// let noisy: Vec<f64> = (0..256).map(|i| step(i) + 0.3 * ((i * i) as f64).sin()).collect();
/// let clean = Denoiser::new(&Filter::haar()).denoise(&noisy, &[256])?;
/// let error = |values: &[f64]| (0..256).map(|i| (values[i] - step(i)).powi(2)).sum::<f64>();
/// assert!(error(&clean) < error(&noisy) / 10.0);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Denoiser {
    filter: Filter,
    shrinkage: Shrinkage,
    threshold: Threshold,
    boundary: Boundary,
    translation_invariant: bool,
    levels: Option<u32>,
    noise: Option<f64>,
}

impl Denoiser {
    /// A denoiser with the default settings.
    pub fn new(filter: &Filter) -> Self {
        Self {
            filter: filter.clone(),
            shrinkage: Shrinkage::Hard,
            threshold: Threshold::Universal,
            boundary: Boundary::Symmetric,
            translation_invariant: true,
            levels: None,
            noise: None,
        }
    }

    /// How details are shrunk, and by how much. The default is `Hard` at `Universal`.
    pub fn rule(self, shrinkage: Shrinkage, threshold: Threshold) -> Self {
        Self {
            shrinkage,
            threshold,
            ..self
        }
    }

    /// How the signal continues past its ends. The default is `Symmetric`.
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Whether to average over all shifts, which is the default, or to use one [`Dwt`].
    pub fn translation_invariant(self, translation_invariant: bool) -> Self {
        Self {
            translation_invariant,
            ..self
        }
    }

    /// The number of levels that are thresholded. The default is [`Filter::useful_levels`] of the
    /// shortest axis, but at least 1, and at most 8 on a line, 4 on an image and 2 beyond.
    pub fn levels(self, levels: u32) -> Self {
        Self {
            levels: Some(levels),
            ..self
        }
    }

    /// The deviation of the noise. The default is [`estimate_noise`] of the finest diagonal band.
    pub fn noise(self, deviation: f64) -> Self {
        Self {
            noise: Some(deviation),
            ..self
        }
    }

    /// Denoises a `signal` of the given `shape`, in row-major order.
    ///
    /// # Errors
    /// The signal must be finite and fill the shape, the levels must suit [`Dwt::new`], and the
    /// noise must be finite and not negative.
    pub fn denoise<T: Sample>(&self, signal: &[T], shape: &[usize]) -> Result<Vec<T>, Error> {
        check_input(
            "the signal",
            check_shape(shape, self.levels.unwrap_or(0))?,
            signal,
        )?;
        check_non_negative("the noise", self.noise.unwrap_or(0.0))?;
        // An axis of one sample has no details, which would pass for an absence of noise.
        let shape: Vec<usize> = shape.iter().copied().filter(|&length| length > 1).collect();
        let Some(&shortest) = shape.iter().min() else {
            return Ok(signal.to_vec());
        };
        let most = (8 / shape.len() as u32).max(2);
        let levels = self
            .levels
            .unwrap_or(self.filter.useful_levels(shortest).clamp(1, most));
        let noise = self
            .noise
            .map_or_else(|| self.measure_noise(signal, &shape), Ok)?;
        let shrink = |coefficients: &mut [T], band: Band| {
            let band = &mut coefficients[band.range];
            self.shrinkage
                .apply(band, self.threshold.select(band, noise, signal.len())?)
        };

        if !self.translation_invariant {
            let mut plan = Dwt::new(&self.filter, self.boundary, &shape, levels)?;
            let mut coefficients = plan.decompose(signal)?;
            plan.bands()
                .skip(1)
                .try_for_each(|band| shrink(&mut coefficients, band))?;
            return plan.reconstruct(&coefficients);
        }
        // The undecimated transform is periodic, so other boundaries need a margin.
        let reach = (self.filter.low_pass().len() - 1) << levels;
        let margin = |length: usize| match self.boundary {
            Boundary::Periodization => 0,
            _ => reach.min(length.div_ceil(2)),
        };
        let padded: Vec<usize> = shape
            .iter()
            .map(|&length| length + 2 * margin(length))
            .collect();
        let mut plan = Undecimated::new(&self.filter, &padded, levels)?;
        let mut coefficients =
            plan.decompose(&recenter(signal, &shape, &padded, self.boundary)?)?;
        plan.bands()
            .skip(1)
            .try_for_each(|band| shrink(&mut coefficients, band))?;
        recenter(
            &plan.reconstruct(&coefficients)?,
            &padded,
            &shape,
            self.boundary,
        )
    }

    fn measure_noise<T: Sample>(&self, signal: &[T], shape: &[usize]) -> Result<f64, Error> {
        let mut plan = Dwt::new(&self.filter, Boundary::Periodization, shape, 1)?;
        let coefficients = plan.decompose(signal)?;
        estimate_noise(&coefficients[coefficients.len() - (coefficients.len() >> shape.len())..])
    }
}

/// Extends or crops an array of shape `from` to the shape `to`, equally on both sides.
fn recenter<T: Sample>(
    values: &[T],
    from: &[usize],
    to: &[usize],
    boundary: Boundary,
) -> Result<Vec<T>, Error> {
    fn fill<T: Sample>(
        values: &[T],
        from: &[usize],
        out: &mut [T],
        to: &[usize],
        boundary: Boundary,
    ) {
        let (slab, start) = (
            values.len() / from[0],
            (from[0] as isize - to[0] as isize) / 2,
        );
        for (index, out) in (start..).zip(out.chunks_mut(out.len() / to[0])) {
            match boundary.source(index, from[0]) {
                Some(index) if from.len() == 1 => out[0] = values[index],
                Some(index) => fill(
                    &values[index * slab..][..slab],
                    &from[1..],
                    out,
                    &to[1..],
                    boundary,
                ),
                None => {}
            }
        }
    }
    let mut out = try_zeros(rough_volume(to))?;
    fill(values, from, &mut out, to, boundary);
    Ok(out)
}
