//! The cases: pairs of files `NAME.1.train.csv` and `NAME.1.test.csv`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::run::Run;
use crate::synthetic::Rows;
use crate::tools::{self, root};

/// What a quick run scores unless it is told: small cases whose best peers are quick too.
const QUICK: [&str; 3] = ["blocks-d1-n1024-", "rough-d1-n1024-", "line-d1-n50-"];

pub struct Case {
    pub name: String,
    pub folder: PathBuf,
    dimension: usize,
    extra: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Synthetic,
    /// The cases of `--extra`.
    Extra,
    Wide,
}

/// Generates the suite, and lists the cases that the options ask for.
pub fn gather(run: &Run) -> Result<Vec<Case>> {
    let options = &run.options;
    let mut cases = match &options.extra {
        Some(folder) => list(folder, true)?,
        None => Vec::new(),
    };
    let script = if options.second { "second" } else { "generate" };
    cases.splice(..0, list(&generate(script)?, false)?);
    match &options.case {
        Some(text) => {
            cases.retain(|case| case.name.contains(text));
            ensure!(!cases.is_empty(), "no case has `{text}` in its name");
        }
        None if options.quick => {
            cases.retain(|case| QUICK.iter().any(|start| case.name.starts_with(start)))
        }
        None => {}
    }
    Ok(cases)
}

/// The folder of a script's suite, which is written again whenever the scripts have changed.
fn generate(script: &str) -> Result<PathBuf> {
    let folder = tools::target()?.join("bench/suites").join(script);
    let source = |name| fs::read_to_string(root().join(format!("benches/suite/{name}.py")));
    let (sources, stamp) = (
        source("generate")? + &source(script)?,
        folder.join("sources.txt"),
    );
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&sources) {
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        tools::output(tools::python(&format!("suite/{script}.py"))?.arg(&folder))?;
        fs::write(stamp, sources)?;
    }
    Ok(folder)
}

fn list(folder: &Path, extra: bool) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?
    {
        let entry = entry?;
        if let Some(name) = entry
            .file_name()
            .to_string_lossy()
            .strip_suffix(".1.train.csv")
        {
            let text = fs::read_to_string(entry.path())?;
            let dimension = text.lines().next().unwrap_or_default().matches(',').count();
            cases.push(Case {
                name: name.into(),
                folder: folder.into(),
                dimension,
                extra,
            });
        }
    }
    ensure!(
        !cases.is_empty(),
        "{} has no file NAME.1.train.csv",
        folder.display()
    );
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(cases)
}

impl Case {
    pub fn group(&self) -> Group {
        match (self.extra, self.dimension) {
            (true, _) => Group::Extra,
            (false, ..=3) => Group::Synthetic,
            (false, _) => Group::Wide,
        }
    }

    /// Reads the `train` or the `test` file.
    pub fn read(&self, part: &str) -> Result<Rows> {
        let path = self.folder.join(format!("{}.1.{part}.csv", self.name));
        read_rows(&path, self.dimension)
    }
}

/// Reads a file with the columns `x1`..`xd` and `y`.
pub fn read_rows(path: &Path, dimension: usize) -> Result<Rows> {
    let text =
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let header = Rows::header(dimension);
    let header = header.trim_end();
    ensure!(
        text.lines().next() == Some(header),
        "{} must start with the line {header}",
        path.display()
    );
    let mut rows = Rows {
        dimension,
        x: Vec::new(),
        y: Vec::new(),
    };
    for (line, number) in text.lines().zip(1..).skip(1) {
        let cells: Option<Vec<f64>> = line
            .split(',')
            .map(|cell| cell.trim().parse().ok())
            .collect();
        let cells = cells
            .filter(|cells| {
                cells.len() == dimension + 1 && cells.iter().all(|cell| cell.is_finite())
            })
            .with_context(|| {
                format!(
                    "line {number} of {} is not {} numbers",
                    path.display(),
                    dimension + 1
                )
            })?;
        rows.x.extend(&cells[..dimension]);
        rows.y.push(cells[dimension]);
    }
    ensure!(!rows.y.is_empty(), "{} has no rows", path.display());
    Ok(rows)
}
