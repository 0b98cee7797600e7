//! What every part is given: the options, a folder, and ways to do work and report it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use crate::options::Options;
use crate::report::{Table, docs};
use crate::tools;

pub struct Run {
    pub options: Options,
    folder: PathBuf,
}

impl Run {
    pub fn new(options: Options) -> Result<Self> {
        // A quick run must not overwrite the results of a full one.
        let name = if options.quick { "quick" } else { "full" };
        let folder = tools::target()?.join("bench").join(name);
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        Ok(Self { options, folder })
    }

    /// Where this run's files go.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The setting of a quick run or that of a full one.
    pub fn size<T>(&self, quick: T, full: T) -> T {
        if self.options.quick { quick } else { full }
    }

    /// A progress bar of this many steps.
    pub fn progress(&self, steps: usize) -> ProgressBar {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {elapsed} {msg}");
        ProgressBar::new(steps as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear)
    }

    /// Does independent jobs on all cores, with progress. Not for work that is timed.
    pub fn map<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        work: impl Fn(&J) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let bar = self.progress(jobs.len());
        jobs.par_iter()
            .with_max_len(1)
            .map(|job| work(job).inspect(|_| bar.inc(1)))
            .collect()
    }

    /// Prints a table, saves it as Markdown and CSV, and with `--refresh` writes it into the docs.
    pub fn publish(&self, table: &Table) -> Result<()> {
        let markdown = table.markdown();
        println!("{}\n\n{markdown}", table.name());
        self.record(table)?;
        self.write(&format!("{}.md", table.name()), &markdown)?;
        if self.options.refresh {
            docs::refresh(table.name(), &markdown, &self.options)?;
        }
        Ok(())
    }

    /// Saves raw results as CSV.
    pub fn record(&self, table: &Table) -> Result<()> {
        self.write(&format!("{}.csv", table.name()), &table.csv())
            .map(drop)
    }

    /// Saves a file in the run's folder.
    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }
}
