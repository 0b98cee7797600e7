//! The ties between the types in memory and the wire types of the model file, in `besov_format`.

mod convert;

use std::io::Write;

use crate::error::{Error, intact};
use crate::model::Model;
use crate::settings::Preset;
use crate::state::State;

/// What the bytes of a model file hold, checked.
pub(crate) fn decode(bytes: &[u8]) -> Result<(State, Option<Model>), Error> {
    let (state, model) = convert::load(besov_format::decode(bytes)?)?;
    state.check()?;
    if let Some(model) = &model {
        model.check(state.inputs, &state.settings)?;
    }
    intact(
        model.is_some() || !state.is_predict_only || state.settings.preset == Preset::Online,
        "predict-only model",
    )?;
    Ok((state, model))
}

/// Writes a model file of the latest format.
pub(crate) fn encode(
    state: &State,
    model: Option<&Model>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    Ok(besov_format::encode(&convert::save(state, model)?, out)?)
}
