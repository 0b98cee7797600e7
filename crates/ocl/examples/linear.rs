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

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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

/// The number that fills the first word of `text`, and the words after it.
fn value(text: &[u8]) -> Option<(f64, &[u8])> {
    let (value, length) = fast_float2::parse_partial(text).ok()?;
    let rest = &text[length..];
    rest.first()
        .is_none_or(u8::is_ascii_whitespace)
        .then(|| (value, rest.trim_ascii_start()))
}

/// The `INDEX:VALUE` that starts `text`, and the words after it.
fn feature(text: &[u8]) -> Option<((usize, f64), &[u8])> {
    let (mut index, mut digits) = (0_usize, 0);
    while let digit @ b'0'..=b'9' = *text.get(digits)? {
        index = index
            .checked_mul(10)?
            .checked_add(usize::from(digit - b'0'))?;
        digits += 1;
    }
    let (value, rest) = value(text[digits..].strip_prefix(b":").filter(|_| digits > 0)?)?;
    Some(((index, value), rest))
}

/// Writes the features of a line to `row`, and gives its target. Reading takes as long as learning,
/// so this passes over the bytes once.
fn parse(line: &[u8], row: &mut Vec<(usize, f64)>) -> Result<f64> {
    let refuse = |text: &[u8], expected: &str| {
        let word = text.split(u8::is_ascii_whitespace).next().unwrap_or(text);
        format!("{:?} is not {expected}", String::from_utf8_lossy(word))
    };
    let (target, mut rest) = value(line).ok_or_else(|| refuse(line, "a number"))?;
    row.clear();
    while !rest.is_empty() {
        let (entry, after) = feature(rest).ok_or_else(|| refuse(rest, "INDEX:VALUE"))?;
        row.push(entry);
        rest = after;
    }
    Ok(target)
}

fn run() -> Result<()> {
    let mut model = model()?;
    let mut input = BufReader::with_capacity(BUFFER_BYTES, io::stdin().lock());
    let mut output = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let (mut line, mut row, mut digits) = (Vec::new(), Vec::new(), zmij::Buffer::new());
    for count in 1_u64.. {
        // A program that feeds one row at a time must get its answer before it sends the next.
        if input.buffer().is_empty() {
            output.flush()?;
        }
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let text = line
            .strip_prefix(BYTE_ORDER_MARK)
            .unwrap_or(&line)
            .trim_ascii();
        if !text.is_empty() {
            let prediction = parse(text, &mut row)
                .and_then(|target| Ok(model.learn(&row, target)?))
                .map_err(|error| format!("line {count}: {error}"))?;
            output.write_all(digits.format(prediction).as_bytes())?;
            output.write_all(b"\n")?;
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
