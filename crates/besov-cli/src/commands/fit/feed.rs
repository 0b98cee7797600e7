//! A table on its way into a model.

use anyhow::Result;
use besov_frame::parts::Batch;
use besov_reg::Regressor;

use super::memory::Memory;
use crate::input::Input;
use crate::picture::Scatter;
use crate::progress::Progress;

pub struct Feed {
    pub input: Input,
    pub batch: Batch,
    pub watchers: Watchers,
}

/// What sees the rows that a model learns.
pub struct Watchers {
    pub scatter: Option<Scatter>,
    pub memory: Memory,
}

impl Feed {
    pub fn new(input: Input, scatter: Option<Scatter>) -> Self {
        Self {
            batch: input.rows.batch(),
            input,
            watchers: Watchers {
                scatter,
                memory: Memory::default(),
            },
        }
    }

    /// Reads until the batch holds `count` rows, or the table ends.
    pub fn fill(&mut self, count: usize) -> Result<bool> {
        self.input.read(|rows| rows.fill(&mut self.batch, count))
    }

    /// Learns all the rest, in any order.
    pub fn learn_table(&mut self, model: &mut Regressor) -> Result<()> {
        let size = Batch::size_for(model.preset());
        let teach = |batch: &mut Batch| self.watchers.teach(batch, model, false);
        self.input
            .read(|rows| rows.drain(&mut self.batch, size, teach))?;
        self.input.progress.clear();
        let _progress = Progress::spinner("fitting");
        self.watchers.teach(&mut self.batch, model, false)
    }

    /// Learns the batch, in the order in which its rows came.
    pub fn learn_batch(&mut self, model: &mut Regressor) -> Result<()> {
        self.watchers.teach(&mut self.batch, model, true)
    }
}

impl Watchers {
    fn teach(&mut self, batch: &mut Batch, model: &mut Regressor, in_order: bool) -> Result<()> {
        if let Some(scatter) = &mut self.scatter {
            let mut row = Vec::new();
            for (x, y) in batch
                .inputs()
                .chunks_exact(model.inputs())
                .zip(batch.targets())
            {
                row.clear();
                row.extend(x.iter().chain([y]));
                scatter.add(&row);
            }
        }
        batch.teach(model, in_order)?;
        self.memory.check(model)
    }
}
