//! The threads on which the estimator runs.
//!
//! Rayon's global pool is never used: a forked process would wait for ever on its lost threads.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc;
use std::time::Duration;
use std::{mem, process};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

struct Pool {
    process: u32,
    threads: usize,
    workers: Option<ThreadPool>,
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != process::id() {
            // The threads stayed in the parent, and may hold the locks that stopping them takes.
            mem::forget(self.workers.take());
        }
    }
}

thread_local! {
    /// One for each Python thread, so that none waits for another's work.
    static LAST_USED: Cell<Option<Pool>> = const { Cell::new(None) };
}

/// Runs `work` on so many threads.
pub fn run<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    with_workers(threads, |workers| Ok(workers.install(work)))
}

/// As [`run`], but an exception from a signal handler, as on Ctrl-C, ends the wait.
///
/// The work itself cannot be stopped. It goes on in the background, and its result is dropped.
pub fn run_interruptibly<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    with_workers(threads, |workers| {
        let (sender, mut receiver) = mpsc::channel();
        // Rayon would abort the process on a panic in a spawned job.
        workers.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work)))));
        loop {
            let receiver = &mut receiver;
            match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(result) => return Ok(result.unwrap_or_else(|cause| panic::resume_unwind(cause))),
                Err(_) => py.check_signals()?,
            }
        }
    })
}

/// After an error the workers may still be busy, so they are not used again.
fn with_workers<T>(threads: usize, task: impl FnOnce(&ThreadPool) -> PyResult<T>) -> PyResult<T> {
    let process = process::id();
    let workers = LAST_USED
        .take()
        .filter(|pool| (pool.process, pool.threads) == (process, threads))
        .and_then(|mut pool| pool.workers.take())
        .map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok)
        .map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    let result = task(&workers)?;
    LAST_USED.set(Some(Pool {
        process,
        threads,
        workers: Some(workers),
    }));
    Ok(result)
}
