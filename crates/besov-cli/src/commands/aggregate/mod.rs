//! `besov aggregate`

mod forecasts;
mod summary;
mod weights_plot;

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use experts::{Aggregation, Method, StandardLoss};

use crate::progress::Progress;
use crate::reading::ReadingFlags;
use crate::{output, plot, report};
use forecasts::{ColumnFlags, Forecasts};
use summary::Summary;

const EXAMPLES: &str = "Examples:
  besov aggregate forecasts.csv -o blend.csv --plot weights.png
  besov aggregate forecasts.csv --method boa --loss pinball --quantile 0.9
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

#[derive(clap::Args)]
#[command(next_help_heading = "Learning")]
struct Settings {
    /// The rule that moves the weights
    #[arg(long, default_value_t, ignore_case = true, value_parser = method())]
    method: Method,
    /// The loss that is learnt from and reported
    #[arg(long, default_value = "square", ignore_case = true, value_parser = PossibleValuesParser::new(StandardLoss::NAMES))]
    loss: String,
    /// The quantile that the pinball loss aims at [default: 0.5]
    #[arg(long, value_name = "LEVEL")]
    quantile: Option<f64>,
    /// Aim at the best expert, and not at the best blend
    #[arg(long)]
    no_gradient_trick: bool,
    /// A starting weight for each expert [default: equal]
    #[arg(long, value_name = "W,...", value_delimiter = ',')]
    prior: Vec<f64>,
    /// The share of the past to forget in each row, such as 0.01
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    forgetting: f64,
    /// The learning rate of ewa and fixed-share [default: tuned as the rows come]
    #[arg(long)]
    rate: Option<f64>,
    /// The share of weight that fixed-share hands back in each row [default: tuned]
    #[arg(long)]
    share: Option<f64>,
    /// How often the best sequence of experts in hindsight may switch
    #[arg(long, value_name = "M", default_value_t = 5)]
    switches: usize,
    /// Skip the comparisons in hindsight, which take most of the time
    #[arg(long, conflicts_with = "switches")]
    no_oracles: bool,
}

fn method() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

impl Settings {
    fn aggregation(&self, loss: StandardLoss) -> Aggregation {
        let mut aggregation = Aggregation::new(self.method)
            .with_loss(loss)
            .with_gradient_trick(!self.no_gradient_trick)
            .with_forgetting(self.forgetting)
            .with_switches(self.switches)
            .with_oracles(!self.no_oracles);
        if !self.prior.is_empty() {
            aggregation = aggregation.with_prior(&self.prior[..]);
        }
        if let Some(rate) = self.rate {
            aggregation = aggregation.with_rate(rate);
        }
        if let Some(share) = self.share {
            aggregation = aggregation.with_share(share);
        }
        aggregation
    }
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
    let loss = StandardLoss::from_name(&args.settings.loss, args.settings.quantile)?;

    let forecasts = Forecasts::read(&args.data, &args.table, &args.columns)?;
    let progress = Progress::spinner("aggregating");
    let result = args.settings.aggregation(loss).run(&forecasts.history);
    let result = result.map_err(|error| explain(error, &forecasts))?;
    drop(progress);

    if let Some(path) = plot_path {
        plot::save(
            &weights_plot::figure(&forecasts, &result, args.settings.method),
            path,
        )?;
    }
    if to_standard_output || table_path.is_some() {
        output::write(table_path, |out| {
            Ok(forecasts.write(&result, args.weights, out)?)
        })?;
    }
    let summary = Summary {
        forecasts: &forecasts,
        result: &result,
        settings: &args.settings,
        loss,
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
