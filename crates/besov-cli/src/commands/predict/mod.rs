//! `besov predict`

mod predictor;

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
use predictor::Predictor;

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
    let mut predictor = Predictor::new(&model, args.interval)?;
    output::write(args.output.as_deref(), |out| match &args.data {
        Some(data) => extend_table(args, data, &model, &mut predictor, Writer::new(out)),
        None => list_grid(args, &model, &mut predictor, Writer::new(out)),
    })?;
    predictor.note_outside();
    Ok(())
}

fn extend_table(
    args: &Args,
    data: &Path,
    model: &Regressor,
    predictor: &mut Predictor,
    mut writer: Writer<impl Write>,
) -> Result<()> {
    let mut rows = Rows::open_for(data, &args.table, model, false, None)?;
    rows.progress.yield_to_output(args.output.as_deref());
    let names = predictor.names();
    writer.extend_header(
        &rows.table,
        &Vec::from_iter(names.iter().map(String::as_str)),
    )?;
    loop {
        let row = rows.advance();
        if let Ok(Some(is_complete)) = row {
            predictor.push(is_complete.then(|| rows.table.values()), |cells| {
                cells.row(&rows.table)
            });
            // On a live pipe, the answers so far should not wait for the next row.
            if !predictor.is_full() && (rows.is_file || !rows.table.may_wait()) {
                continue;
            }
        }
        predictor.write(&mut writer)?;
        writer.flush()?;
        if row?.is_none() {
            break;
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

fn list_grid(
    args: &Args,
    model: &Regressor,
    predictor: &mut Predictor,
    mut writer: Writer<impl Write>,
) -> Result<()> {
    let schema = model::schema(model);
    let kinds: Vec<Kind> = schema.inputs().iter().map(model::kind).collect();
    let ranges = match args.grid_box[..] {
        [] => model.summary()?.input_box().to_vec(),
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
        &Vec::from_iter(predictor.names().iter().map(String::as_str)),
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
        predictor.push(Some(&point), |cells| {
            point
                .iter()
                .zip(&kinds)
                .for_each(|(&value, kind)| cells.text(&kind.format(value)));
        });
        if predictor.is_full() {
            predictor.write(&mut writer)?;
        }
    }
    predictor.write(&mut writer)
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
