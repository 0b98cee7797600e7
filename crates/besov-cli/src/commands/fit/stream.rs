//! Learning rows as they come, so that no end loses much.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use besov_frame::parts::Batch;
use besov_reg::{Preset, Regressor};

use super::feed::Feed;
use crate::interrupt::Interrupt;
use crate::output::{self, note};

/// Keeps what a stream has learnt beside the model's place, until the model itself is saved.
pub struct Checkpoint {
    path: Option<PathBuf>,
    period: Duration,
    last: Instant,
    /// The model's rows when this run last saved it.
    saved_rows: Option<u64>,
}

impl Checkpoint {
    /// A model that goes to a pipe or a device has no place beside it.
    pub fn new(model: &Path, period: Duration) -> Self {
        Self {
            path: output::is_file(model).then(|| model.with_added_extension("partial")),
            period,
            last: Instant::now(),
            saved_rows: None,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_due(&self) -> bool {
        self.last.elapsed() >= self.period
    }

    /// Saves the rows and not a fit of them, which could take longer than the period.
    /// A failure is only noted, since the stream may yet end well. Returns the file, if it is up to date.
    pub fn save(&mut self, model: &Regressor) -> Option<&Path> {
        let path = self.path.as_deref()?;
        if self.saved_rows != Some(model.rows()) {
            match model.save(path) {
                Ok(()) => self.saved_rows = Some(model.rows()),
                Err(error) => note(format_args!("cannot write {}: {error}", path.display())),
            }
        }
        self.last = Instant::now();
        (self.saved_rows == Some(model.rows())).then_some(path)
    }

    /// Saves what was learnt before an error, and says so.
    pub fn rescue(&mut self, model: &Regressor) {
        if let Some(path) = self.save(model) {
            note(format_args!(
                "saved the {} rows learnt so far in {}, for --resume",
                model.rows(),
                path.display()
            ));
        }
    }

    /// Removes the file, if this run wrote it.
    pub fn discard(self) {
        if let Some(path) = self.path.filter(|_| self.saved_rows.is_some()) {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Learns to the end of the rows, or to a bad one, or until the `interrupt`.
pub fn learn(
    model: &mut Regressor,
    feed: &mut Feed,
    checkpoint: &mut Checkpoint,
    interrupt: &Interrupt,
) -> Result<()> {
    let mut order_matters = matches!(
        model.preset(),
        Preset::Wavelet | Preset::Averaged | Preset::Paper
    );
    loop {
        let more = fill(feed, checkpoint);
        if order_matters && is_sorted(feed.batch.inputs(), model.inputs()) {
            order_matters = false;
            note(format_args!(
                "the rows look sorted, and a stream under the {} preset needs them in random order: shuffle them, leave out --stream, or use the default preset",
                model.preset()
            ));
        }
        feed.learn_batch(model)?;
        // A file that is read out of order, as Parquet is, does not pass through the interrupt's reader.
        if !more? || (interrupt.is_raised() && feed.input.is_file) {
            // The fit that follows takes more memory than the rows.
            if feed.watchers.memory.is_short {
                feed.input.rows.update(model)?;
                checkpoint.save(model);
            }
            return Ok(());
        }
        if checkpoint.is_due() {
            feed.input.rows.update(model)?;
            checkpoint.save(model);
        }
    }
}

/// Reads a batch, or what has come when a checkpoint is due. Returns false at the end.
fn fill(feed: &mut Feed, checkpoint: &Checkpoint) -> Result<bool> {
    while feed.batch.targets().len() < Batch::ROWS {
        while feed.input.table().may_wait() {
            if checkpoint.is_due() {
                return Ok(true);
            }
            feed.input.rows.wait();
        }
        match feed.input.advance()? {
            Some(true) => feed.input.rows.add_to(&mut feed.batch)?,
            Some(false) => {}
            None => return Ok(false),
        }
    }
    Ok(true)
}

/// Whether some input moves one way from row to row far more often than chance allows.
fn is_sorted(x: &[f64], inputs: usize) -> bool {
    (0..inputs).any(|input| {
        let values = || x.iter().skip(input).step_by(inputs);
        let steps = || values().zip(values().skip(1));
        let (rises, falls) = (
            steps().filter(|(a, b)| a < b).count(),
            steps().filter(|(a, b)| a > b).count(),
        );
        rises.max(falls) > 10 + 3 * rises.min(falls)
    })
}
