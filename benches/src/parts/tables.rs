//! The `besov` command on real tables as they are, beside the best peer of each and CatBoost.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::options::Live;
use crate::report::{Table, met, number, ratios};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::tools;

/// The targets: the mean and the worst ratio to the best peer's error, then to CatBoost's error and time.
const MEAN_RATIO: f64 = 0.96;
const WORST_RATIO: f64 = 1.15;
const CATBOOST_RATIO: f64 = 0.9;
const TIME_RATIO: f64 = 0.5;

/// A small table of each group.
const QUICK_TABLES: &str = "^(airquality|cars93)$";
/// All but the explainable boosting machine, which takes longer than the others together.
const QUICKER_PEERS: [&str; 5] = [
    "linear",
    "lightgbm",
    "extra_trees",
    "kernel_ridge",
    "catboost",
];

/// A table's line from `sets.py`, and that from `tables_score.py`.
struct Case {
    group: String,
    name: String,
    shape: String,
    best_peer: String,
    /// Our error over the best peer's, and over CatBoost's.
    to_best: f64,
    to_catboost: f64,
    seconds: f64,
    catboost_seconds: f64,
}

impl Case {
    fn parse(line: &str, scores: &str) -> Option<Self> {
        let words: Vec<&str> = line.split('\t').collect();
        let [group, name, rows, inputs] = words.try_into().ok()?;
        let score = scores
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix('\t'))?;
        let (best_peer, figures) = score.split_once('\t')?;
        let figures: Option<Vec<f64>> = figures.split('\t').map(|word| word.parse().ok()).collect();
        let [to_best, to_catboost, seconds, catboost_seconds] = figures?.try_into().ok()?;
        Some(Self {
            group: group.into(),
            name: name.into(),
            shape: format!("{rows} × {inputs}"),
            best_peer: best_peer.into(),
            to_best,
            to_catboost,
            seconds,
            catboost_seconds,
        })
    }
}

pub fn run(run: &Run) -> Result<()> {
    let pattern = run
        .options
        .case
        .as_deref()
        .unwrap_or(run.size(QUICK_TABLES, ""));
    let folder = run.folder().join("tables-rows");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let listed = tools::output(
        tools::python("suite/tables/sets.py")?
            .arg(&folder)
            .arg(pattern),
    )?;
    if listed.is_empty() {
        eprintln!("No table's name holds {pattern:?}");
        return Ok(());
    }
    let (errors, times) = peers(run, &folder)?;
    let mut score = tools::python("suite/tables_score.py")?;
    score
        .arg(tools::besov()?)
        .arg(&folder)
        .args(["--tsv", "--table", pattern]);
    let scores = tools::output(score.arg("--peers").arg(errors).arg("--times").arg(times))?;
    let parse = |line| Case::parse(line, &scores).with_context(|| format!("no score for {line:?}"));
    let cases: Vec<Case> = listed.lines().map(parse).collect::<Result<_>>()?;
    run.publish(&each_table(&cases))?;
    let each = cases
        .iter()
        .map(|case| (&*case.group, &*case.name, case.to_best));
    run.illustrate("tables", &ratios("Real tables", each))?;
    run.publish(&summary(&cases, run.options.live != Live::None))?;
    fs::remove_dir_all(folder)?;
    let failed = cases.iter().find(|case| !case.to_best.is_finite());
    ensure!(
        failed.is_none(),
        "a table was refused, or a row left with no prediction"
    );
    Ok(())
}

/// Runs the peers that `--live` asks for, and those that the record lacks. Returns the file of their
/// errors, and that of CatBoost's times.
fn peers(run: &Run, folder: &Path) -> Result<(PathBuf, PathBuf)> {
    let record = fs::read_to_string(tools::root().join("benches/suite/tables/peers.csv"))?;
    let header = record.split_inclusive('\n').next().unwrap_or_default();
    let complete = |file: &str, known: &str, peers: &[&str]| {
        let path = run.write(file, known)?;
        tools::output(
            tools::python("suite/tables/peers.py")?
                .arg(folder)
                .arg(&path)
                .args(peers),
        )?;
        anyhow::Ok(path)
    };
    let errors = match run.options.live {
        Live::All => complete("tables-peers.csv", header, &[])?,
        _ => complete("tables-peers.csv", &record, &QUICKER_PEERS)?,
    };
    let times = match run.options.live {
        Live::Best => complete("tables-catboost.csv", header, &["catboost"])?,
        _ => errors.clone(),
    };
    Ok((errors, times))
}

fn each_table(cases: &[Case]) -> Table {
    let header = [
        "group",
        "table",
        "rows × inputs",
        "best peer",
        "error / its",
        "error / CatBoost's",
        "seconds",
        "CatBoost's",
    ];
    let ratio = |ratio: f64| {
        let bold = if ratio > 1.0 { "**" } else { "" };
        format!("{bold}{ratio:.3}{bold}")
    };
    let mut table = Table::new("tables-each", &header);
    for case in cases {
        table.row([
            case.group.clone(),
            case.name.clone(),
            case.shape.clone(),
            case.best_peer.clone(),
            ratio(case.to_best),
            ratio(case.to_catboost),
            number(case.seconds),
            number(case.catboost_seconds),
        ]);
    }
    table
}

fn summary(cases: &[Case], is_timed_here: bool) -> Table {
    let header = [
        "tables",
        "error / best peer's",
        "worst",
        "error / CatBoost's",
        "time / CatBoost's",
    ];
    let judged = |ratio: f64, target: f64| format!("{ratio:.3} {}", met(ratio <= target));
    let mut table = Table::new("tables", &header);
    for group in cases.chunk_by(|a, b| a.group == b.group) {
        let each = |figure: fn(&Case) -> f64| group.iter().map(figure);
        let time = each(|case| case.seconds).sum::<f64>()
            / each(|case| case.catboost_seconds).sum::<f64>();
        table.row([
            format!("{} ({})", group[0].group, group.len()),
            judged(geometric_mean(each(|case| case.to_best)), MEAN_RATIO),
            judged(each(|case| case.to_best).fold(0.0, f64::max), WORST_RATIO),
            judged(
                geometric_mean(each(|case| case.to_catboost)),
                CATBOOST_RATIO,
            ),
            if is_timed_here {
                judged(time, TIME_RATIO)
            } else {
                format!("{time:.3} of the recorded")
            },
        ]);
    }
    table.note(format!(
        "Errors are geometric means, and times are totals. The targets are at most {MEAN_RATIO}, \
         {WORST_RATIO}, {CATBOOST_RATIO} and {TIME_RATIO}."
    ));
    table
}
