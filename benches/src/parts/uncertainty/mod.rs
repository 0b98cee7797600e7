//! Whether intervals hold their level away from the rows, and bands theirs along a curve, and a picture of both.

mod bands;
mod gaps;
mod picture;

use anyhow::Result;

use crate::run::Run;

pub fn run(run: &Run) -> Result<()> {
    gaps::run(run)?;
    bands::run(run)?;
    picture::run(run)
}

fn holds((lower, upper): (f64, f64), value: f64) -> f64 {
    f64::from(lower <= value && value <= upper)
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
