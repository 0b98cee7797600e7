//! [`Settings`] through serde, for users who store them apart from a model.
//!
//! A format that stores fields by position could not read a struct that gained one. So the fields
//! stay those of the first release, and later settings travel in a list beside the preset.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bounds::Bounds;
use super::choices::Settings;
use super::grids::Grids;
use super::preset::Preset;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Settings")]
struct Stored {
    preset: Estimator,
    seed: u64,
    input_box: Option<Vec<(f64, f64)>>,
    expected_rows: Option<u64>,
    memory_cap: u64,
    bounds: Option<Bounds>,
    grids: Grids,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Preset")]
enum Estimator {
    Default,
    Averaged,
    Paper,
    With(Preset, Vec<Extra>),
}

/// A setting that is not at its default. New variants go last.
#[derive(Serialize, Deserialize)]
enum Extra {
    MissingInputs,
    Category(usize),
    Time(usize),
    CorrelatedNoise,
    MinScale(usize, f64),
    Quantile(f64),
    Increasing(usize),
    Decreasing(usize),
    Cyclic(usize, f64),
    Exposure(usize),
    KeepOutliers,
}

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut extras = Vec::from_iter(self.missing_inputs.then_some(Extra::MissingInputs));
        extras.extend(self.categories.iter().copied().map(Extra::Category));
        extras.extend(self.times.iter().copied().map(Extra::Time));
        let assumed = &self.assumptions;
        extras.extend(assumed.correlated_noise.then_some(Extra::CorrelatedNoise));
        extras.extend(
            assumed
                .min_scales
                .iter()
                .map(|(&input, &span)| Extra::MinScale(input, span)),
        );
        extras.extend(assumed.quantile.map(Extra::Quantile));
        extras.extend(assumed.increasing.iter().copied().map(Extra::Increasing));
        extras.extend(assumed.decreasing.iter().copied().map(Extra::Decreasing));
        extras.extend(
            assumed
                .periods
                .iter()
                .map(|(&input, &period)| Extra::Cyclic(input, period)),
        );
        extras.extend(assumed.exposure.map(Extra::Exposure));
        extras.extend(assumed.keeps_outliers.then_some(Extra::KeepOutliers));
        let stored = Stored {
            preset: match (self.preset, &extras[..]) {
                (Preset::Default, []) => Estimator::Default,
                (Preset::Averaged, []) => Estimator::Averaged,
                (Preset::Paper, []) => Estimator::Paper,
                _ => Estimator::With(self.preset, extras),
            },
            seed: self.seed,
            input_box: self.input_box.clone(),
            expected_rows: self.expected_rows,
            memory_cap: self.memory_cap,
            bounds: self.bounds,
            grids: self.grids.clone(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        let (preset, extras) = match stored.preset {
            Estimator::Default => (Preset::Default, Vec::new()),
            Estimator::Averaged => (Preset::Averaged, Vec::new()),
            Estimator::Paper => (Preset::Paper, Vec::new()),
            Estimator::With(preset, extras) => (preset, extras),
        };
        let mut settings = Self {
            preset,
            seed: stored.seed,
            input_box: stored.input_box,
            expected_rows: stored.expected_rows,
            memory_cap: stored.memory_cap,
            bounds: stored.bounds,
            grids: stored.grids,
            ..Self::default()
        };
        for extra in extras {
            let assumed = &mut settings.assumptions;
            match extra {
                Extra::MissingInputs => settings.missing_inputs = true,
                Extra::Category(input) => settings.categories.extend([input]),
                Extra::Time(input) => settings.times.extend([input]),
                Extra::CorrelatedNoise => assumed.correlated_noise = true,
                Extra::MinScale(input, span) => assumed.min_scales.extend([(input, span)]),
                Extra::Quantile(level) => assumed.quantile = Some(level),
                Extra::Increasing(input) => assumed.increasing.extend([input]),
                Extra::Decreasing(input) => assumed.decreasing.extend([input]),
                Extra::Exposure(input) => assumed.exposure = Some(input),
                Extra::KeepOutliers => assumed.keeps_outliers = true,
                Extra::Cyclic(input, period) => assumed.periods.extend([(input, period)]),
            }
        }
        Ok(settings)
    }
}
