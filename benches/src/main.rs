//! The experiments behind `cargo xtask bench`. Each is one of [`parts::ALL`].

mod options;
mod parts;
mod report;
mod run;
mod statistics;
mod synthetic;
mod timing;
mod tools;

use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{CommandFactory, FromArgMatches};

use crate::options::Options;
use crate::run::Run;

fn main() -> ExitCode {
    let Err(error) = start() else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn start() -> Result<()> {
    let command = Options::command().after_help(parts::list());
    let options = Options::from_arg_matches(&command.get_matches())?;
    let chosen = parts::choose(&options)?;
    let run = Run::new(options)?;
    for (done, part) in chosen.iter().enumerate() {
        let (name, start) = (part.name, Instant::now());
        eprintln!("[{}/{}] {name}: {}", done + 1, chosen.len(), part.about);
        (part.run)(&run).with_context(|| format!("the part `{name}` failed"))?;
        eprintln!("{name} took {:.1} s\n", start.elapsed().as_secs_f64());
    }
    eprintln!(
        "Tables, plots and raw results are in {}",
        run.folder().display()
    );
    Ok(())
}
