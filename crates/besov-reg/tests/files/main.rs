//! The model file: those that earlier releases wrote, and those that are damaged.

mod damage;
mod predict_only;
mod record;
mod serde_types;
mod stored;

use std::path::PathBuf;

use besov_reg::{Error, Regressor};

/// The stored models of every format. Once released, they never change.
fn fixtures() -> Vec<PathBuf> {
    let list = |folder: PathBuf| folder.read_dir().into_iter().flatten();
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    let files = list(root).flat_map(|folder| list(folder.unwrap().path()));
    let mut paths: Vec<PathBuf> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end == "besov"));
    paths.sort();
    assert!(paths.len() >= 16);
    paths
}

/// Predictions and intervals along the diagonal, from outside the box to outside it.
fn answers(model: &Regressor) -> Result<Vec<f64>, Error> {
    let mut answers = Vec::new();
    for position in [-1.0, 0.13, 0.5, 0.82, 2.0] {
        let mut x = vec![position; model.inputs()];
        if let Some(input) = model.settings().exposure_input() {
            x[input] = f64::abs(position);
        }
        let (lower, upper) = model.predict_interval(&x, 0.9)?;
        answers.extend([
            model.predict_one(&x)?,
            model.predict_many(&x)?[0],
            lower,
            upper,
        ]);
    }
    Ok(answers)
}

/// What only a predict-only model stores: a band and the terms.
fn later_answers(model: &Regressor) -> Vec<f64> {
    if !model.is_predict_only() {
        return Vec::new();
    }
    let x = vec![0.3; model.inputs()];
    let (lower, upper) = model.predict_band(&x, 0.9).unwrap();
    [model.predict_terms(&x).unwrap(), vec![lower, upper]].concat()
}
