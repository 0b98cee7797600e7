//! Denoising by thresholding wavelet coefficients.

mod array;
mod threshold;

pub use threshold::{Shrinkage, Threshold, estimate_noise};

use self::array::{offsets, recenter};
use crate::error::{Error, check_non_negative};
use crate::filter::Filter;
use crate::transform::{
    Band, Boundary, Dwt, Sample, Undecimated, all_axes, check_input, check_shape,
};

/// By default, an axis no longer than this holds channels, such as red, green, blue and alpha.
/// Transforming it would hold the other axes to one or two levels.
const MAX_CHANNELS: usize = 4;

/// By default, the levels times the number of axes are at most this. The approximation, which keeps
/// its noise, is then a 256th of the signal, and more levels would gain little for their memory.
const MAX_HALVINGS: u32 = 8;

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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Denoiser {
    filter: Filter,
    shrinkage: Shrinkage,
    threshold: Threshold,
    boundary: Boundary,
    translation_invariant: bool,
    levels: Option<u32>,
    noise: Option<f64>,
    axes: Option<Vec<usize>>,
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
            axes: None,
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
    /// shortest chosen axis, but at least 1, and at most 8 on a line, 4 on an image and 2 beyond.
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

    /// The axes along which the signal is smooth, in increasing order. Each slice along them, such
    /// as a channel of an image or a row of a batch, is denoised alone, with its own noise level.
    ///
    /// The default is all the axes. But unless [`levels`](Self::levels) is set, an axis of at most
    /// four samples is taken for channels, if there is a longer one.
    ///
    /// ```
    /// use wavelets::{Denoiser, Filter};
    ///
    /// let recordings: Vec<f64> = (0..12 * 500).map(|i| f64::from(i * i).sin()).collect();
    /// let denoiser = Denoiser::new(&Filter::symlet(4)?);
    /// let first = denoiser.denoise(&recordings[..500], &[500])?;
    /// assert_eq!(denoiser.axes(&[1]).denoise(&recordings, &[12, 500])?[..500], first);
    /// # Ok::<(), wavelets::Error>(())
    /// ```
    pub fn axes(self, axes: &[usize]) -> Self {
        Self {
            axes: Some(axes.to_vec()),
            ..self
        }
    }

    /// Denoises a `signal` of the given `shape`, in row-major order.
    ///
    /// # Errors
    /// The signal must be finite and fill the shape, the axes and levels must suit [`Dwt::along`],
    /// and the noise must be finite and not negative.
    pub fn denoise<T: Sample>(&self, signal: &[T], shape: &[usize]) -> Result<Vec<T>, Error> {
        let axes = self
            .axes
            .clone()
            .unwrap_or_else(|| self.default_axes(shape));
        check_input(
            "the signal",
            check_shape(shape, &axes, self.levels.unwrap_or(0))?,
            signal,
        )?;
        check_non_negative("the noise", self.noise.unwrap_or(0.0))?;
        // An axis of one sample has no details, which would pass for an absence of noise.
        let lengths: Vec<usize> = axes
            .iter()
            .map(|&axis| shape[axis])
            .filter(|&length| length > 1)
            .collect();
        if lengths.iter().product::<usize>() == signal.len() {
            return self.denoise_slice(signal, &lengths);
        }
        let mut others = all_axes(shape);
        others.retain(|axis| !axes.contains(axis));
        let (within, mut denoised) = (offsets(shape, &axes), signal.to_vec());
        for start in offsets(shape, &others) {
            let slice: Vec<T> = within.iter().map(|offset| signal[start + offset]).collect();
            for (offset, value) in within.iter().zip(self.denoise_slice(&slice, &lengths)?) {
                denoised[start + offset] = value;
            }
        }
        Ok(denoised)
    }

    fn default_axes(&self, shape: &[usize]) -> Vec<usize> {
        let mut axes = all_axes(shape);
        if self.levels.is_none() && shape.iter().any(|&length| length > MAX_CHANNELS) {
            axes.retain(|&axis| shape[axis] > MAX_CHANNELS);
        }
        axes
    }

    /// Denoises along all the axes of `shape`, each of which has two samples or more.
    fn denoise_slice<T: Sample>(&self, signal: &[T], shape: &[usize]) -> Result<Vec<T>, Error> {
        let Some(&shortest) = shape.iter().min() else {
            return Ok(signal.to_vec());
        };
        let most = (MAX_HALVINGS / shape.len() as u32).max(2);
        let levels = self
            .levels
            .unwrap_or(self.filter.useful_levels(shortest).clamp(1, most));
        let noise = self
            .noise
            .map_or_else(|| self.measure_noise(signal, shape), Ok)?;
        let shrink = |coefficients: &mut [T], band: Band| {
            let noise = noise * self.noise_gain(&band, shape.len());
            let band = &mut coefficients[band.range];
            self.shrinkage
                .apply(band, self.threshold.select(band, noise, signal.len())?)
        };

        if !self.translation_invariant {
            let mut plan = Dwt::new(&self.filter, self.boundary, shape, levels)?;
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
        let mut coefficients = plan.decompose(&recenter(signal, shape, &padded, self.boundary)?)?;
        plan.bands()
            .skip(1)
            .try_for_each(|band| shrink(&mut coefficients, band))?;
        recenter(
            &plan.reconstruct(&coefficients)?,
            &padded,
            shape,
            self.boundary,
        )
    }

    fn measure_noise<T: Sample>(&self, signal: &[T], shape: &[usize]) -> Result<f64, Error> {
        let mut plan = Dwt::new(&self.filter, Boundary::Periodization, shape, 1)?;
        let coefficients = plan.decompose(signal)?;
        let diagonal = plan.bands().last().ok_or(Error::Empty)?;
        let gain = self.noise_gain(&diagonal, shape.len());
        Ok(estimate_noise(&coefficients[diagonal.range])? / gain)
    }

    /// The deviation in `band` of white noise of deviation 1, when this many `axes` are transformed.
    fn noise_gain(&self, band: &Band, axes: usize) -> f64 {
        let [low, high] = self.filter.noise_gains(band.level);
        let high_passes = band.orientation.count_ones() as i32;
        high.powi(high_passes) * low.powi(axes as i32 - high_passes)
    }
}
