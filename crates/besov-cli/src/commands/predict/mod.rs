//! `besov predict`

mod grid;
mod predictor;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use besov_frame::parts::{Encoder, Purpose};
use besov_reg::Regressor;
use besov_table::Writer;

use super::flags;
use crate::input::Input;
use crate::model;
use crate::output::{self, note};
use crate::progress::Progress;
use crate::reading::ReadingFlags;
use grid::Grid;
use predictor::Predictor;

const EXAMPLES: &str = "Examples:
  besov predict co2.besov weeks.csv -o filled.csv
  besov predict co2.besov weeks.csv --interval 0.9
  besov predict co2.besov --grid 500 --band 0.95 --box 1990-01-01..2000-01-01";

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
    /// Add band_lower and band_upper, which should hold the function itself along this share of the curve
    #[arg(long, value_name = "LEVEL", value_parser = flags::level)]
    band: Option<f64>,
    /// Add the derivative along this input, as slope_A: per day for a date, and per hour for a time of day
    #[arg(long, value_name = "A,B")]
    slope: Vec<String>,
    /// Add each term of the function, as term_A or term_A:B, and then term_rest
    #[arg(long)]
    terms: bool,
    /// Predict nothing for a row that lacks an input
    #[arg(long)]
    complete_rows: bool,
    /// Predict at this many even steps along each input: one count for all, or one for each. A category takes all its levels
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
    let mut predictor =
        Predictor::new(&model, args.interval, args.band, args.terms)?.with_slopes(&args.slope)?;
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
    let mut input = Input::open_for(
        data,
        &args.table,
        model,
        Purpose::Predict,
        args.complete_rows,
    )?;
    input.progress.yield_to_output(args.output.as_deref());
    writer.extend_header(input.table(), &predictor.names())?;
    loop {
        let row = input.advance();
        if let Ok(Some(is_used)) = row {
            predictor.push(is_used.then(|| input.table().values()), |cells| {
                cells.row(input.table())
            });
            // On a live pipe, the answers so far should not wait for the next row.
            if !predictor.is_full() && (input.is_file || !input.table().may_wait()) {
                continue;
            }
        }
        predictor.write(&mut writer)?;
        writer.flush()?;
        if row?.is_none() {
            break;
        }
    }
    let tally = input.rows.tally();
    for (gaps, what) in [
        (tally.incomplete(), "predicted without every input"),
        (tally.skipped(), "left without a prediction"),
    ] {
        if gaps.rows > 0 {
            note(format_args!("rows {what}: {} ({gaps})", gaps.rows));
        }
    }
    Ok(())
}

fn list_grid(
    args: &Args,
    model: &Regressor,
    predictor: &mut Predictor,
    mut writer: Writer<impl Write>,
) -> Result<()> {
    let encoder = Encoder::new(model, Purpose::Predict)?.reading(args.table.options());
    let inputs = encoder.layout().inputs();
    let mut ranges = model.summary()?.input_box().to_vec();
    if !args.grid_box.is_empty() {
        ranges = flags::input_box(&args.grid_box, inputs, encoder.options())?;
    }
    let grid = Grid::new(inputs, &ranges, &args.grid)?;
    let mut progress = Progress::rows(grid.points);
    progress.yield_to_output(args.output.as_deref());
    writer.header(inputs.iter().map(|input| input.name()), &predictor.names())?;
    let mut point = vec![0.0; inputs.len()];
    for index in progress.bar.wrap_iter(0..grid.points) {
        grid.locate(index, &mut point);
        predictor.push(Some(&point), |cells| {
            point
                .iter()
                .zip(inputs)
                .for_each(|(&value, input)| cells.text(&input.format(value)));
        });
        if predictor.is_full() {
            predictor.write(&mut writer)?;
        }
    }
    predictor.write(&mut writer)
}
