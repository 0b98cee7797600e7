//! Reads numbers from standard input and prints their wavelet coefficients, one to a line, in the
//! order of PyWavelets' `wavedec`.
//!
//!     seq 16 | cargo run --release -p besov-wavelets --example dwt -- db4 periodization 3

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use wavelets::Dwt;

const USAGE: &str = "usage: dwt FILTER BOUNDARY LEVELS < NUMBERS, as in: dwt db4 periodization 3";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [filter, boundary, levels] = &arguments[..] else {
        return Err(USAGE.into());
    };
    let (filter, boundary) = (filter.parse()?, boundary.parse()?);
    let levels = levels
        .parse()
        .map_err(|_| format!("`{levels}` is not a number of levels"))?;

    let number = |word: &str| {
        word.parse()
            .map_err(|_| format!("`{word}` is not a number"))
    };
    let text = io::read_to_string(io::stdin())?;
    let signal: Vec<f64> = text
        .trim_start_matches('\u{feff}')
        .split_whitespace()
        .map(number)
        .collect::<Result<_, _>>()?;
    let coefficients = Dwt::new(&filter, boundary, &[signal.len()], levels)?.decompose(&signal)?;

    let mut output = BufWriter::new(io::stdout().lock());
    let written = coefficients
        .iter()
        .try_for_each(|value| writeln!(output, "{value:?}"));
    match written.and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
