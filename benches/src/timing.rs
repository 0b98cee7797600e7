//! Clocks. The best of several tries is the one that other programs disturbed least.

use std::hint::black_box;

use anyhow::Result;
use cpu_time::ProcessTime;

/// The fewest CPU seconds that `work` takes in `tries` tries.
pub fn cpu_seconds<T>(tries: usize, mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    least(tries, || {
        let start = ProcessTime::now();
        black_box(work()?);
        Ok(start.elapsed().as_secs_f64())
    })
}

/// The least of `tries` measurements.
pub fn least(tries: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..tries).try_fold(f64::INFINITY, |best, _| Ok(best.min(measure()?)))
}

/// Does `work` with the libraries held to one thread.
pub fn one_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()?
        .install(work)
}
