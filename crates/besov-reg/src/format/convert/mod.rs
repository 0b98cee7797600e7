//! Between the wire types of format 2 and the types in memory. What is loaded here is checked afterwards.

mod choices;
mod models;
mod rows;
mod runs;
mod wired;

use besov_format::v2;
use besov_online::Learner;

use self::rows::{load_overflow, load_store, save_overflow, save_store};
use self::wired::{Wired, needed};
use crate::engine::AnyEngine;
use crate::engine::batch::Batch;
use crate::engine::online::Online;
use crate::error::Error;
use crate::model::Model;
use crate::state::State;

pub(super) fn save<'a>(state: &'a State, model: Option<&Model>) -> Result<v2::File<'a>, Error> {
    let mut file = v2::File {
        settings: Some(choices::save(state)?),
        columns: state.schema.save()?,
        retention: state.retention.save()?,
        attributes: Some(state.attributes.clone()).filter(|all| !all.is_empty()),
        ..v2::File::default()
    };
    choices::save_assumptions(&state.settings.assumptions, &mut file);
    let store = match &state.engine {
        AnyEngine::Batch(batch) => {
            file.overflow = batch.overflow.as_deref().map(save_overflow).transpose()?;
            &batch.store
        }
        AnyEngine::Averaged(run) => {
            file.averaged = Some(runs::save(run)?);
            &run.store
        }
        AnyEngine::Paper(run) => {
            file.paper = Some(runs::save(run)?);
            &run.store
        }
        AnyEngine::Wavelet(run) => {
            file.wavelet = Some(runs::save(run)?);
            &run.store
        }
        AnyEngine::Online(online) => {
            return Ok(v2::File {
                online: Some(online.learner.save()),
                ..file
            });
        }
    };
    file.store = Some(save_store(store));
    if let Some(model) = model {
        models::save(model, state.is_predict_only, &mut file)?;
    }
    Ok(file)
}

pub(super) fn load(mut file: v2::File) -> Result<(State, Option<Model>), Error> {
    let model = models::load(&mut file)?;
    let assumptions = choices::load_assumptions(&mut file);
    let wire = needed(file.settings, "settings")?;
    let (inputs, rows_outside_box, is_predict_only) =
        (wire.inputs, wire.rows_outside_box, wire.is_predict_only);
    let settings = choices::load(wire, assumptions)?;
    let store = needed(file.store, "rows").map(|store| load_store(store, &settings));
    let engine = match (file.averaged, file.paper, file.wavelet, file.online) {
        (Some(run), ..) => AnyEngine::Averaged(Box::new(runs::load(run, store?)?)),
        (_, Some(run), ..) => AnyEngine::Paper(Box::new(runs::load(run, store?)?)),
        (.., Some(run), _) => AnyEngine::Wavelet(Box::new(runs::load(run, store?)?)),
        (.., Some(bytes)) => AnyEngine::Online(Box::new(Online::of(Learner::load(&bytes)?))),
        _ => AnyEngine::Batch(Batch {
            store: store?,
            overflow: file
                .overflow
                .map(|wire| load_overflow(wire, &settings))
                .transpose()?,
        }),
    };
    let state = State {
        inputs,
        settings,
        schema: Wired::load(file.columns)?,
        attributes: file.attributes.unwrap_or_default(),
        rows_outside_box,
        is_predict_only,
        retention: Wired::load(file.retention)?,
        engine,
    };
    Ok((state, model))
}
