//! Rows that are not independent, slopes, monotone and cyclic fits, and quantiles, beside mgcv, scipy, quantreg and LightGBM.

mod case;
mod collected;
mod picture;
mod shapes;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use anyhow::Result;
use besov_reg::{Regressor, Settings};

use self::case::{Case, Task};
use crate::options::Live;
use crate::report::{Table, met};
use crate::run::Run;
use crate::statistics::{geometric_mean, mean};
use crate::synthetic::Rows;
use crate::tools;

const RECORD: &str = "benches/suite/situations/peers.csv";
/// Our own plain fits count as peers: of a monotone fit, and on rows that were prepared by hand.
const FREE: &str = "our free fit";
const TIDIED: &str = "our fit on tidied rows";

/// The loss of each peer, by the case's name and the peer's.
type Losses = BTreeMap<(String, String), f64>;

pub fn run(run: &Run) -> Result<()> {
    let (draws, most_inputs) = run.size((1, 1), (5, usize::MAX));
    let mut cases = collected::cases(draws);
    cases.extend(shapes::cases(draws, most_inputs));
    let mut peers = parse(&fs::read_to_string(tools::root().join(RECORD))?);
    if run.options.peers {
        peers.extend(run_peers(run, &mut cases)?);
    }
    let ours = run.repeat(cases.len(), |index| {
        let case = &cases[index];
        let plain = |train: &Rows, test| loss(case.task, &train.fit(Settings::new())?, test);
        let own_peer = match (&case.tidied, case.task) {
            (Some([train, test]), _) => Some((TIDIED, plain(train, test)?)),
            (_, Task::Monotone(_)) => Some((FREE, plain(&case.train, &case.test)?)),
            _ => None,
        };
        Ok((loss(case.task, &case.fit()?, &case.test)?, own_peer))
    })?;
    for (case, (_, own_peer)) in cases.iter().zip(&ours) {
        peers.extend(own_peer.map(|(peer, loss)| ((case.name.clone(), peer.into()), loss)));
    }
    let scored: Vec<_> = cases.iter().zip(ours.iter().map(|pair| pair.0)).collect();
    let mut table = Table::new(
        "situations",
        &[
            "task",
            "situations",
            "peer",
            "error / its: geometric mean",
            "worst",
        ],
    );
    let mut each = Table::new(
        "situations-runs",
        &["task", "situation", "peer", "error / its"],
    );
    let names: BTreeSet<&str> = peers.keys().map(|key| &*key.1).collect();
    for group in scored.chunk_by(|a, b| a.0.group == b.0.group) {
        for &peer in &names {
            let (case, ratios) = (group[0].0, ratios(group, peer, &peers));
            let Some((name, worst)) = ratios.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
                continue;
            };
            let (typical, target) = (
                geometric_mean(ratios.iter().map(|ratio| ratio.1)),
                case.task.target(),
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

fn loss(task: Task, model: &Regressor, test: &Rows) -> Result<f64> {
    let answers = match task {
        Task::Slope => model.predict_slopes(&test.x, 0)?,
        _ => model.predict_many(&test.x)?,
    };
    let residuals = test.y.iter().zip(answers).map(|(y, answer)| y - answer);
    Ok(mean(residuals.map(|residual| match task {
        Task::Quantile(level) => (level * residual).max((level - 1.0) * residual),
        _ => residual * residual,
    })))
}

/// Adds the real tables to the cases, and runs the peers on all, unless `--live none`. It writes a new record.
fn run_peers(run: &Run, cases: &mut Vec<Case>) -> Result<Losses> {
    let folder = run.folder().join("situations-rows");
    fs::create_dir_all(&folder)?;
    for case in &*cases {
        case.train
            .save(&folder.join(format!("{}.train.csv", case.name)))?;
        case.test
            .save(&folder.join(format!("{}.test.csv", case.name)))?;
    }
    let listed = tools::output(tools::python("suite/situations/real.py")?.arg(&folder))?;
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
        record += &tools::output(tools::python("suite/situations/peers.py")?.arg(&folder))?;
        if tools::quietly(Command::new("Rscript").args(["-e", "library(mgcv); library(quantreg)"]))
            .is_ok()
        {
            record += &tools::output(tools::r("suite/situations/peers.R").arg(&folder))?;
            if run.options.refresh {
                fs::write(tools::root().join(RECORD), &record)?;
            }
        }
        run.write("situations-peers.csv", &record)?;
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
