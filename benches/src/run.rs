//! What every part is given: the options, a folder, and ways to do work and report it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use besov_plot::Figure;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use crate::options::Options;
use crate::report::{Chart, Table, docs};
use crate::tools;

pub struct Run {
    pub options: Options,
    folder: PathBuf,
    bars: MultiProgress,
}

impl Run {
    pub fn new(options: Options) -> Result<Self> {
        // A quick run must not overwrite the results of a full one.
        let name = if options.quick { "quick" } else { "full" };
        let folder = tools::target()?.join("bench").join(name);
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        Ok(Self {
            options,
            folder,
            bars: MultiProgress::new(),
        })
    }

    /// Where this run's files go.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The setting of a quick run or that of a full one.
    pub fn size<T>(&self, quick: T, full: T) -> T {
        if self.options.quick { quick } else { full }
    }

    /// A progress bar of this many steps, below any that is already shown.
    pub fn progress(&self, steps: usize) -> ProgressBar {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {elapsed} {msg}");
        let bar = ProgressBar::new(steps as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        self.bars.add(bar)
    }

    /// Does independent runs on all cores, with progress. Each is given its number, to seed from.
    pub fn repeat<T: Send>(
        &self,
        runs: usize,
        work: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let bar = self.progress(runs);
        (0..runs)
            .into_par_iter()
            .with_max_len(1)
            .map(|seed| work(seed).inspect(|_| bar.inc(1)))
            .collect()
    }

    /// Does `runs` runs at each of `values`, all with different numbers.
    pub fn sweep<T: Send>(
        &self,
        values: &[f64],
        runs: usize,
        work: impl Fn(f64, usize) -> Result<T> + Sync,
    ) -> Result<Vec<(f64, T)>> {
        self.repeat(values.len() * runs, |seed| {
            let value = values[seed / runs];
            Ok((value, work(value, seed)?))
        })
    }

    /// Prints a table, and saves it as Markdown and CSV.
    pub fn show(&self, table: &Table) -> Result<()> {
        let markdown = table.markdown();
        self.bars
            .suspend(|| println!("{}\n\n{markdown}", table.name()));
        self.write(&format!("{}.md", table.name()), &markdown)?;
        self.record(table)
    }

    /// Shows a table, and with `--refresh` writes it into the docs.
    pub fn publish(&self, table: &Table) -> Result<()> {
        self.show(table)?;
        if self.options.refresh {
            docs::refresh(table.name(), &table.markdown(), &self.options)?;
        }
        Ok(())
    }

    /// Saves a chart, and the runs behind it.
    pub fn plot(&self, chart: &Chart) -> Result<()> {
        self.write(&format!("{}.svg", chart.name), &chart.svg())?;
        self.record(&chart.runs())
    }

    /// Saves a picture, and with `--refresh` puts it in the docs.
    pub fn illustrate(&self, name: &str, figure: &Figure) -> Result<()> {
        let file = format!("{name}.svg");
        let picture = self.write(&file, &figure.svg())?;
        println!("{}", picture.display());
        if self.options.refresh {
            fs::copy(picture, tools::root().join("docs/images").join(file))?;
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
