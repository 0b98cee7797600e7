//! The command line.

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

/// Checks the paper's theorems, and measures accuracy and speed.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask bench")]
pub struct Options {
    /// Run only these parts
    #[arg(value_name = "PART")]
    pub parts: Vec<String>,

    /// Use small sizes and few runs: a check that everything works, with rough figures
    #[arg(long)]
    pub quick: bool,

    /// Compare with other tools. Sets up the Python ones, and uses R's where R is installed
    #[arg(long)]
    pub peers: bool,

    /// Which peers to run on the accuracy suites. The others' errors are the recorded ones
    #[arg(long, value_enum, default_value_t = Live::Best, requires = "peers")]
    pub live: Live,

    /// Score only the cases whose name holds this text
    #[arg(long, value_name = "TEXT", requires = "peers")]
    pub case: Option<String>,

    /// A folder of more cases: NAME.1.train.csv and NAME.1.test.csv, with columns x1..xd and y
    #[arg(long, value_name = "FOLDER", requires = "peers")]
    pub extra: Option<PathBuf>,

    /// Score the second suite in place of the first. It has no record, so every peer runs
    #[arg(long, requires = "peers")]
    pub second: bool,

    /// Write the new tables and pictures into the docs
    #[arg(long, conflicts_with_all = ["quick", "case", "second"])]
    pub refresh: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Live {
    /// No peer, so there is no comparison of speed
    None,
    /// The most accurate peer of each case
    Best,
    /// Every peer on every case, which takes hours
    All,
}
