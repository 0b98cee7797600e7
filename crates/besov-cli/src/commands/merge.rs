//! `besov merge`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use besov_frame::Layout;

use super::flags::Threads;
use crate::{model, output, report};

/// Combine models that were fitted on separate parts of the data
#[derive(clap::Args)]
#[command(after_help = "Example:\n  besov merge january.besov february.besov -o winter.besov")]
pub struct Args {
    /// Models with the same columns and preset
    #[arg(required = true)]
    models: Vec<PathBuf>,
    /// Where to save the result, which may be one of the models
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Save the function without any training row; it cannot be resumed or merged
    #[arg(long)]
    predict_only: bool,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<()> {
    model::check_output(&args.output, &[])?;
    args.threads.start()?;
    let mut merged = model::load(&args.models[0])?;
    for (index, path) in args.models.iter().enumerate().skip(1) {
        ensure!(
            !args.models[..index]
                .iter()
                .any(|earlier| output::is_same_file(earlier, path)),
            "{} is named twice, so its rows would count twice",
            path.display()
        );
        let (other, failure) = (model::load(path)?, || {
            format!("cannot merge {}", path.display())
        });
        Layout::of(&merged)
            .check_merge(&Layout::of(&other))
            .with_context(failure)?;
        merged.merge(&other).with_context(failure)?;
    }
    model::save(&merged, &args.output, args.predict_only)?;
    report::describe(&merged, None)?.print_beside(&args.output)
}
