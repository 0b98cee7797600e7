//! Predicts, then learns, each row of its standard input, and prints the predictions.
//!
//! `cargo run --release -p besov-ocl --example linear -- square < ROWS`

use std::error::Error;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::process::ExitCode;

use ocl::{LinearLoss, LinearModel};

const USAGE: &str = "\
usage: linear square|logistic|poisson|pinball QUANTILE [--select] < ROWS

A row is `TARGET INDEX:VALUE ...`, with no feature for the intercept. The logistic loss takes
targets from 0 to 1 and prints log-odds, and the Poisson loss prints the logarithm of the mean.
--select keeps at zero the coefficients of features that show no effect.";

/// Large enough that system calls take little of the time.
const BUFFER_BYTES: usize = 1 << 16;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn model() -> Result<LinearModel> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let select = words.pop_if(|word| *word == "--select").is_some();
    let loss = match words[..] {
        ["square"] => LinearLoss::Square,
        ["logistic"] => LinearLoss::Logistic,
        ["poisson"] => LinearLoss::Poisson,
        ["pinball", level] => LinearLoss::Pinball(number(level)?),
        _ => return Err(USAGE.into()),
    };
    Ok(if select {
        LinearModel::with_selection(loss)
    } else {
        LinearModel::new(loss)
    }?)
}

fn number(word: &str) -> Result<f64> {
    word.parse()
        .map_err(|_| format!("{word:?} is not a number").into())
}

/// Writes a line's features to `row` and gives its target, or `None` for a blank line.
fn parse(line: &str, row: &mut Vec<(usize, f64)>) -> Result<Option<f64>> {
    let mut words = line.trim_start_matches('\u{feff}').split_ascii_whitespace();
    let target = words.next().map(number).transpose()?;
    row.clear();
    for word in words {
        let colon = word.bytes().position(|byte| byte == b':');
        let feature =
            colon.and_then(|at| Some((word[..at].parse().ok()?, word[at + 1..].parse().ok()?)));
        row.push(feature.ok_or_else(|| format!("{word:?} is not INDEX:VALUE"))?);
    }
    Ok(target)
}

fn run() -> Result<()> {
    let mut model = model()?;
    let mut input = BufReader::with_capacity(BUFFER_BYTES, io::stdin().lock());
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let (mut line, mut row) = (String::new(), Vec::new());
    for count in 1_u64.. {
        let located = |error: &dyn Error| format!("line {count}: {error}");
        // A program that feeds one row at a time must get its answer before it sends the next.
        if input.buffer().is_empty() {
            output.flush()?;
        }
        line.clear();
        if input
            .read_line(&mut line)
            .map_err(|error| located(&error))?
            == 0
        {
            break;
        }
        if let Some(target) = parse(&line, &mut row).map_err(|error| located(&*error))? {
            let prediction = model.learn(&row, target).map_err(|error| located(&error))?;
            writeln!(output, "{prediction}")?;
        }
    }
    Ok(output.flush()?)
}

fn main() -> ExitCode {
    let Err(error) = run() else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}
