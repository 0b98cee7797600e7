//! Confidence sequences beside confseq, on streams drawn from real tables and on made ones.

use std::hint::black_box;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use concentration::Interval;
use concentration::sequence::{Arm, Betting, Catoni, ConfidenceSequence, Difference, Quantile};
use rand::RngExt;
use rand_distr::StudentT;

use crate::report::{Table, number};
use crate::run::Run;
use crate::synthetic::rng;
use crate::timing::cpu_seconds;
use crate::tools;

const DELTA: f64 = 0.05;

/// What `peer.py` printed when it was last run.
const RECORD: &str = include_str!("../../suite/sequences/confseq.tsv");

pub fn run(run: &Run) -> Result<()> {
    let folder = run.folder().join("sequences");
    fs::create_dir_all(&folder)?;
    tools::output(tools::python("suite/sequences/streams.py")?.arg(&folder))?;
    let (peer, source) = match env::var_os("CONFSEQ_PYTHON") {
        Some(python) => {
            let script = tools::root().join("benches/suite/sequences/peer.py");
            let printed = tools::output(Command::new(python).arg(script).arg(&folder))?;
            run.write("confseq.tsv", &printed)?;
            (printed, "was run beside it")
        }
        None => (RECORD.to_owned(), "is quoted from its record"),
    };

    let mut rows = Vec::new();
    for line in peer.lines() {
        let (name, figures) = line.split_once('\t').context("a line without figures")?;
        let stream = fs::read_to_string(folder.join(name)).with_context(|| name.to_owned())?;
        rows.push(compare(name, &stream, figures).with_context(|| name.to_owned())?);
    }
    rows.sort();
    let header = [
        "type",
        "stream",
        "count",
        "truth",
        "interval",
        "width / confseq's",
        "µs a look",
        "confseq, µs",
    ];
    let mut table = Table::new("sequences", &header);
    rows.into_iter().for_each(|row| table.row(row));
    table.note(format!(
        "The last 95% interval, at the default settings. A look is one observation and one interval, in CPU time. \
         confseq 0.0.11 {source}. `Catoni`, which confseq lacks, takes {} µs a look over 100,000 draws of Student's t.",
        number(1e6 * catoni_seconds()?)
    ));
    run.publish(&table)
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    Ok(text
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}

fn compare(name: &str, stream: &str, peer: &str) -> Result<Vec<String>> {
    let (target, rest) = stream.split_once(' ').context("the stream is empty")?;
    let (stream, peer) = (numbers(rest)?, numbers(peer)?);
    let ([truth, parameter, values @ ..], &[lower, upper, peer_seconds]) = (&stream[..], &peer[..])
    else {
        bail!("figures are missing");
    };
    let (mut kind, mut count, mut interval) = ("", values.len(), Interval::UNBOUNDED);
    let seconds = cpu_seconds(1, || {
        (kind, interval) = match target {
            "mean" => ("`Betting`", watch(Betting::new(0.0..=1.0, DELTA)?, values)?),
            "quantile" => (
                "`Quantile`",
                watch(Quantile::new(*parameter, DELTA)?, values)?,
            ),
            _ => {
                count /= 2;
                ("`Difference`", watch_arms(values.as_chunks().0)?)
            }
        };
        Ok(())
    })?;
    let bold_if = |lost: bool, text: String| if lost { format!("**{text}**") } else { text };
    let ratio = interval.width() / (upper - lower);
    Ok(vec![
        kind.into(),
        name.into(),
        count.to_string(),
        number(*truth),
        bold_if(
            !interval.contains(*truth),
            format!(
                "{} to {}",
                number(interval.lower()),
                number(interval.upper())
            ),
        ),
        bold_if(ratio >= 1.005, format!("{ratio:.2}")),
        bold_if(seconds > peer_seconds, number(1e6 * seconds / count as f64)),
        number(1e6 * peer_seconds / count as f64),
    ])
}

/// Looks after every observation, and returns the last interval.
fn watch(mut sequence: impl ConfidenceSequence, values: &[f64]) -> Result<Interval> {
    values.iter().try_fold(Interval::UNBOUNDED, |_, &value| {
        sequence.observe(value)?;
        Ok(black_box(sequence.interval()))
    })
}

fn watch_arms(rows: &[[f64; 2]]) -> Result<Interval> {
    let mut test = Difference::new(0.0..=1.0, DELTA)?;
    rows.iter()
        .try_fold(Interval::UNBOUNDED, |_, &[arm, value]| {
            test.observe(if arm == 0.0 { Arm::A } else { Arm::B }, value)?;
            Ok(black_box(test.interval()))
        })
}

/// The CPU seconds of one look.
fn catoni_seconds() -> Result<f64> {
    let (mut rng, student) = (rng("sequences"), StudentT::new(3.0)?);
    let values: Vec<f64> = (0..100_000).map(|_| rng.sample(student)).collect();
    let seconds = cpu_seconds(1, || watch(Catoni::new(3f64.sqrt(), DELTA)?, &values))?;
    Ok(seconds / values.len() as f64)
}
