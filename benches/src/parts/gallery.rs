//! The pictures of the docs, as `besov fit --plot` draws them.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use wavelets::Signal;

use crate::run::Run;
use crate::synthetic::{Function, Noise, rng};
use crate::tools::{self, root};

const SIGMA: f64 = 0.25;

pub fn run(run: &Run) -> Result<()> {
    let besov = tools::besov()?;
    let draw = |name: &str, table: &Path| {
        let picture = run.folder().join(format!("{name}.png"));
        let model = run.folder().join(format!("{name}.besov"));
        tools::quietly(
            Command::new(&besov)
                .arg("fit")
                .arg(table)
                .arg("-o")
                .arg(model)
                .arg("--plot")
                .arg(&picture),
        )?;
        if run.options.refresh {
            let images = root().join("docs/images");
            fs::create_dir_all(&images)?;
            fs::copy(&picture, images.join(format!("{name}.png")))?;
        }
        println!("{}", picture.display());
        anyhow::Ok(())
    };
    let functions = [
        ("doppler", Function::signal(Signal::Doppler)?, 4096),
        ("blocks", Function::signal(Signal::Blocks)?, 2048),
        ("edge", Function::edge()?, 16_384),
    ];
    for (name, function, rows) in functions {
        let table = run.folder().join(format!("{name}.csv"));
        function
            .noisy(rows, Noise::Gaussian, SIGMA, &mut rng(name))?
            .save(&table)?;
        draw(name, &table)?;
    }
    draw("co2", &root().join("crates/besov-cli/examples/co2.csv"))
}
