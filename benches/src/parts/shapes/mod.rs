//! Slopes, monotone and cyclic fits, and quantiles, beside mgcv, scipy, quantreg and LightGBM.

mod cases;
mod picture;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use anyhow::Result;
use besov_reg::Settings;

use self::cases::{Case, Task};
use crate::options::Live;
use crate::report::{Table, met};
use crate::run::Run;
use crate::statistics::{geometric_mean, mean};
use crate::tools;

const RECORD: &str = include_str!("../../../suite/shapes/peers.csv");
/// Our own fit with no constraint, which counts as a peer of a monotone one.
const FREE: &str = "our free fit";

/// The loss of each peer, by the case's name and the peer's.
type Losses = BTreeMap<(String, String), f64>;

pub fn run(run: &Run) -> Result<()> {
    let (draws, most_inputs) = run.size((1, 1), (5, usize::MAX));
    let mut cases = cases::synthetic(draws, most_inputs);
    let mut peers = parse(RECORD);
    if run.options.peers {
        peers.extend(run_peers(run, &mut cases)?);
    }
    let ours = run.repeat(cases.len(), |index| {
        let case = &cases[index];
        let free = matches!(case.task, Task::Monotone(_)).then(|| loss(case, Settings::new()));
        Ok((loss(case, case.settings())?, free.transpose()?))
    })?;
    for (case, (_, free)) in cases.iter().zip(&ours) {
        peers.extend(free.map(|loss| ((case.name.clone(), FREE.into()), loss)));
    }
    let scored: Vec<_> = cases.iter().zip(ours.iter().map(|pair| pair.0)).collect();
    let mut table = Table::new(
        "shapes",
        &[
            "task",
            "situations",
            "peer",
            "error / its: geometric mean",
            "worst",
        ],
    );
    let mut each = Table::new("shapes-runs", &["task", "situation", "peer", "error / its"]);
    let names: BTreeSet<&str> = peers.keys().map(|key| &*key.1).collect();
    for group in scored.chunk_by(|a, b| a.0.group == b.0.group) {
        for &peer in &names {
            let (case, ratios) = (group[0].0, ratios(group, peer, &peers));
            let Some((name, worst)) = ratios.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
                continue;
            };
            let (typical, target) = (
                geometric_mean(ratios.iter().map(|ratio| ratio.1)),
                if case.task == Task::Slope { 1.2 } else { 1.0 },
            );
            let judged = format!("{typical:.3} (target {target}: {})", met(typical <= target));
            table.row([
                case.group.into(),
                ratios.len().to_string(),
                peer.into(),
                judged,
                format!("{worst:.3} ({name})"),
            ]);
            for (name, ratio) in &ratios {
                each.row([
                    case.group.into(),
                    name.to_string(),
                    peer.into(),
                    ratio.to_string(),
                ]);
            }
        }
    }
    run.record(&each)?;
    run.publish(&table)?;
    picture::draw(run)
}

/// For each situation that the peer has, our error over its own: a root mean square over the draws, or a pinball loss.
fn ratios<'a>(group: &[(&'a Case, f64)], peer: &str, peers: &Losses) -> Vec<(&'a str, f64)> {
    let ratio = |draws: &[(&'a Case, f64)]| {
        let theirs: Option<f64> = draws
            .iter()
            .map(|draw| peers.get(&(draw.0.name.clone(), peer.into())))
            .sum();
        let ratio = draws.iter().map(|draw| draw.1).sum::<f64>() / theirs?;
        let is_square = !matches!(draws[0].0.task, Task::Quantile(_));
        Some((
            &*draws[0].0.situation,
            if is_square { ratio.sqrt() } else { ratio },
        ))
    };
    group
        .chunk_by(|a, b| a.0.situation == b.0.situation)
        .filter_map(ratio)
        .collect()
}

fn loss(case: &Case, settings: Settings) -> Result<f64> {
    let model = case.train.fit(settings)?;
    let answers = match case.task {
        Task::Slope => model.predict_slopes(&case.test.x, 0)?,
        _ => model.predict_many(&case.test.x)?,
    };
    let residuals = case
        .test
        .y
        .iter()
        .zip(answers)
        .map(|(y, answer)| y - answer);
    Ok(mean(residuals.map(|residual| match case.task {
        Task::Quantile(level) => (level * residual).max((level - 1.0) * residual),
        _ => residual * residual,
    })))
}

/// Adds the real tables to the cases, and runs the peers on all, unless `--live none`. It writes a new record.
fn run_peers(run: &Run, cases: &mut Vec<Case>) -> Result<Losses> {
    let folder = run.folder().join("shapes-rows");
    fs::create_dir_all(&folder)?;
    for case in &*cases {
        case.train
            .save(&folder.join(format!("{}.train.csv", case.name)))?;
        case.test
            .save(&folder.join(format!("{}.test.csv", case.name)))?;
    }
    let listed = tools::output(tools::python("suite/shapes/real.py")?.arg(&folder))?;
    for line in listed.lines().take(run.size(1, usize::MAX)) {
        cases.push(Case::read(line, &folder)?);
    }
    fs::write(
        folder.join("cases.csv"),
        format!(
            "case,task,number\n{}",
            String::from_iter(cases.iter().map(Case::line))
        ),
    )?;
    let mut record = "case,peer,loss\n".to_owned();
    if run.options.live != Live::None {
        record += &tools::output(tools::python("suite/shapes/peers.py")?.arg(&folder))?;
        if tools::quietly(Command::new("Rscript").args(["-e", "library(mgcv); library(quantreg)"]))
            .is_ok()
        {
            record += &tools::output(tools::r("suite/shapes/peers.R").arg(&folder))?;
        }
        run.write("shapes-peers.csv", &record)?;
    }
    fs::remove_dir_all(folder)?;
    Ok(parse(&record))
}

fn parse(record: &str) -> Losses {
    let entry = |line: &str| {
        let [case, peer, loss] = Vec::from_iter(line.split(',')).try_into().ok()?;
        Some(((case.into(), peer.into()), loss.parse().ok()?))
    };
    record.lines().filter_map(entry).collect()
}
