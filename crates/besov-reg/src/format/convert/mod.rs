//! Between the wire types of format 2 and the types in memory. What is loaded here is checked afterwards.

mod choices;
mod curves;
mod runs;
mod wired;

use self::wired::{Wired, same_fields};
use super::{v1, v2};
use crate::data::Store;
use crate::engine::AnyEngine;
use crate::engine::batch::Batch;
use crate::error::{Error, damaged};
use crate::model::extrapolation::Extrapolation;
use crate::model::{Model, Spread, Summary};
use crate::objective::local_scale::LocalScale;
use crate::state::State;

pub(super) fn save<'a>(state: &'a State, model: Option<&Model>) -> Result<v2::File<'a>, Error> {
    let mut file = v2::File {
        settings: Some(choices::save(state)?),
        columns: state.schema.save()?,
        attributes: Some(state.attributes.clone()).filter(|all| !all.is_empty()),
        ..v2::File::default()
    };
    let store = match &state.engine {
        AnyEngine::Batch(batch) => &batch.store,
        AnyEngine::Averaged(run) => {
            file.averaged = Some(runs::save(run)?);
            &run.store
        }
        AnyEngine::Paper(run) => {
            file.paper = Some(runs::save(run)?);
            &run.store
        }
    };
    file.store = Some(save_store(store));
    if let Some(model) = model {
        file.function = Some(v2::Function {
            scaling: model.scaling.save()?,
            curve: model.curve.save()?,
            extrapolation: model.extrapolation.0.clone(),
        });
        file.spread = Some(v2::Spread {
            log_scale: model.spread.scale.log.save()?,
            quantiles: model.spread.quantiles.clone(),
        });
        file.summary = Some(model.summary.save()?);
    }
    Ok(file)
}

pub(super) fn load(file: v2::File) -> Result<(State, Option<Model>), Error> {
    let store = load_store(needed(file.store, "rows")?);
    let engine = match (file.averaged, file.paper) {
        (Some(run), _) => AnyEngine::Averaged(Box::new(runs::load(run, store)?)),
        (_, Some(run)) => AnyEngine::Paper(Box::new(runs::load(run, store)?)),
        _ => AnyEngine::Batch(Batch { store }),
    };
    let settings = needed(file.settings, "settings")?;
    let state = State {
        inputs: settings.inputs,
        rows_outside_box: settings.rows_outside_box,
        settings: choices::load(settings)?,
        schema: Wired::load(file.columns)?,
        attributes: file.attributes.unwrap_or_default(),
        engine,
    };
    let Some(function) = file.function else {
        return Ok((state, None));
    };
    let spread = needed(file.spread, "intervals")?;
    let model = Model {
        scaling: Wired::load(function.scaling)?,
        curve: Wired::load(function.curve)?,
        extrapolation: Extrapolation(function.extrapolation),
        spread: Spread {
            scale: LocalScale {
                log: Wired::load(spread.log_scale)?,
            },
            quantiles: spread.quantiles,
        },
        summary: Wired::load(needed(file.summary, "summary")?)?,
    };
    Ok((state, Some(model)))
}

fn needed<T>(section: Option<T>, what: &str) -> Result<T, Error> {
    section.ok_or_else(|| damaged(format_args!("it lacks its {what}")))
}

/// The rows are borrowed: they can be most of the memory in use.
fn save_store(store: &Store) -> v1::Store<'_> {
    v1::Store {
        rows: store.rows,
        ranges: store.ranges.clone(),
        single: store.single[..].into(),
        pooled: store.pooled[..].into(),
        thinning: store.thinning,
        coin: store.coin,
        capacity: store.capacity,
    }
}

fn load_store(wire: v1::Store) -> Store {
    Store {
        rows: wire.rows,
        ranges: wire.ranges,
        single: wire.single.into_owned(),
        pooled: wire.pooled.into_owned(),
        thinning: wire.thinning,
        coin: wire.coin,
        capacity: wire.capacity,
    }
}

same_fields!(Summary as v1::Summary {
    rows, rows_outside_box, points, input_box, depth, noise, error, clipping, wild_rows, terms, weights
});
