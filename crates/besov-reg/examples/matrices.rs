//! Fits a surface held in nalgebra matrices, and compares it with the truth on new points.
//!
//! `cargo run -p besov-reg --example matrices`

use besov_reg::{Error, Regressor, Settings};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A wave along the first input, and a step along the second.
fn truth(x: &DMatrix<f64>) -> DVector<f64> {
    x.column(0)
        .zip_map(&x.column(1), |u, v| (6.0 * u).sin() + f64::from(v > 0.6))
}

fn main() -> Result<(), Error> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let [x, new] = [1000, 200].map(|rows| DMatrix::from_fn(rows, 2, |_, _| rng.random()));
    let y = truth(&x).map(|y| y + rng.random_range(-0.5..0.5));

    let regressor = Regressor::fit_matrix(Settings::new(), &x, &y)?;
    let errors = DVector::from(regressor.predict_matrix(&new)?) - truth(&new);
    println!("noise: {:.3}", regressor.summary()?.noise());
    println!("error on new points: {:.3}", errors.abs().mean());
    Ok(())
}
