//! `besov evaluate`

use std::path::PathBuf;

use anyhow::Result;
use besov_frame::parts::Purpose;
use serde_json::json;

use super::flags;
use crate::input::Input;
use crate::picture::{self, Scatter};
use crate::reading::ReadingFlags;
use crate::report::{self, Report, rounded};
use crate::score::{Estimate, Score};
use crate::{model, output, plot};

/// Measure a model's error and the coverage of its intervals on fresh rows
#[derive(clap::Args)]
#[command(after_help = "Example:\n  besov evaluate co2.besov test.csv --interval 0.8 --json")]
pub struct Args {
    /// A model saved by `besov fit`
    model: PathBuf,
    /// A table with the model's inputs and target, or - for standard input
    data: PathBuf,
    /// The level of the prediction intervals to check
    #[arg(long, value_name = "LEVEL", default_value_t = 0.9, value_parser = flags::level)]
    interval: f64,
    /// Skip each row that lacks an input
    #[arg(long)]
    complete_rows: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the model with these rows to a .svg or .png file
    #[arg(long, value_name = "FILE", value_parser = plot::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    table: ReadingFlags,
}

pub fn run(args: &Args) -> Result<()> {
    output::check(args.plot.as_deref(), &[&args.model, &args.data])?;
    let model = model::load(&args.model)?;
    let mut input = Input::open_for(
        &args.data,
        &args.table,
        &model,
        Purpose::Evaluate,
        args.complete_rows,
    )?;
    let (mut score, mut scatter) = (Score::default(), Scatter::new());
    while let Some(is_used) = input.advance()? {
        let (true, row @ [x @ .., y]) = (is_used, input.table().values()) else {
            continue;
        };
        score.add(
            *y,
            model.predict_one(x)?,
            model.predict_interval(x, args.interval)?,
        );
        if args.plot.is_some() {
            scatter.add(row);
        }
    }
    input.ensure_some()?;
    if let Some(path) = &args.plot {
        picture::draw(&model, &scatter, path)?;
    }

    let (mse, mae, coverage) = (
        score.squared_error(),
        score.absolute_error(),
        score.coverage(),
    );
    let rmse = mse.map(f64::sqrt);
    if args.json {
        return report::print_json(&json!({
            "rows": input.rows.tally().used(),
            "skipped": input.rows.tally().skipped().rows,
            "mse": mse.value, "mse_interval": mse.bounds,
            "rmse": rmse.value, "rmse_interval": rmse.bounds,
            "mae": mae.value, "mae_interval": mae.bounds,
            "r2": score.explained(),
            "level": args.interval,
            "coverage": coverage.value, "coverage_interval": coverage.bounds,
            "mean_width": score.width(),
        }));
    }
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut report = Report::default();
    report.lines("rows", input.tally());
    for (label, estimate) in [("mse", mse), ("rmse", rmse), ("mae", mae)] {
        report.line(label, with_bounds(estimate, rounded));
    }
    if let Some(explained) = score.explained() {
        report.line("r2", format!("{explained:.4}"));
    }
    report.line("coverage", with_bounds(coverage, percent));
    report.line(
        "",
        format!(
            "of {} prediction intervals, whose mean width is {}",
            percent(args.interval),
            rounded(score.width())
        ),
    );
    report.print()
}

fn with_bounds(estimate: Estimate, show: impl Fn(f64) -> String) -> String {
    match estimate.bounds {
        Some([low, high]) => format!(
            "{} (95% confidence interval: {} to {})",
            show(estimate.value),
            show(low),
            show(high)
        ),
        None => show(estimate.value),
    }
}
