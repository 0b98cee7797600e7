//! Models on disk, and the columns that they expect.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use besov_reg::{Column, Regressor, Schema};
use besov_table::Kind;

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
pub fn save(model: &Regressor, path: &Path) -> Result<()> {
    let _progress = Progress::spinner("fitting");
    model.summary()?;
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
    let name = path.to_string_lossy().to_lowercase();
    let is_table = [
        ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".jsonl", ".ndjson",
    ]
    .iter()
    .any(|ending| {
        name.trim_end_matches(".gz")
            .trim_end_matches(".zst")
            .trim_end_matches(".zip")
            .ends_with(ending)
    });
    ensure!(
        !(is_table && path.exists()),
        "{} is a table, which the model would replace",
        path.display()
    );
    Ok(())
}

/// The model's columns. One saved by a program that named none has x1, x2, ... and y.
pub fn schema(model: &Regressor) -> Schema {
    model.schema().cloned().unwrap_or_else(|| {
        let inputs = (1..=model.inputs()).map(|input| column(&format!("x{input}"), Kind::Number));
        Schema::new(inputs.collect(), column("y", Kind::Number))
    })
}

pub fn column(name: &str, kind: Kind) -> Column {
    match kind {
        Kind::Time => Column::new(name, besov_reg::Kind::Time),
        _ => Column::new(name, besov_reg::Kind::Number),
    }
}

pub fn kind(column: &Column) -> Kind {
    if column.kind() == besov_reg::Kind::Time {
        Kind::Time
    } else {
        Kind::Number
    }
}
