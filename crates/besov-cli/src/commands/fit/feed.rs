//! A table on its way into a model.

use anyhow::{Context, Result};
use besov_reg::{MAX_VALUE, Preset, Regressor};

use super::memory::Memory;
use crate::picture::Scatter;
use crate::progress::Progress;
use crate::rows::Rows;

/// The rows that a model is given at a time.
pub const BATCH_ROWS: usize = 4096;
/// Where fewer plain rows than this come together, the next `ODD_ROWS` are read one by one.
const PLAIN_ROWS: usize = 1000;
const ODD_ROWS: usize = 20_000;

pub struct Feed {
    pub rows: Rows,
    pub batch: Batch,
}

impl Feed {
    /// Learns all the rest: in bulk while the rows are plain, and for a while one by one where they are not.
    pub fn learn_table(&mut self, model: &mut Regressor) -> Result<()> {
        // The other presets must have every row before they can shuffle them.
        let size = if model.preset() == Preset::Default {
            BATCH_ROWS
        } else {
            usize::MAX
        };
        loop {
            let count = self.rows.table.plain_rows(MAX_VALUE, |rows| {
                self.batch.add(rows)?;
                self.batch.hand_over(size, model, Regressor::learn_table)
            })?;
            self.rows.complete += count as u64;
            let wanted = if count < PLAIN_ROWS { ODD_ROWS } else { 1 };
            if !self.fill(self.batch.y.len() + wanted)? {
                let _progress = Progress::spinner("fitting");
                return self.batch.hand_over(0, model, Regressor::learn_table);
            }
            self.batch.hand_over(size, model, Regressor::learn_table)?;
        }
    }

    /// Reads until the batch holds `count` rows. Returns false if the table ends first.
    pub fn fill(&mut self, count: usize) -> Result<bool> {
        while self.batch.y.len() < count {
            let Some(row) = self.rows.next_complete()? else {
                return Ok(false);
            };
            self.batch.add(row)?;
        }
        Ok(true)
    }
}

/// The rows that have been read and are still to be learnt.
pub struct Batch {
    inputs: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub scatter: Option<Scatter>,
    memory: Memory,
}

type Learn = fn(&mut Regressor, &[f64], &[f64]) -> Result<(), besov_reg::Error>;

impl Batch {
    pub fn new(inputs: usize, scatter: Option<Scatter>) -> Self {
        Self {
            inputs,
            x: Vec::new(),
            y: Vec::new(),
            scatter,
            memory: Memory::default(),
        }
    }

    /// Adds rows, each as its inputs and then its target.
    #[inline]
    pub fn add(&mut self, rows: &[f64]) -> Result<()> {
        let rows = rows.chunks_exact(self.inputs + 1);
        (self.x.try_reserve(rows.len() * self.inputs))
            .and_then(|()| self.y.try_reserve(rows.len()))
            .context("out of memory: this preset holds the whole table to shuffle it; with --stream it stays within --memory-cap")?;
        for row in rows {
            self.x.extend(row[..self.inputs].iter().copied());
            self.y.push(row[self.inputs]);
            if let Some(scatter) = &mut self.scatter {
                scatter.add(row);
            }
        }
        Ok(())
    }

    /// Has the model `learn` the rows, if there are at least `size`.
    pub fn hand_over(&mut self, size: usize, model: &mut Regressor, learn: Learn) -> Result<()> {
        if self.y.len() >= size {
            learn(model, &self.x, &self.y)?;
            self.x.clear();
            self.y.clear();
            self.memory.check(model)?;
        }
        Ok(())
    }
}
