//! `ocl`'s linear model beside Vowpal Wabbit, and its learners' recovery from an outlier.

mod learners;
mod recovery;

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use ocl::LinearLoss;

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::tools;

/// The targets: the mean and the worst ratio of losses, and the speed-up.
const MEAN_RATIO: f64 = 0.75;
const WORST_RATIO: f64 = 1.05;
const SPEED_UP: f64 = 3.0;

/// A line that `suite/linear.py` printed.
struct Case {
    group: String,
    name: String,
    loss: LinearLoss,
    shape: [usize; 2],
    peer_loss: f64,
    /// Our loss and that of the best fixed coefficients, over the peer's.
    ratio: f64,
    hindsight: f64,
    /// The peer's time over ours, when it writes predictions and when it does not.
    speed_ups: [f64; 2],
}

impl Case {
    fn parse(line: &str) -> Option<Self> {
        let words: Vec<&str> = line.split('\t').collect();
        let (&[group, name, loss, rows, columns], figures) = words.split_first_chunk()?;
        let figures: Option<Vec<f64>> = figures.iter().map(|word| word.parse().ok()).collect();
        let [ours, peer_loss, hindsight, seconds, writing, silent] = figures?.try_into().ok()?;
        Some(Self {
            group: group.into(),
            name: name.into(),
            loss: if loss == "square" {
                LinearLoss::Square
            } else {
                LinearLoss::Logistic
            },
            shape: [rows.parse().ok()?, columns.parse().ok()?],
            peer_loss,
            ratio: ours / peer_loss,
            hindsight: hindsight / peer_loss,
            speed_ups: [writing / seconds, silent / seconds],
        })
    }
}

pub fn run(run: &Run) -> Result<()> {
    recovery::run(run)?;
    if !run.options.peers {
        return Ok(());
    }
    let folder = run.folder().join("linear-rows");
    fs::create_dir_all(&folder)?;
    let mut script = tools::python("suite/linear.py")?;
    script
        .arg(example()?)
        .arg(&folder)
        .args(run.size(Some("--quick"), None));
    let parse = |line| Case::parse(line).with_context(|| format!("linear.py printed {line:?}"));
    let printed = tools::output(&mut script)?;
    let cases: Vec<Case> = printed.lines().map(parse).collect::<Result<_>>()?;
    let groups: Vec<&[Case]> = cases.chunk_by(|a, b| a.group == b.group).collect();
    run.publish(&each_table(&cases))?;
    run.publish(&summary(&groups))?;
    run.publish(&learners::table(&groups, &folder)?)?;
    Ok(fs::remove_dir_all(folder)?)
}

/// Builds the example `linear`, and returns its path.
fn example() -> Result<PathBuf> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--release",
        "--example",
        "linear",
        "--manifest-path",
    ]);
    cargo.arg(tools::root().join("crates/ocl/Cargo.toml"));
    tools::output(cargo.arg("--target-dir").arg(tools::target()?))?;
    Ok(tools::target()?.join(format!(
        "release/examples/linear{}",
        env::consts::EXE_SUFFIX
    )))
}

fn each_table(cases: &[Case]) -> Table {
    let header = [
        "group",
        "table",
        "loss",
        "rows × columns",
        "loss ratio",
        "hindsight",
        "speed-up",
        "if it writes none",
    ];
    let mut table = Table::new("linear-tables", &header);
    for case in cases {
        let bold = if case.ratio > 1.0 { "**" } else { "" };
        table.row([
            case.group.clone(),
            case.name.clone(),
            format!("{:?}", case.loss).to_lowercase(),
            format!("{} × {}", case.shape[0], case.shape[1]),
            format!("{bold}{:.3}{bold}", case.ratio),
            format!("{:.3}", case.hindsight),
            format!("{:.1}", case.speed_ups[0]),
            format!("{:.1}", case.speed_ups[1]),
        ]);
    }
    table
}

fn summary(groups: &[&[Case]]) -> Table {
    let header = [
        "tables",
        "loss ratio",
        "worst",
        "speed-up",
        "if it writes no predictions",
    ];
    let mut table = Table::new("linear", &header);
    for group in groups {
        let mean = geometric_mean(group.iter().map(|case| case.ratio));
        let worst = group.iter().map(|case| case.ratio).fold(0.0, f64::max);
        let [writing, silent] =
            [0, 1].map(|mode| geometric_mean(group.iter().map(|case| case.speed_ups[mode])));
        table.row([
            format!("{} ({})", group[0].group, group.len()),
            format!("{mean:.2} {}", met(mean <= MEAN_RATIO)),
            format!("{worst:.2} {}", met(worst <= WORST_RATIO)),
            format!("{} {}", number(writing), met(writing >= SPEED_UP)),
            number(silent),
        ]);
    }
    table.note(format!(
        "Geometric means. The targets are a ratio of at most {MEAN_RATIO}, at worst {WORST_RATIO}, \
         and a speed-up of {SPEED_UP}. All tables are real but the made ones."
    ));
    table
}
