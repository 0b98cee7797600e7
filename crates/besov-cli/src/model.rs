//! Models on disk, and the columns that they expect.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use besov_reg::Regressor;

use crate::output;
use crate::progress::Progress;

pub fn load(path: &Path) -> Result<Regressor> {
    let _progress = Progress::spinner("loading");
    let model = if output::is_standard(path) {
        Regressor::read(io::stdin())
    } else {
        Regressor::load(path)
    };
    model.with_context(|| path.display().to_string())
}

/// Fits the model first, so that whoever opens the file can predict at once.
pub fn save(model: &Regressor, path: &Path, predict_only: bool) -> Result<()> {
    let _progress = Progress::spinner("fitting");
    model.summary()?;
    let stripped = predict_only.then(|| model.predict_only()).transpose()?;
    let model = stripped.as_ref().unwrap_or(model);
    if output::is_standard_output(path) {
        return output::write(None, |out| Ok(out.write_all(&model.to_bytes()?)?));
    }
    model
        .save(path)
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses, before any work is done, a place where a model should not be saved.
pub fn check_output(path: &Path, inputs: &[&Path]) -> Result<()> {
    ensure!(
        !(output::is_standard(path) && io::stdout().is_terminal()),
        "a model is not text, and standard output is a terminal; give -o a file"
    );
    ensure!(
        !output::is_standard_error(path),
        "{} also carries the messages, which would damage the model",
        path.display()
    );
    output::check(Some(path), inputs)?;
    ensure!(
        !(output::is_named_as_table(path) && path.exists()),
        "{} is a table, which the model would replace",
        path.display()
    );
    Ok(())
}
