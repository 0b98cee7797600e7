//! The model file. It knows nothing of algorithms.
//!
//! A file is made of wire types alone, so no change to a type in memory can alter it. A file of
//! format 1 is first migrated to the wire types of format 2, and only those meet the types in memory.

mod atomic;
mod convert;
mod envelope;
mod migrate;
mod sections;
#[cfg(test)]
mod tests;
mod v1;
mod v2;

use std::io::Write;

pub use self::atomic::write_atomically;
pub(crate) use self::envelope::read;
use crate::error::{Error, intact};
use crate::model::Model;
use crate::settings::Preset;
use crate::state::State;

/// What the bytes of a model file hold, checked.
pub(crate) fn decode(bytes: &[u8]) -> Result<(State, Option<Model>), Error> {
    let file = match envelope::open(bytes)? {
        (1, payload) => migrate::from_v1(sections::decode(payload)?)?,
        (_, payload) => v2::File::parse(payload)?,
    };
    let (state, model) = convert::load(file)?;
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
    sections::write(&convert::save(state, model)?.sections(), out)
}
