//! The command on long files, beside a peer, a second thread and a shorter file.

use std::path::PathBuf;

use anyhow::{Context, Result};
use besov_reg::Regressor;

use super::command::Besov;
use super::{Comparison, Target, sample};
use crate::synthetic::{Function, rng};
use crate::timing::{cpu_seconds, least, one_thread};
use crate::tools;

const TEST_ROWS: usize = 20_000;

pub struct Files {
    pub besov: Besov,
    pub file: PathBuf,
    pub tries: usize,
    pub has_peers: bool,
}

impl Files {
    /// The peer is its name in `speed.py`, that in the table, and how many times as fast we should be.
    pub fn compare(
        &self,
        function: &Function,
        rows: usize,
        (script, peer, target): (&str, &'static str, f64),
    ) -> Result<Vec<Comparison>> {
        let (table, size) = (
            sample(function, rows, 0)?,
            format!("{rows:e} rows, d = {}", function.dimension),
        );
        table.save(&self.file)?;
        // The threads take turns, so that a busy spell of the machine slows both.
        let (mut fit, mut walls) = (f64::INFINITY, [f64::INFINITY; 2]);
        for threads in [2, 1].repeat(2 * self.tries) {
            let usage = self.besov.fit(&self.file, threads)?;
            walls[threads - 1] = walls[threads - 1].min(usage.wall_seconds);
            if threads == 1 {
                fit = fit.min(usage.cpu_seconds);
            }
        }
        let speed = |work: String,
                     seconds: f64,
                     (other, theirs): (&'static str, f64),
                     least: f64| Comparison {
            work,
            unit: "rows/s",
            ours: rows as f64 / seconds,
            other: (other, rows as f64 / theirs),
            target: Target::AtLeast(least),
        };
        let (mut found, model) = (Vec::new(), Regressor::load(&self.besov.model)?);
        if self.has_peers {
            let (truth, path) = (
                function.sample(TEST_ROWS, &mut rng("truth"))?,
                self.file.with_extension("truth"),
            );
            truth.save(&path)?;
            let theirs = self.peer(script)?;
            found.push(speed(format!("fit {size}"), fit, (peer, theirs[0]), target));
            found.extend(
                theirs
                    .get(1)
                    .zip(truth.error(&model).ok())
                    .map(|(&theirs, ours)| Comparison {
                        work: "the risk of that fit".into(),
                        unit: "",
                        ours,
                        other: (peer, theirs),
                        target: Target::AtMost(1.0),
                    }),
            );
            if function.dimension == 1 {
                let ours = one_thread(|| cpu_seconds(5, || Ok(model.predict_many(&table.x)?)))?;
                let theirs = ("`numpy.interp`, 4096 knots", self.peer("interp")?[0]);
                found.push(speed(
                    format!("predict {size}, in memory"),
                    ours,
                    theirs,
                    1.0,
                ));
            }
            std::fs::remove_file(path)?;
        }
        found.push(speed(
            format!("fit {size}, two threads"),
            walls[1],
            ("one thread", walls[0]),
            1.7,
        ));
        if function.dimension > 3 {
            let seconds = least(self.tries, || {
                Ok(self.besov.predict(&self.file)?.cpu_seconds)
            })?;
            found.push(speed(
                format!("`besov predict`, {size}"),
                seconds,
                ("the fit", fit),
                2.0,
            ));
        }
        Ok(found)
    }

    /// The time for ten times so many rows.
    pub fn growth(&self, function: &Function, rows: usize) -> Result<Comparison> {
        let seconds = |rows: usize| {
            sample(function, rows, 1)?.save(&self.file)?;
            least(self.tries.min(2), || {
                Ok(self.besov.fit(&self.file, 1)?.cpu_seconds)
            })
        };
        Ok(Comparison {
            work: format!("fit {:e} rows, d = {}", 10 * rows, function.dimension),
            unit: "s",
            ours: seconds(10 * rows)?,
            other: ("a tenth of the rows", seconds(rows)?),
            target: Target::AtMost(11.0),
        })
    }

    /// The CPU seconds of a peer of `speed.py`, and its risk if it gives one.
    fn peer(&self, name: &str) -> Result<Vec<f64>> {
        let printed = tools::output(tools::python("suite/speed.py")?.arg(name).arg(&self.file))?;
        let figures: Option<Vec<f64>> = printed
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect();
        figures
            .filter(|figures| !figures.is_empty())
            .with_context(|| format!("{name} printed {printed:?}"))
    }
}
