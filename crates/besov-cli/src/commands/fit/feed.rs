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
        let size = if matches!(model.preset(), Preset::Default | Preset::Online) {
            BATCH_ROWS
        } else {
            usize::MAX
        };
        loop {
            // Weights are checked row by row, where an error can name its line.
            let count = match self.rows.has_weights() {
                true => 0,
                false => self.rows.table.plain_rows(MAX_VALUE, |rows| {
                    self.batch.add(rows)?;
                    self.batch.hand_over(size, model, Order::Any)
                })?,
            };
            self.rows.used += count as u64;
            let wanted = if count < PLAIN_ROWS { ODD_ROWS } else { 1 };
            if !self.fill(self.batch.y.len() + wanted)? {
                let _progress = Progress::spinner("fitting");
                return self.batch.hand_over(0, model, Order::Any);
            }
            self.batch.hand_over(size, model, Order::Any)?;
        }
    }

    /// Reads until the batch holds `count` rows. Returns false if the table ends first.
    pub fn fill(&mut self, count: usize) -> Result<bool> {
        while self.batch.y.len() < count {
            if self.rows.next_used()?.is_none() {
                return Ok(false);
            }
            self.take_row()?;
        }
        Ok(true)
    }

    /// Adds the table's current row to the batch.
    #[inline]
    pub fn take_row(&mut self) -> Result<()> {
        let table = &self.rows.table;
        self.batch
            .groups
            .extend(self.rows.group.map(|at| table.group_label(at)));
        self.batch.add(table.values())
    }
}

/// The rows that have been read and are still to be learnt.
pub struct Batch {
    inputs: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    weights: Option<Vec<f64>>,
    /// Empty if the rows have none.
    groups: Vec<u64>,
    pub scatter: Option<Scatter>,
    pub memory: Memory,
}

/// Whether the model is to learn rows in the order in which they came.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Given,
    Any,
}

impl Batch {
    pub fn new(inputs: usize, has_weights: bool, scatter: Option<Scatter>) -> Self {
        Self {
            inputs,
            x: Vec::new(),
            y: Vec::new(),
            weights: has_weights.then(Vec::new),
            groups: Vec::new(),
            scatter,
            memory: Memory::default(),
        }
    }

    /// Adds rows, each as its inputs, its target and any weight.
    #[inline]
    pub fn add(&mut self, rows: &[f64]) -> Result<()> {
        let (inputs, width) = (
            self.inputs,
            self.inputs + 1 + usize::from(self.weights.is_some()),
        );
        let rows = rows.chunks_exact(width);
        (self.x.try_reserve(rows.len() * inputs))
            .and_then(|()| self.y.try_reserve(rows.len()))
            .context("out of memory: this preset holds the whole table to shuffle it; with --stream it stays within --memory-cap")?;
        match inputs {
            // Copying so short a slice would cost a call for each row.
            1 => self.x.extend(rows.clone().map(|row| row[0])),
            _ => rows
                .clone()
                .for_each(|row| self.x.extend_from_slice(&row[..inputs])),
        }
        self.y.extend(rows.clone().map(|row| row[inputs]));
        if let Some(weights) = &mut self.weights {
            weights.extend(rows.clone().map(|row| row[inputs + 1]));
        }
        if let Some(scatter) = &mut self.scatter {
            rows.for_each(|row| scatter.add(&row[..=inputs]));
        }
        Ok(())
    }

    /// Has the model learn the rows, if there are at least `size`.
    pub fn hand_over(&mut self, size: usize, model: &mut Regressor, order: Order) -> Result<()> {
        if self.y.len() < size {
            return Ok(());
        }
        let rows = besov_reg::Rows::new(&self.x, &self.y);
        let rows = self
            .weights
            .as_ref()
            .map_or(rows, |weights| rows.weights(weights));
        let rows = if self.groups.is_empty() {
            rows
        } else {
            rows.groups(&self.groups)
        };
        model.learn(if order == Order::Any {
            rows.unordered()
        } else {
            rows
        })?;
        [&mut self.x, &mut self.y]
            .into_iter()
            .chain(&mut self.weights)
            .for_each(Vec::clear);
        self.groups.clear();
        self.memory.check(model)
    }
}
