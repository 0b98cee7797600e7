//! How a function's energy falls from level to level.

use wavelets::Expansion;
use wavelets::basis::IntervalAxis;

/// The energy on each level of a fitted function's wavelet expansion, and the smoothness that this suggests.
///
/// ```
/// use besov_reg::{Preset, Regressor, Settings};
///
/// let x: Vec<f64> = (0..2000).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|x| (x / 317.0).floor() % 2.0).collect();
/// let regressor = Regressor::fit(1, Settings::new().preset(Preset::Wavelet), &x, &y)?;
/// // Jumps have the smoothness 1/2.
/// assert!((regressor.spectrum()?.smoothness().unwrap() - 0.5).abs() < 0.2);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    energies: Vec<(u32, f64)>,
    clear: usize,
}

impl Spectrum {
    /// `error` is the standard error of one coefficient.
    pub(crate) fn of(series: &Expansion<IntervalAxis>, error: f64) -> Self {
        let energy = |(level, values): (u32, &[f64])| {
            (level, values.iter().map(|value| value * value).sum())
        };
        let energies: Vec<(u32, f64)> = series.wavelets().map(energy).collect();
        // Below a ten-billionth of the function's size, a coefficient is rounding.
        let error = series
            .scaling()
            .iter()
            .fold(error, |error, value| error.max(1e-10 * value.abs()));
        let is_clear = |(_, values): &(u32, &[f64])| {
            let universal = error * (2.0 * (values.len() as f64).ln()).sqrt();
            values.iter().any(|value| value.abs() > universal)
        };
        // The finest level is blurred by the cells.
        let clear = series
            .wavelets()
            .take(energies.len().saturating_sub(1))
            .take_while(is_clear)
            .count();
        Self { energies, clear }
    }

    /// Each level `j`, which holds detail of about `2^-j` of the box's side, with the sum of its squared coefficients.
    /// That is its share of the function's mean square over the box, in the target's squared units.
    pub fn energies(&self) -> &[(u32, f64)] {
        &self.energies
    }

    /// How many of those levels, from the first, stand out from the noise. The others are shrunk to almost nothing.
    pub fn clear_levels(&self) -> usize {
        self.clear
    }

    /// The `s` for which the energy of the clear levels falls like `2^(-2js)`, as in the Besov space `B^s_{2,∞}`.
    ///
    /// It is a least-squares slope, and no estimate with a guarantee. Jumps give 1/2, and the basis can show at most 4.
    /// It runs high when the last clear levels are partly shrunk, so there is none from fewer than three, as for a very smooth function or few rows.
    pub fn smoothness(&self) -> Option<f64> {
        let middle = (self.clear as f64 - 1.0) / 2.0;
        let levels = self.energies[..self.clear].iter().enumerate();
        let (rise, run) = levels.fold((0.0, 0.0), |(rise, run), (rank, (_, energy))| {
            let offset = rank as f64 - middle;
            (rise + offset * energy.log2(), run + offset * offset)
        });
        Some(-0.5 * rise / run)
            .filter(|s| self.clear >= 3 && s.is_finite())
            .map(|s| s.clamp(0.0, 4.0))
    }
}
