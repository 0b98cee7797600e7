//! One draw of a situation: its rows, and what is asked of them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use besov_reg::{Regressor, Settings};

use crate::synthetic::Rows;

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// The test targets are the true slopes.
    Slope,
    /// So many of the first inputs are increasing.
    Monotone(usize),
    /// The first input has a period of 1.
    Cyclic,
    Quantile(f64),
    /// The mean, with no setting.
    Mean,
    /// The noise has this correlation from row to row.
    Correlated(f64),
    /// Each run of so many rows shares noise.
    Grouped(usize),
}

impl Task {
    /// The most that our error may be over a peer's.
    pub fn target(self) -> f64 {
        match self {
            Self::Slope => 1.2,
            Self::Mean | Self::Correlated(_) | Self::Grouped(_) => 1.3,
            Self::Monotone(_) | Self::Cyclic | Self::Quantile(_) => 1.0,
        }
    }
}

pub struct Case {
    /// The row of the table, and the situation within it, whose draws are summed.
    pub group: &'static str,
    pub situation: String,
    pub name: String,
    pub task: Task,
    pub categories: Vec<usize>,
    pub train: Rows,
    pub test: Rows,
    /// The training and test rows as one who knew their fault would prepare them.
    pub tidied: Option<[Rows; 2]>,
}

impl Case {
    pub fn fit(&self) -> Result<Regressor> {
        let settings = Settings::new().categories(self.categories.clone());
        let (mut rows, labels): (_, Vec<u64>);
        rows = besov_reg::Rows::new(&self.train.x, &self.train.y);
        let settings = match self.task {
            Task::Slope | Task::Mean => settings,
            Task::Monotone(count) => settings.increasing(0..count),
            Task::Cyclic => settings.cyclic(0, 1.0),
            Task::Quantile(level) => settings.quantile(level),
            Task::Correlated(_) => settings.correlated_noise(true),
            Task::Grouped(size) => {
                labels = (0..self.train.y.len())
                    .map(|row| (1 + row / size) as u64)
                    .collect();
                rows = rows.groups(&labels);
                settings
            }
        };
        let mut model = Regressor::new(self.train.dimension, settings)?;
        model.learn(rows)?;
        Ok(model)
    }

    /// Its line in the list that the peers read.
    pub fn line(&self) -> String {
        let (task, number) = match self.task {
            Task::Slope => ("slope", 0.0),
            Task::Monotone(count) => ("monotone", count as f64),
            Task::Cyclic => ("cyclic", 1.0),
            Task::Quantile(level) => ("quantile", level),
            Task::Mean => ("mean", 0.0),
            Task::Correlated(correlation) => ("correlated", correlation),
            Task::Grouped(size) => ("grouped", size as f64),
        };
        format!("{},{task},{number}\n", self.name)
    }

    /// A real table, from a line that `real.py` printed and its files.
    pub fn read(line: &str, folder: &Path) -> Result<Self> {
        let (name, level) = line
            .split_once(' ')
            .context("expected a case and its level")?;
        let read = |part: &str| {
            let text = fs::read_to_string(folder.join(format!("{name}.{part}.csv")))?;
            let (header, lines) = text.split_once('\n').context("expected a header")?;
            let categories: Vec<usize> = (0..)
                .zip(header.split(','))
                .filter(|column| column.1.starts_with('c'))
                .map(|column| column.0)
                .collect();
            let mut rows = Rows {
                dimension: header.matches(',').count(),
                x: Vec::new(),
                y: Vec::new(),
            };
            for line in lines.lines() {
                rows.x.extend(
                    line.split(',')
                        .map(str::parse)
                        .collect::<Result<Vec<f64>, _>>()?,
                );
                rows.y.extend(rows.x.pop());
            }
            anyhow::Ok((categories, rows))
        };
        let ((categories, train), (_, test)) = (read("train")?, read("test")?);
        let task = Task::Quantile(level.parse()?);
        Ok(Self {
            group: "quantile, real tables",
            situation: name.into(),
            name: name.into(),
            task,
            categories,
            train,
            test,
            tidied: None,
        })
    }
}
