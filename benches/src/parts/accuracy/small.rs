//! The `default` preset on small real sets, beside the most accurate peer of each.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use besov_reg::Settings;

use super::cases::read_rows;
use super::peers::{HEADER, R_SCRIPT, parse};
use crate::options::Live;
use crate::report::{self, Table, met};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::tools::{self, root};

/// The targets of the ratio to the best peer's error: its geometric mean, and its worst.
const MEAN_RATIO: f64 = 0.98;
const WORST_RATIO: f64 = 1.15;
/// The folder of each half, and its name in the tables.
const HALVES: [(&str, &str); 2] = [("dev", "development"), ("held", "held out")];
const QUICK_SETS: &str = "^(braking|ethanol)$";

struct Score<'a> {
    /// The set's line from `sets.py`: its half, name, kind, source, rows and inputs.
    about: [&'a str; 6],
    best_peer: String,
    /// Our error over that peer's, each summed over the splits.
    ratio: f64,
}

pub fn run(run: &Run) -> Result<()> {
    let pattern = run.options.case.as_deref();
    let pattern = pattern.unwrap_or(run.size(QUICK_SETS, ""));
    let folder = run.folder().join("small-rows");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let mut sets = tools::python("suite/small/sets.py")?;
    let listed = tools::output(sets.arg(&folder).arg(pattern))?;
    if listed.is_empty() {
        eprintln!("No small set's name holds {pattern:?}");
        return Ok(());
    }
    let record = fs::read_to_string(peers(run, &folder)?)?;
    let lines: Vec<&str> = listed.lines().collect();
    let scores = run.repeat(lines.len(), |set| {
        score(lines[set], &folder, &record).with_context(|| format!("the set {:?}", lines[set]))
    })?;
    run.publish(&each_set(&scores))?;
    let label = |half: &str| HALVES[usize::from(half != HALVES[0].0)].1;
    let each = scores
        .iter()
        .map(|score| (label(score.about[0]), score.about[1], score.ratio));
    run.illustrate("small", &report::ratios("Small real sets", each))?;
    run.publish(&summary(&scores))?;
    Ok(fs::remove_dir_all(folder)?)
}

/// The file of the peers' errors: the record, unless all of them are to run.
fn peers(run: &Run, folder: &Path) -> Result<PathBuf> {
    if run.options.live != Live::All {
        return Ok(root().join("benches/suite/small/peers.csv"));
    }
    if !tools::has_r() {
        bail!("a new record needs R, with mgcv and wavethresh");
    }
    let record = run.write("small-peers.csv", HEADER)?;
    for half in fs::read_dir(folder)? {
        let half = half?.path();
        for mut script in [tools::python("suite/peers.py")?, tools::r(R_SCRIPT)] {
            tools::output(script.arg(&half).arg(&record).arg("--once"))?;
        }
    }
    Ok(record)
}

fn score<'a>(line: &'a str, folder: &Path, record: &str) -> Result<Score<'a>> {
    let words: Vec<&str> = line.split('\t').collect();
    let about: [&str; 6] = words.try_into().ok().context("expected six cells")?;
    let [half, name, .., inputs] = about;
    let path = |split: usize, part: &str| folder.join(format!("{half}/{name}.{split}.{part}.csv"));
    let splits = (0..)
        .take_while(|&split| path(split, "train").exists())
        .count();
    let mut error = 0.0;
    for split in 0..splits {
        let model = read_rows(&path(split, "train"), inputs.parse()?)?.fit(Settings::new())?;
        error += read_rows(&path(split, "test"), inputs.parse()?)?.error(&model)?;
    }

    let mut errors: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    for (.., rival) in parse(record).filter(|&(case, ..)| case == name) {
        errors.entry(rival.name).or_default().push(rival.error);
    }
    // A peer that failed on a split is out.
    let (best_peer, lowest) = errors
        .into_iter()
        .filter(|(_, errors)| errors.len() == splits)
        .map(|(peer, errors)| (peer, errors.iter().sum::<f64>()))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .context("no peer has a result on every split: try --live all")?;
    Ok(Score {
        about,
        best_peer,
        ratio: error / lowest,
    })
}

fn each_set(scores: &[Score]) -> Table {
    let header = [
        "half",
        "set",
        "kind",
        "source",
        "rows",
        "inputs",
        "best peer",
        "error / its",
    ];
    let mut table = Table::new("small-each", &header);
    for score in scores {
        let result = [score.best_peer.clone(), format!("{:.3}", score.ratio)];
        table.row(score.about.map(String::from).into_iter().chain(result));
    }
    table
}

fn summary(scores: &[Score]) -> Table {
    let header = [
        "small real sets",
        "error / best peer's: geometric mean",
        "worst",
        "more accurate on",
    ];
    let beside =
        |ratio: f64, target: f64| format!("{ratio:.3} (target {target}: {})", met(ratio <= target));
    let mut table = Table::new("small", &header);
    for (half, label) in HALVES {
        let members = scores.iter().filter(|score| score.about[0] == half);
        let ratios: Vec<f64> = members.map(|score| score.ratio).collect();
        let Some(worst) = ratios.iter().copied().reduce(f64::max) else {
            continue;
        };
        let wins = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
        table.row([
            label.into(),
            beside(geometric_mean(ratios.iter().copied()), MEAN_RATIO),
            beside(worst, WORST_RATIO),
            format!("{wins} of {}", ratios.len()),
        ]);
    }
    table
}
