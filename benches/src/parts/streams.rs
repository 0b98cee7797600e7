//! The `online` preset beside River: its error and speed on streams, and its error after one pass.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use besov_reg::{Preset, Settings};
use wait4::Wait4;

use super::accuracy::synthetic_ratios;
use crate::options::Live;
use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::{geometric_mean, mean_squared_error};
use crate::timing::least;
use crate::tools::{self, root};

/// Each group's targets for the geometric mean and the worst of its ratios.
const GROUPS: [(&str, f64, f64); 3] = [
    ("steady", 0.45, 1.2),
    ("drift", 0.35, 0.9),
    ("real", 0.55, 1.0),
];
/// The groups of short real streams, which have no targets, and their names in the table.
const SHORT_GROUPS: [(&str, &str); 2] = [("more", "short real"), ("held", "held-out short real")];
const ONE_PASS_TARGET: f64 = 1.1;
/// The targets of the command's speed and of Python's, over the Mondrian forest's.
const SPEED_TARGETS: [f64; 2] = [15.0, 4.0];
/// What a quick run scores.
const QUICK: [&str; 3] = ["steady_blobs", "drift_slide", "real_births"];

struct Stream {
    name: String,
    table: PathBuf,
    peer: String,
    /// Our error over the peer's.
    ratio: f64,
    /// Rows a CPU second: of the Mondrian forest, of the command, and from Python.
    speeds: Option<[f64; 3]>,
}

impl Stream {
    fn is_of(&self, group: &str) -> bool {
        self.name.starts_with(group)
    }

    fn is_short(&self) -> bool {
        SHORT_GROUPS.iter().any(|(group, _)| self.is_of(group))
    }
}

pub fn run(run: &Run) -> Result<()> {
    let (besov, folder) = (tools::besov()?, run.folder().join("streams"));
    tools::output(tools::python("suite/streams_sets.py")?.arg(&folder))?;
    let package = (run.options.live != Live::None)
        .then(|| install_package(run))
        .transpose()?;
    let mut streams = Vec::new();
    for (name, (lowest, peer)) in best_peers(run, &folder)? {
        if run.options.quick && !QUICK.contains(&&*name) {
            continue;
        }
        let table = folder.join(format!("{name}.csv"));
        let ratio = error(&besov, &table)? / lowest;
        let speeds = package
            .as_ref()
            .map(|package| speeds(&besov, package, &table))
            .transpose()?;
        streams.push(Stream {
            name,
            table,
            peer,
            ratio,
            speeds,
        });
    }
    run.publish(&each_stream(&streams)?)?;
    let one_pass = synthetic_ratios(run, &Settings::new().preset(Preset::Online))?;
    run.publish(&summary(&streams, &one_pass))
}

/// The lowest error on each stream and its peer: from the record, unless all peers are to run.
fn best_peers(run: &Run, folder: &Path) -> Result<BTreeMap<String, (f64, String)>> {
    let mut record = root().join("benches/suite/streams_peers.csv");
    if run.options.live == Live::All {
        record = run.write("streams_peers.csv", "stream,peer,mse,rows_per_second\n")?;
        tools::output(
            tools::python("suite/streams_peers.py")?
                .arg(folder)
                .arg(&record),
        )?;
    }
    let mut best = BTreeMap::new();
    for line in fs::read_to_string(&record)?.lines().skip(1) {
        let [stream, peer, error, _] = line
            .split(',')
            .collect::<Vec<_>>()
            .try_into()
            .ok()
            .context("a peer's line needs four cells")?;
        let found = (error.parse::<f64>()?, peer.to_owned());
        let lowest = best
            .entry(stream.to_owned())
            .or_insert_with(|| found.clone());
        if found.0 < lowest.0 {
            *lowest = found;
        }
    }
    Ok(best)
}

/// The last cell of each line after the header. An empty one is NaN.
fn last_column(text: &str) -> Vec<f64> {
    let last = |line: &str| line.rsplit(',').next().and_then(|cell| cell.parse().ok());
    text.lines()
        .skip(1)
        .map(|line| last(line).unwrap_or(f64::NAN))
        .collect()
}

/// The mean squared error of `besov online`, without the first twentieth of the rows.
fn error(besov: &Path, table: &Path) -> Result<f64> {
    let truth = last_column(&fs::read_to_string(table.with_extension("truth.csv"))?);
    let output = Command::new(besov).arg("online").arg(table).output()?;
    let predictions = last_column(&String::from_utf8(output.stdout)?);
    ensure!(
        predictions.len() == truth.len(),
        "besov online failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let start = truth.len() / 20;
    Ok(mean_squared_error(&predictions[start..], &truth[start..]))
}

/// Builds the Python package as users install it, into a folder of its own.
fn install_package(run: &Run) -> Result<PathBuf> {
    let folder = run.folder().join("package");
    let mut pip = Command::new(tools::python("")?.get_program());
    pip.args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--upgrade",
        "--target",
    ])
    .arg(&folder);
    tools::quietly(
        pip.arg(root().join("crates/besov-py"))
            .env("CARGO_TARGET_DIR", tools::target()?),
    )?;
    Ok(folder)
}

fn rows(table: &Path) -> Result<usize> {
    Ok(fs::read_to_string(table)?.lines().count() - 1)
}

fn speeds(besov: &Path, package: &Path, table: &Path) -> Result<[f64; 3]> {
    let seconds = least(3, || {
        let mut command = Command::new(besov);
        let ended = command
            .arg("online")
            .arg(table)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?
            .wait4()?;
        ensure!(
            ended.status.success(),
            "besov online ended with {}",
            ended.status
        );
        Ok((ended.rusage.utime + ended.rusage.stime).as_secs_f64())
    })?;
    let printed = tools::output(
        tools::python("suite/streams_speed.py")?
            .arg(table)
            .env("PYTHONPATH", package),
    )?;
    let (forest, python) = printed
        .trim()
        .split_once(' ')
        .context("expected two speeds")?;
    Ok([
        forest.parse()?,
        rows(table)? as f64 / seconds,
        python.parse()?,
    ])
}

fn each_stream(streams: &[Stream]) -> Result<Table> {
    let header = [
        "stream",
        "rows",
        "River's best",
        "error / its error",
        "Mondrian forest, rows/s",
        "command, times that",
        "Python, times that",
    ];
    let mut table = Table::new("streams-cases", &header);
    for stream in streams {
        let speeds = stream.speeds.map(|[forest, command, python]| {
            [forest, command / forest, python / forest].map(number)
        });
        let first = [
            stream.name.clone(),
            rows(&stream.table)?.to_string(),
            stream.peer.clone(),
            number(stream.ratio),
        ];
        table.row(
            first
                .into_iter()
                .chain(speeds.unwrap_or_else(|| ["not run"; 3].map(String::from))),
        );
    }
    table.note(
        "Speeds are in CPU time on one core. The command's includes reading and writing the table. The forest is timed on its first 10,000 rows."
            .into(),
    );
    Ok(table)
}

fn summary(streams: &[Stream], one_pass: &[f64]) -> Table {
    let mut table = Table::new("streams", &["measure", "geometric mean", "worst"]);
    let beside = |value: f64, target: f64, good: bool| {
        format!("{} (target {target}: {})", number(value), met(good))
    };
    let at_most = |value: f64, target: f64| beside(value, target, value <= target);
    let highest = |ratios: &[f64]| ratios.iter().copied().fold(0.0, f64::max);
    let ratios_of = |group: &str| -> Vec<f64> {
        let members = streams.iter().filter(|stream| stream.is_of(group));
        members.map(|stream| stream.ratio).collect()
    };
    for (group, mean_target, worst_target) in GROUPS {
        let ratios = ratios_of(group);
        let cells = [
            at_most(geometric_mean(ratios.iter().copied()), mean_target),
            at_most(highest(&ratios), worst_target),
        ];
        table.row(
            [format!("error / River's best, {group} streams")]
                .into_iter()
                .chain(cells),
        );
    }
    for (group, label) in SHORT_GROUPS {
        let ratios = ratios_of(group);
        if !ratios.is_empty() {
            table.row([
                format!("error / River's best, {label} streams"),
                number(geometric_mean(ratios.iter().copied())),
                number(highest(&ratios)),
            ]);
        }
    }
    let usual = at_most(geometric_mean(one_pass.iter().copied()), ONE_PASS_TARGET);
    table.row([
        "error after one pass / best batch peer's, d ≤ 3".into(),
        usual,
        number(highest(one_pass)),
    ]);
    let fronts = (1..).zip(["the command", "Python"]).zip(SPEED_TARGETS);
    for ((front, name), target) in fronts {
        for (short, label) in [(false, "long"), (true, "short")] {
            let ratios: Vec<f64> = streams
                .iter()
                .filter(|stream| stream.is_short() == short)
                .filter_map(|stream| stream.speeds)
                .map(|speeds| speeds[front] / speeds[0])
                .collect();
            if let Some(lowest) = ratios.iter().copied().reduce(f64::min) {
                let usual = geometric_mean(ratios);
                table.row([
                    format!("speed of {name} / Mondrian forest's, {label} streams"),
                    beside(usual, target, usual >= target),
                    number(lowest),
                ]);
            }
        }
    }
    table
}
