//! `besov inspect`

use std::path::PathBuf;

use anyhow::Result;

use crate::{model, report};

/// Show what a model has learnt, and every choice that it made
#[derive(clap::Args)]
#[command(after_help = "Example:\n  besov inspect co2.besov --json")]
pub struct Args {
    /// A model saved by `besov fit`
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let model = model::load(&args.model)?;
    if args.json {
        report::print_json(&report::to_json(&model)?)
    } else {
        report::describe(&model, None)?.print()
    }
}
