//! `besov aggregate`

mod forecasts;
mod settings;
mod summary;
mod weights_plot;

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};

use crate::progress::Progress;
use crate::reading::ReadingFlags;
use crate::{output, plot, report};
use forecasts::{ColumnFlags, Forecasts};
use settings::Settings;
use summary::Summary;

const EXAMPLES: &str = "Examples:
  besov aggregate forecasts.csv -o blend.csv --plot weights.png
  besov aggregate forecasts.csv --guard --block 24 --quantile 0.1,0.5,0.9
  besov aggregate forecasts.csv --target load --experts gam,forest --json

An empty forecast means that its expert is asleep. A row with an empty target is only predicted.";

/// Blend the forecast columns of a table, learning their weights row by row
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A table of forecasts and their target, oldest row first, or - for standard input
    #[arg(value_name = "FORECASTS")]
    data: PathBuf,
    /// Where to write the table [default: standard output, with the summary on standard error]
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    columns: ColumnFlags,
    /// Add each expert's weight to the table, as weight_NAME
    #[arg(long)]
    weights: bool,
    /// Draw the weights over time to a .svg or .png file
    #[arg(long, value_name = "FILE", value_parser = plot::path)]
    plot: Option<PathBuf>,
    /// Print the summary as JSON, and write the table only if -o is given
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    table: ReadingFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let (table_path, plot_path) = (args.output.as_deref(), args.plot.as_deref());
    output::check(table_path, &[&args.data])?;
    output::check(plot_path, &[&args.data])?;
    ensure!(
        table_path.is_none() || table_path != plot_path,
        "-o and --plot name the same file"
    );
    let to_standard_output = table_path.map_or(!args.json, output::is_standard_output);
    ensure!(
        !(args.json && to_standard_output),
        "--json needs standard output; give -o a file"
    );
    // A bad loss is refused before a long table is read.
    args.settings.losses()?;

    let forecasts = Forecasts::read(&args.data, &args.table, &args.columns)?;
    let progress = Progress::spinner("aggregating");
    let runs = args.settings.run(&forecasts.history);
    let runs = runs.map_err(|error| explain(error, &forecasts))?;
    drop(progress);

    if let Some(path) = plot_path {
        plot::save(
            &weights_plot::figure(&forecasts, &runs, args.settings.method),
            path,
        )?;
    }
    if to_standard_output || table_path.is_some() {
        output::write(table_path, |out| {
            Ok(forecasts.write(&runs, args.weights, out)?)
        })?;
    }
    let summary = Summary {
        forecasts: &forecasts,
        runs: &runs,
        settings: &args.settings,
    };
    if args.json {
        report::print_json(&summary.to_json())
    } else if to_standard_output {
        summary.describe().print_aside()
    } else {
        summary.describe().print()
    }
}

/// Puts the table's lines and names in place of the library's indices.
fn explain(error: experts::Error, forecasts: &Forecasts) -> anyhow::Error {
    match error {
        experts::Error::Row { row, cause } => {
            anyhow!(
                "{}: line {}: {cause}",
                forecasts.source,
                forecasts.lines[row]
            )
        }
        experts::Error::Prior { expert, value } => {
            anyhow!(
                "--prior gives {:?} the weight {value:?}, which is not a positive share of the total",
                forecasts.names[expert]
            )
        }
        experts::Error::Length { .. } => anyhow!("{error}; the experts are {:?}", forecasts.names),
        other => other.into(),
    }
}
