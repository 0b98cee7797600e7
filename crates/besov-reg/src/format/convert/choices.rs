//! The settings and the columns.

use besov_format::{v1, v2};

use super::wired::{Wired, same_fields, same_variants};
use crate::data::{Column, Kind, Schema};
use crate::error::{Error, damaged};
use crate::settings::{Assumptions, Bounds, Grids, Preset, Settings, StartValues};
use crate::state::State;

pub(super) fn save(state: &State) -> Result<v2::Settings, Error> {
    let settings = &state.settings;
    Ok(v2::Settings {
        inputs: state.inputs,
        preset: settings.preset.save()?,
        seed: settings.seed,
        input_box: settings.input_box.clone(),
        rows_outside_box: state.rows_outside_box,
        expected_rows: settings.expected_rows,
        memory_cap: settings.memory_cap,
        bounds: settings.bounds.map(Into::into),
        grids: settings.grids.save()?,
        missing_inputs: settings.missing_inputs,
        categories: settings.categories.clone(),
        times: settings.times.clone(),
        is_predict_only: state.is_predict_only,
    })
}

pub(super) fn load(wire: v2::Settings, assumptions: Assumptions) -> Result<Settings, Error> {
    Ok(Settings {
        preset: Wired::load(wire.preset)?,
        seed: wire.seed,
        input_box: wire.input_box,
        expected_rows: wire.expected_rows,
        memory_cap: wire.memory_cap,
        bounds: wire
            .bounds
            .map(Bounds::try_from)
            .transpose()
            .map_err(damaged)?,
        grids: Wired::load(wire.grids)?,
        missing_inputs: wire.missing_inputs,
        categories: wire.categories,
        times: wire.times,
        assumptions,
    })
}

/// They lie in two sections. Each is left out if it has only defaults.
pub(super) fn save_assumptions(assumed: &Assumptions, file: &mut v2::File) {
    let (exposure, keeps_outliers) = (assumed.exposure, assumed.keeps_outliers);
    file.objective = (exposure.is_some() || keeps_outliers).then_some(v2::Objective {
        exposure,
        keeps_outliers,
    });
    let rest = Assumptions {
        exposure: None,
        keeps_outliers: false,
        ..assumed.clone()
    };
    file.assumptions = (rest != Assumptions::default()).then_some(v2::Assumptions {
        correlated_noise: rest.correlated_noise,
        min_scales: rest.min_scales,
        quantile: rest.quantile,
        increasing: rest.increasing,
        decreasing: rest.decreasing,
        periods: rest.periods,
    });
}

pub(super) fn load_assumptions(file: &mut v2::File) -> Assumptions {
    let mut assumed = Assumptions::default();
    if let Some(wire) = file.assumptions.take() {
        (assumed.correlated_noise, assumed.quantile) = (wire.correlated_noise, wire.quantile);
        (assumed.increasing, assumed.decreasing) = (wire.increasing, wire.decreasing);
        (assumed.min_scales, assumed.periods) = (wire.min_scales, wire.periods);
    }
    if let Some(wire) = file.objective.take() {
        (assumed.exposure, assumed.keeps_outliers) = (wire.exposure, wire.keeps_outliers);
    }
    assumed
}

same_variants!(Preset as v2::Preset { Default, Averaged, Paper, Online, Wavelet });
same_variants!(StartValues as v1::StartValues { Zero, Shared, Separate });
same_fields!(Grids as v1::Grids { thinned, start_levels, margins, thresholds, max_depth; start_values });
same_variants!(Kind as v2::Kind { Number, Time, Category, Binary });
same_fields!(Column as v2::Column { name, levels; kind });
same_fields!(Schema as v2::Schema { ; inputs, target });
