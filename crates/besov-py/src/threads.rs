//! The threads on which the estimator runs.
//!
//! Rayon's global pool is never used: a forked process would wait for ever on its lost threads.

use std::cell::Cell;
use std::{mem, process};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// Runs `work` on so many threads, or on one for each core if that is 0.
pub fn run<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let process = process::id();
    let workers = LAST_USED
        .take()
        .filter(|pool| (pool.process, pool.threads) == (process, threads))
        .and_then(|mut pool| pool.workers.take())
        .map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok)
        .map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    let result = workers.install(work);
    LAST_USED.set(Some(Pool {
        process,
        threads,
        workers: Some(workers),
    }));
    Ok(result)
}
