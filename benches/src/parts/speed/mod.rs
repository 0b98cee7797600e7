//! The speed targets of the `default` preset, as ratios within one run.

mod command;
mod files;
mod kernels;

use std::fs;

use anyhow::Result;
use wavelets::Signal;

use self::command::Besov;
use self::files::Files;
use crate::report::{Table, met, number};
use crate::run::Run;
use crate::synthetic::{Function, Noise, Rows, rng};

const SIGMA: f64 = 1.0 / 3.0;
const MIB: f64 = (1 << 20) as f64;

/// A row of the table: two measurements, and what their ratio should be.
struct Comparison {
    work: String,
    unit: &'static str,
    ours: f64,
    other: (&'static str, f64),
    target: Target,
}

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub fn run(run: &Run) -> Result<()> {
    let (rows, streamed, tries) = run.size((20_000, 200_000, 1), (1_000_000, 100_000_000, 3));
    let besov = Besov::new(run.folder())?;
    let doppler = Function::signal(Signal::Doppler)?;

    // First, because a child's peak memory starts from that of this process.
    let stream = Comparison {
        work: format!("peak memory on a stream of {streamed:e} rows, d = 1"),
        unit: "MiB",
        ours: besov.stream(&doppler, streamed)?.peak_bytes / MIB,
        other: ("limit", 1024.0),
        target: Target::AtMost(1.0),
    };
    let files = Files {
        besov,
        file: run.folder().join("speed-rows.csv"),
        tries,
        has_peers: run.options.peers,
    };
    let (mut found, wide) = (Vec::new(), Function::friedman(12)?);
    let peers = [
        (&doppler, "vw", "Vowpal Wabbit, 12 levels", 6.0),
        (&Function::edge()?, "vw", "Vowpal Wabbit, 8 levels", 2.0),
        (&wide, "lightgbm", "LightGBM", 4.0),
    ];
    for (function, script, peer, target) in run.progress(peers.len()).wrap_iter(peers.into_iter()) {
        found.extend(files.compare(function, rows, (script, peer, target))?);
    }
    let growths = [
        (&doppler, rows),
        (&Function::waves(3)?, rows / 10),
        (&wide, rows / 10),
        (&Function::friedman(100)?, rows / 100),
    ];
    for (function, rows) in run.progress(growths.len()).wrap_iter(growths.into_iter()) {
        found.push(files.growth(function, rows)?);
    }
    fs::remove_file(&files.file)?;
    found.extend(kernels::compare(run.size(100, 2000))?);
    found.push(stream);

    // A run without the peers must not replace the docs' table with a shorter one.
    let table = tabulate(&found);
    if run.options.peers {
        run.publish(&table)
    } else {
        run.show(&table)
    }
}

fn sample(function: &Function, rows: usize, seed: usize) -> Result<Rows> {
    function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng(("speed", seed)))
}

fn tabulate(found: &[Comparison]) -> Table {
    let mut table = Table::new("speed", &["work", "besov", "beside", "ratio", "target"]);
    for Comparison {
        work,
        unit,
        ours,
        other: (name, theirs),
        target,
    } in found
    {
        let ratio = ours / theirs;
        table.row([
            work.clone(),
            format!("{} {unit}", number(*ours)),
            format!("{name}: {} {unit}", number(*theirs)),
            number(ratio),
            match *target {
                Target::AtLeast(least) => format!("at least {least}: {}", met(ratio >= least)),
                Target::AtMost(most) => format!("at most {most}: {}", met(ratio <= most)),
            },
        ]);
    }
    table
}
