//! The speed targets of the `default` preset, as ratios within one run.

mod command;
mod kernels;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use besov_reg::Settings;
use wavelets::Signal;

use self::command::Besov;
use crate::report::{Table, met, number};
use crate::run::Run;
use crate::synthetic::{Function, Noise, Rows, rng};
use crate::timing::{cpu_seconds, least, one_thread};
use crate::tools;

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
    let (doppler, edge) = (Function::signal(Signal::Doppler)?, Function::edge()?);
    let bar = run.progress(5);

    // First, because a child's peak memory starts from that of this process.
    bar.set_message("a stream");
    let peak = besov.stream(&doppler, streamed)?.peak_bytes;
    let stream = Comparison {
        work: format!("peak memory on a stream of {streamed:e} rows, d = 1"),
        unit: "MiB",
        ours: peak / MIB,
        other: ("limit", 1024.0),
        target: Target::AtMost(1.0),
    };
    bar.inc(1);

    let mut found = Vec::new();
    let file = run.folder().join("speed-rows.csv");
    let peers = [
        (&doppler, "vw", "Vowpal Wabbit `--coin`", 2.0),
        (&edge, "amf", "River's AMFRegressor", 8.0),
    ];
    for (function, script, peer, target) in peers {
        let work = format!("fit {rows:e} rows from a file, d = {}", function.dimension);
        bar.set_message(work.clone());
        let table = sample(function, rows, 0)?;
        table.save(&file)?;
        let single = least(tries, || Ok(besov.fit(&file, 1)?.cpu_seconds))?;
        if run.options.peers {
            found.push(Comparison {
                work: format!("{work}, one core"),
                unit: "rows/s",
                ours: rows as f64 / single,
                other: (peer, peer_speed(script, &file)?),
                target: Target::AtLeast(target),
            });
        }
        let [one, two] = wall_seconds(&besov, &file, 3 * tries)?;
        found.push(Comparison {
            work: format!("{work}, two threads"),
            unit: "rows/s",
            ours: rows as f64 / two,
            other: ("one thread", rows as f64 / one),
            target: Target::AtLeast(1.6),
        });
        bar.inc(1);
        if function.dimension > 1 {
            continue;
        }

        if run.options.peers {
            found.push(prediction(&table, &file)?);
        }
        bar.set_message("ten times the rows");
        sample(function, 10 * rows, 1)?.save(&file)?;
        found.push(Comparison {
            work: format!("fit {:e} rows from a file, d = 1, one core", 10 * rows),
            unit: "s",
            ours: least(tries.min(2), || Ok(besov.fit(&file, 1)?.cpu_seconds))?,
            other: ("a tenth of the rows", single),
            target: Target::AtMost(11.0),
        });
        bar.inc(1);
    }
    fs::remove_file(&file)?;
    bar.set_message("kernels");
    found.extend(kernels::compare(run.size(100, 2000))?);
    found.push(stream);
    drop(bar);

    // A run without the peers must not replace the docs' table with a shorter one.
    let table = tabulate(&found);
    if run.options.peers {
        run.publish(&table)
    } else {
        run.show(&table)
    }
}

/// The least times on one thread and on two. They take turns, so that a busy spell of the machine slows both.
fn wall_seconds(besov: &Besov, file: &Path, tries: usize) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for threads in [1, 2].repeat(tries) {
        least[threads - 1] = least[threads - 1].min(besov.fit(file, threads)?.wall_seconds);
    }
    Ok(least)
}

fn sample(function: &Function, rows: usize, seed: usize) -> Result<Rows> {
    function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng(("speed", seed)))
}

/// The rows per CPU second of a peer of `speed.py`.
fn peer_speed(peer: &str, file: &Path) -> Result<f64> {
    let printed = tools::output(tools::python("suite/speed.py")?.arg(peer).arg(file))?;
    printed
        .trim()
        .parse()
        .with_context(|| format!("{peer} printed {printed:?}"))
}

/// `file` holds `table`, whose rows are in no order.
fn prediction(table: &Rows, file: &Path) -> Result<Comparison> {
    let model = table.fit(Settings::new())?;
    let seconds = one_thread(|| cpu_seconds(5, || Ok(model.predict_many(&table.x)?)))?;
    Ok(Comparison {
        work: format!(
            "predict {:e} unsorted points in memory, d = 1, one core",
            table.y.len()
        ),
        unit: "rows/s",
        ours: table.y.len() as f64 / seconds,
        other: ("`numpy.interp`, 4096 knots", peer_speed("interp", file)?),
        target: Target::AtLeast(1.0),
    })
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
