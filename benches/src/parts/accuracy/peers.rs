//! The peers' results: recorded in `suite/peers.csv`, or made now by `peers.py` and `peers.R`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::cases::Case;
use crate::options::Live;
use crate::run::Run;
use crate::tools::{self, root};

pub const HEADER: &str = "case,seed,peer,mse,fit_seconds,predict_seconds\n";
const R_PEERS: [&str; 5] = [
    "smooth_spline",
    "wavethresh",
    "mgcv",
    "mgcv_pairs",
    "mgcv_adaptive",
];
pub const R_SCRIPT: &str = "suite/peers.R";

/// A peer's result on one case.
pub struct Rival {
    pub name: String,
    pub error: f64,
    /// Only if it ran now: a recorded time comes from another machine.
    pub seconds: Option<f64>,
}

pub struct Peers {
    live: Live,
    has_r: bool,
    /// Where the scripts append what they measure.
    results: PathBuf,
}

impl Peers {
    pub fn new(run: &Run) -> Result<Self> {
        let live = run.options.live;
        let has_r = live != Live::None && tools::has_r();
        if live != Live::None && !has_r {
            eprintln!(
                "warning: R with mgcv and wavethresh is not installed, so its peers have only their recorded errors"
            );
        }
        Ok(Self {
            live,
            has_r,
            results: run.write("peers.csv", HEADER)?,
        })
    }

    /// The most accurate peer. Every peer runs on a case that has no record.
    pub fn best(&self, case: &Case) -> Result<Rival> {
        let mut rivals = read(&root().join("benches/suite/peers.csv"), case)?;
        rivals.iter_mut().for_each(|rival| rival.seconds = None);
        match (self.live, rivals.first()) {
            (Live::None, _) => {}
            (Live::Best, Some(best)) => {
                self.start(case, R_PEERS.contains(&&*best.name), Some(&best.name))?
            }
            (Live::Best | Live::All, _) => {
                self.start(case, false, None)?;
                self.start(case, true, None)?;
            }
        }
        let fresh = read(&self.results, case)?;
        rivals.retain(|recorded| fresh.iter().all(|rival| rival.name != recorded.name));
        let best = rivals
            .into_iter()
            .chain(fresh)
            .min_by(|a, b| a.error.total_cmp(&b.error));
        best.with_context(|| format!("no peer has a result on {}: try --live all", case.name))
    }

    /// Runs one peer of a language, or all of them.
    fn start(&self, case: &Case, in_r: bool, peer: Option<&str>) -> Result<()> {
        let mut script = match (in_r, self.has_r) {
            (false, _) => tools::python("suite/peers.py")?,
            (true, true) => tools::r(R_SCRIPT),
            (true, false) => return Ok(()),
        };
        script.arg(&case.folder).arg(&self.results).args(peer);
        tools::output(script.arg("--case").arg(format!("{}.1.", case.name))).map(drop)
    }
}

/// The most accurate peer in the record.
pub fn recorded(case: &Case) -> Result<Option<Rival>> {
    Ok(read(&root().join("benches/suite/peers.csv"), case)?
        .into_iter()
        .next())
}

/// The results on `case`, the most accurate first.
fn read(path: &Path, case: &Case) -> Result<Vec<Rival>> {
    let mut rivals: Vec<Rival> = parse(&fs::read_to_string(path)?)
        .filter(|&(name, seed, _)| name == case.name && seed == "1")
        .map(|(.., rival)| rival)
        .collect();
    rivals.sort_by(|a, b| a.error.total_cmp(&b.error));
    Ok(rivals)
}

/// Each result in a record, after its case and seed. A peer that failed reports NA or NaN, and is left out.
pub fn parse(record: &str) -> impl Iterator<Item = (&str, &str, Rival)> {
    record.lines().filter_map(|line| {
        let cells: Vec<&str> = line.split(',').collect();
        let [case, seed, peer, error, seconds, _] = cells.try_into().ok()?;
        let rival = Rival {
            name: peer.into(),
            error: error.parse().ok().filter(|error: &f64| error.is_finite())?,
            seconds: seconds.parse().ok(),
        };
        Some((case, seed, rival))
    })
}
