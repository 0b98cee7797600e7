//! The parts of a run. To add one, write a module with `fn run(&Run) -> Result<()>` and list it in
//! [`ALL`]. Its tables reach the docs through the markers that [`crate::report`] describes.

mod ablations;
mod accuracy;
mod battery;
mod blends;
mod capped;
mod clipping;
mod comparators;
mod edges;
mod gallery;
mod intervals;
mod linear;
mod online;
mod optimizer;
mod rates;
mod regret;
mod sequences;
mod shards;
mod situations;
mod speed;
mod streams;
mod tables;
mod tails;
mod transforms;
mod uncertainty;
mod wavelet;

use anyhow::{Context, Result, ensure};

use crate::options::Options;
use crate::run::Run;

pub struct Part {
    pub name: &'static str,
    pub about: &'static str,
    pub peers: Peers,
    pub run: fn(&Run) -> Result<()>,
}

/// Whether a part compares with other tools, which decides the runs that include it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Peers {
    Unused,
    Optional,
    Needed,
}

/// `speed` is first, while this process is still small: it measures the memory of a child.
pub const ALL: &[Part] = &[
    Part {
        name: "speed",
        about: "time and memory beside their targets",
        peers: Peers::Optional,
        run: speed::run,
    },
    Part {
        name: "regret",
        about: "Theorem 1: the regret's growth, and how often its bound fails",
        peers: Peers::Unused,
        run: regret::run,
    },
    Part {
        name: "clipping",
        about: "Theorem 2: adaptive clipping beside fixed margins and none",
        peers: Peers::Unused,
        run: clipping::run,
    },
    Part {
        name: "rates",
        about: "Theorem 3: the risk of each preset against the rows and the noise",
        peers: Peers::Unused,
        run: rates::run,
    },
    Part {
        name: "wavelet",
        about: "the wavelet preset: its pictures, and what each step from the printed algorithm buys",
        peers: Peers::Unused,
        run: wavelet::run,
    },
    Part {
        name: "tails",
        about: "the risk of unlucky runs, with and without clipping",
        peers: Peers::Unused,
        run: tails::run,
    },
    Part {
        name: "ablations",
        about: "what each part of the estimator buys",
        peers: Peers::Unused,
        run: ablations::run,
    },
    Part {
        name: "intervals",
        about: "the coverage of 90% prediction intervals",
        peers: Peers::Unused,
        run: intervals::run,
    },
    Part {
        name: "uncertainty",
        about: "intervals in gaps and beyond the data, and bands beside mgcv's",
        peers: Peers::Optional,
        run: uncertainty::run,
    },
    Part {
        name: "situations",
        about: "rows that are not independent, slopes, monotone and cyclic fits, and quantiles",
        peers: Peers::Optional,
        run: situations::run,
    },
    Part {
        name: "battery",
        about: "each kind of target under each pair of flags, on known truths",
        peers: Peers::Unused,
        run: battery::run,
    },
    Part {
        name: "shards",
        about: "eight merged shards beside one fit",
        peers: Peers::Unused,
        run: shards::run,
    },
    Part {
        name: "capped",
        about: "wide tables past the memory cap, beside one fit on all their rows",
        peers: Peers::Unused,
        run: capped::run,
    },
    Part {
        name: "edges",
        about: "Algorithm 2 in the interval basis beside the periodized one",
        peers: Peers::Unused,
        run: edges::run,
    },
    Part {
        name: "linear",
        about: "the online linear model beside Vowpal Wabbit, and recovery from an outlier",
        peers: Peers::Optional,
        run: linear::run,
    },
    Part {
        name: "optimizer",
        about: "the optimiser's speed beside Adam, and its test loss beside Adam, Prodigy, Mechanic and DoG",
        peers: Peers::Optional,
        run: optimizer::run,
    },
    Part {
        name: "comparators",
        about: "regret in a convex set and against a moving target, beside tuned gradient descent",
        peers: Peers::Unused,
        run: comparators::run,
    },
    Part {
        name: "online",
        about: "the online preset's latency, size, coverage and regret, and its picture",
        peers: Peers::Unused,
        run: online::run,
    },
    Part {
        name: "streams",
        about: "the online preset's error and speed beside River, and its error after one pass",
        peers: Peers::Needed,
        run: streams::run,
    },
    Part {
        name: "transforms",
        about: "the wavelet transform's speed beside PyWavelets, ndwt and osclet",
        peers: Peers::Needed,
        run: transforms::run,
    },
    Part {
        name: "blends",
        about: "blends of forecasts beside River and opera's rules, and the guard against glitches",
        peers: Peers::Needed,
        run: blends::run,
    },
    Part {
        name: "signals",
        about: "the 9/7 transform and denoising beside PyWavelets, on real signals",
        peers: Peers::Needed,
        run: transforms::signals::run,
    },
    Part {
        name: "sequences",
        about: "confidence sequences beside confseq, on real streams",
        peers: Peers::Needed,
        run: sequences::run,
    },
    Part {
        name: "gallery",
        about: "the pictures of the docs",
        peers: Peers::Unused,
        run: gallery::run,
    },
    Part {
        name: "accuracy",
        about: "error and time on each case, beside its best peer",
        peers: Peers::Needed,
        run: accuracy::run,
    },
    Part {
        name: "small",
        about: "error on small real sets of one or two inputs, beside the best peer",
        peers: Peers::Needed,
        run: accuracy::small::run,
    },
    Part {
        name: "tables",
        about: "error and time on real tables, beside the best peer and CatBoost",
        peers: Peers::Needed,
        run: tables::run,
    },
];

/// These parts build the `besov` command, which would take most of a plain `--quick` run.
const BUILD_THE_COMMAND: [&str; 2] = ["speed", "gallery"];

/// The parts named, or else all that belong to this kind of run.
pub fn choose(options: &Options) -> Result<Vec<&'static Part>> {
    if options.parts.is_empty() {
        let left_out = if options.peers {
            Peers::Unused
        } else {
            Peers::Needed
        };
        let too_slow =
            |part: &Part| options.quick && !options.peers && BUILD_THE_COMMAND.contains(&part.name);
        return Ok(ALL
            .iter()
            .filter(|part| part.peers != left_out && !too_slow(part))
            .collect());
    }
    let find = |name: &String| {
        let part = ALL
            .iter()
            .find(|part| part.name == name)
            .with_context(|| format!("there is no part `{name}`\n\n{}", list()))?;
        ensure!(
            options.peers || part.peers != Peers::Needed,
            "the part `{name}` compares with other tools: add --peers"
        );
        Ok(part)
    };
    options.parts.iter().map(find).collect()
}

/// The parts, for the help text.
pub fn list() -> String {
    let line = |part: &Part| {
        let note = match part.peers {
            Peers::Unused => "",
            Peers::Optional => " (more with --peers)",
            Peers::Needed => " (needs --peers)",
        };
        format!("\n  {:<12}{}{note}", part.name, part.about)
    };
    format!("Parts:{}", ALL.iter().map(line).collect::<String>())
}
