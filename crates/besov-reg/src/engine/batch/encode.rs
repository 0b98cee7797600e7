//! Step 1. The stored rows become points of the unit cube, each once and none an outlier, and are split.

use besov_learners::Sample;
use besov_noise::dependence::Dependence;
use besov_noise::{copies, outliers};

use crate::data::encoding::Reading;
use crate::data::{Encoding, Store};
use crate::error::Error;
use crate::objective::Split;
use crate::objective::link::Family;
use crate::settings::Settings;

/// The rows that a fit answers for.
pub(super) struct Encoded {
    pub(super) encoding: Encoding,
    /// With the user's own targets and weights. Under an exposure, a target is a rate, and its weight counts the exposure.
    pub(super) rows: Sample,
    /// That of each row, or none.
    pub(super) exposures: Vec<f64>,
    pub(super) family: Family,
    pub(super) split: Split,
    pub(super) outliers: usize,
    /// The weighted total of the outliers, as a share of that of all targets' sizes.
    pub(super) outlier_share: f64,
}

impl Encoded {
    pub(super) fn of(
        store: &Store,
        settings: &Settings,
        encoding: Encoding,
        screens: bool,
    ) -> Result<Self, Error> {
        let (mut rows, mut exposures) =
            encoding.sample_beside(store, settings.seed, settings.exposure_input())?;
        if exposures.is_empty() {
            rows = copies::removed(rows);
        }
        let family = Family::of(&rows, !exposures.is_empty());
        let is_outlier = match screens && family != Family::Binary {
            true => outliers::find(&rows),
            false => Vec::new(),
        };
        let is_kept = |i: usize| is_outlier.get(i) != Some(&true);
        let (mut outliers, mut outlier_share) =
            ((0..rows.len()).filter(|&i| !is_kept(i)).count(), 0.0);
        if let Some(kept) = (outliers > 0).then(|| rows.filter(is_kept)).flatten() {
            if settings.quantile_level().is_some() {
                // An outlier counts toward a quantile by its side alone, which the nearest other target shares.
                let (low, high) = besov_learners::statistics::range(kept.targets().iter().copied());
                (rows, outliers) = (rows.map_targets(|_, y| y.clamp(low, high)), 0);
            } else {
                let total = |rows: &Sample| {
                    rows.clone().map_targets(|_, y| y.abs()).mean()
                        * rows.weights().iter().sum::<f64>()
                };
                outlier_share = (1.0 - total(&kept) / total(&rows)).clamp(0.0, 1.0);
                exposures = (0..exposures.len())
                    .filter(|&i| is_kept(i))
                    .map(|i| exposures[i])
                    .collect();
                rows = kept;
            }
        }
        if !exposures.is_empty() {
            rows = rates(rows, &exposures);
        }
        let split = Split::of(&rows, dependence(&encoding, settings))?;
        Ok(Self {
            encoding,
            rows,
            exposures,
            family,
            split,
            outliers,
            outlier_share,
        })
    }
}

/// A mean in proportion to the exposure is a rate, whose precision is that exposure.
fn rates(rows: Sample, exposures: &[f64]) -> Sample {
    let most = exposures.iter().copied().fold(0.0, f64::max);
    let rows = rows
        .map_targets(|i, y| y / exposures[i])
        .map_weights(|i, weight| weight * (exposures[i] / most).max(1e-12));
    let mean = rows.weights().iter().sum::<f64>() / rows.len() as f64;
    rows.map_weights(|_, weight| weight / mean)
}

/// What the user has said of the noise.
fn dependence(encoding: &Encoding, settings: &Settings) -> Dependence {
    let mut dependence = Dependence::new();
    for (at, axis) in encoding.axes.iter().enumerate() {
        if let Reading::Number { .. } | Reading::Logarithm { .. } | Reading::Cyclic { .. } =
            axis.reading
        {
            if axis.input == 0 && settings.has_correlated_noise() {
                dependence = dependence.series(at);
            }
            if let Some(shortest) = settings.min_scale_of(axis.input) {
                dependence = dependence.shortest_wave(at, shortest * axis.reading.rate(0.0));
            }
        }
    }
    dependence
}
