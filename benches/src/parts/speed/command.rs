//! Runs the `besov` command as a user would, and reads what the system charged it.

use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::synthetic::{Function, Rows};
use crate::tools;

const CHUNK: usize = 100_000;

pub struct Besov {
    program: PathBuf,
    /// Where each fit is saved.
    pub model: PathBuf,
}

pub struct Usage {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub peak_bytes: f64,
}

impl Besov {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Self {
            program: tools::besov()?,
            model: folder.join("speed.besov"),
        })
    }

    /// The usage of one fit, from starting the command until its model is saved.
    pub fn fit(&self, file: &Path, threads: usize) -> Result<Usage> {
        measure(
            self.fitting(file)?
                .args(["--threads", &threads.to_string()]),
            |_| Ok(()),
        )
    }

    /// The usage of the last fit's predictions for a file, on one thread. They are written, and thrown away.
    pub fn predict(&self, file: &Path) -> Result<Usage> {
        let mut command = Command::new(&self.program);
        command.arg("predict").arg(&self.model).arg(file);
        measure(command.env("RAYON_NUM_THREADS", "1"), |_| Ok(()))
    }

    /// Pipes fresh rows into the command. They are never all in memory or on disk.
    pub fn stream(&self, function: &Function, rows: usize) -> Result<Usage> {
        measure(self.fitting(Path::new("-"))?.arg("--stream"), |child| {
            let mut pipe =
                BufWriter::with_capacity(1 << 16, child.stdin.take().context("no pipe")?);
            pipe.write_all(Rows::header(function.dimension).as_bytes())?;
            (0..rows / CHUNK)
                .try_for_each(|chunk| super::sample(function, CHUNK, chunk)?.write(&mut pipe))
        })
    }

    fn fitting(&self, input: &Path) -> Result<Command> {
        // Freeing the last model's blocks is no part of a fit.
        if self.model.exists() {
            std::fs::remove_file(&self.model)?;
        }
        let mut command = Command::new(&self.program);
        command.arg("fit").arg(input).arg("-o").arg(&self.model);
        Ok(command)
    }
}

fn measure(command: &mut Command, feed: impl FnOnce(&mut Child) -> Result<()>) -> Result<Usage> {
    let start = Instant::now();
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut errors = child.stderr.take().context("no pipe")?;
    let listener = thread::spawn(move || {
        let mut text = String::new();
        errors.read_to_string(&mut text).map(|_| text)
    });
    let fed = feed(&mut child);
    let ended = child.wait4()?;
    let wall_seconds = start.elapsed().as_secs_f64();
    let said = listener
        .join()
        .ok()
        .context("lost the messages of besov")??;
    ensure!(
        ended.status.success(),
        "besov ended with {}: {said}",
        ended.status
    );
    fed?;
    Ok(Usage {
        cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        wall_seconds,
        peak_bytes: ended.rusage.maxrss as f64,
    })
}
