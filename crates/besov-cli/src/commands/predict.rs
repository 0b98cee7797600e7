//! `besov predict`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use besov_reg::Regressor;
use besov_table::{Kind, Writer};

use super::flags;
use crate::model;
use crate::output::{self, note};
use crate::progress::Progress;
use crate::reading::ReadingFlags;
use crate::rows::Rows;

const MAX_GRID_POINTS: u64 = 1_000_000_000;

const EXAMPLES: &str = "Examples:
  besov predict co2.besov weeks.csv -o filled.csv
  besov predict co2.besov weeks.csv --interval 0.9
  besov predict co2.besov --grid 500 --box 1990-01-01..2000-01-01";

/// Add a model's predictions to a table, or list them on a grid
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model saved by `besov fit`
    model: PathBuf,
    /// A table with the model's inputs, or - for standard input
    #[arg(required_unless_present = "grid")]
    data: Option<PathBuf>,
    /// Where to write the table [default: standard output]
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Add the ends of a range that should hold this share of fresh targets
    #[arg(long, value_name = "LEVEL", value_parser = flags::level)]
    interval: Option<f64>,
    /// Predict at this many even steps along each input: one count for all, or one for each
    #[arg(long, value_name = "N,...", value_delimiter = ',', conflicts_with = "data", value_parser = clap::value_parser!(u64).range(1..))]
    grid: Vec<u64>,
    /// The range of each input on the grid [default: the model's]
    #[arg(
        long = "box",
        value_name = "LOW..HIGH,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        conflicts_with = "data"
    )]
    grid_box: Vec<String>,
    #[command(flatten)]
    table: ReadingFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let inputs: Vec<&Path> = args
        .data
        .iter()
        .chain([&args.model])
        .map(PathBuf::as_path)
        .collect();
    output::check(args.output.as_deref(), &inputs)?;
    let model = model::load(&args.model)?;
    let ranges = model.summary()?.input_box();
    let mut predictor = Predictor {
        model: &model,
        ranges,
        level: args.interval,
        results: [0.0; 3],
        outside: 0,
    };
    output::write(args.output.as_deref(), |out| match &args.data {
        Some(data) => extend_table(args, data, &mut predictor, Writer::new(out)),
        None => list_grid(args, &mut predictor, Writer::new(out)),
    })?;
    if predictor.outside > 0 {
        note(format_args!(
            "rows outside the model's box, where its curve levels off: {}",
            predictor.outside
        ));
    }
    Ok(())
}

fn extend_table(
    args: &Args,
    data: &Path,
    predictor: &mut Predictor,
    mut writer: Writer<impl Write>,
) -> Result<()> {
    let mut rows = Rows::open_for(data, &args.table, predictor.model, false, None)?;
    rows.progress.yield_to_output(args.output.as_deref());
    let names = predictor.names();
    writer.extend_header(&rows.table, names)?;
    while let Some(is_complete) = rows.advance()? {
        let results = if is_complete {
            predictor.predict(rows.table.values())?
        } else {
            &[f64::NAN; 3][..names.len()]
        };
        writer.extend_row(&rows.table, results)?;
        // On a live pipe, the answers so far should not wait for the next row.
        if rows.table.may_wait() {
            writer.flush()?;
        }
    }
    if rows.incomplete > 0 {
        note(format_args!(
            "rows left without a prediction: {} ({})",
            rows.incomplete,
            rows.gaps()
        ));
    }
    Ok(())
}

fn list_grid(args: &Args, predictor: &mut Predictor, mut writer: Writer<impl Write>) -> Result<()> {
    let schema = model::schema(predictor.model);
    let kinds: Vec<Kind> = schema.inputs().iter().map(model::kind).collect();
    let ranges = match args.grid_box[..] {
        [] => predictor.ranges.to_vec(),
        _ => flags::input_box(&args.grid_box, &kinds, &args.table)?,
    };
    let counts = if let [count] = args.grid[..] {
        vec![count; kinds.len()]
    } else {
        args.grid.clone()
    };
    ensure!(
        counts.len() == kinds.len(),
        "--grid needs one count, or one for each of the {} inputs",
        kinds.len()
    );
    let total = counts
        .iter()
        .try_fold(1u64, |total, &count| total.checked_mul(count));
    let total = total
        .filter(|&total| total <= MAX_GRID_POINTS)
        .with_context(|| {
            format!("a grid of {counts:?} has more than the limit of {MAX_GRID_POINTS} points")
        })?;

    let mut progress = Progress::rows(total);
    progress.yield_to_output(args.output.as_deref());
    writer.header(
        schema.inputs().iter().map(|column| column.name()),
        predictor.names(),
    )?;
    let mut point = vec![0.0; kinds.len()];
    for mut index in progress.bar.wrap_iter(0..total) {
        for input in (0..kinds.len()).rev() {
            point[input] = grid_value(
                index % counts[input],
                counts[input],
                ranges[input],
                kinds[input],
            );
            index /= counts[input];
        }
        for (&value, kind) in point.iter().zip(&kinds) {
            writer.text(&kind.format(value));
        }
        predictor
            .predict(&point)?
            .iter()
            .for_each(|&result| writer.number(result));
        writer.end_row()?;
    }
    Ok(())
}

/// Step `index` of `count` that run from one end of a range to the other. A single step is its middle.
fn grid_value(index: u64, count: u64, (low, high): (f64, f64), kind: Kind) -> f64 {
    let (index, last) = if count == 1 {
        (1.0, 2.0)
    } else {
        (index as f64, (count - 1) as f64)
    };
    let value = if index == last {
        high
    } else {
        low + (high - low) * index / last
    };
    let whole_seconds = kind == Kind::Time && (high - low) / last >= 60.0;
    (if whole_seconds { value.round() } else { value }).clamp(low, high)
}

struct Predictor<'a> {
    model: &'a Regressor,
    ranges: &'a [(f64, f64)],
    level: Option<f64>,
    results: [f64; 3],
    outside: u64,
}

impl Predictor<'_> {
    fn names(&self) -> &'static [&'static str] {
        if self.level.is_some() {
            &["prediction", "lower", "upper"]
        } else {
            &["prediction"]
        }
    }

    fn predict(&mut self, x: &[f64]) -> Result<&[f64]> {
        self.outside += u64::from(
            x.iter()
                .zip(self.ranges)
                .any(|(x, (low, high))| x < low || x > high),
        );
        self.results[0] = self.model.predict_one(x)?;
        if let Some(level) = self.level {
            (self.results[1], self.results[2]) = self.model.predict_interval(x, level)?;
        }
        Ok(&self.results[..self.names().len()])
    }
}
