//! Lazy initialisation by work that is itself parallel.

use std::sync::{Mutex, OnceLock, PoisonError};

/// Lets one thread fill a [`OnceLock`] while the others wait, also when they are rayon's workers.
///
/// [`OnceLock::get_or_init`] can deadlock there. A worker that waits in a `join` steals other jobs, and one of those may
/// ask for the same value, while the workers that could finish it are all blocked. So the value is made on a new
/// thread pool, which has no other jobs, and at most as many threads as the caller's.
///
/// ```
/// use std::sync::OnceLock;
///
/// let (lock, cell) = (besov_parallel::InitLock::default(), OnceLock::new());
/// let squares = || Ok::<_, ()>(besov_parallel::map(3, |i| i * i));
/// assert_eq!(lock.get_or_try_init(&cell, squares), Ok(&vec![0, 1, 4]));
/// ```
#[derive(Debug, Default)]
pub struct InitLock(Mutex<()>);

/// A copy guards other cells, so it starts unlocked.
impl Clone for InitLock {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl InitLock {
    /// The value of `cell`, from `make` if it is empty. `make` must not use this lock.
    ///
    /// # Errors
    /// That of `make`. The cell then stays empty, and the next caller tries again.
    pub fn get_or_try_init<'a, T: Send, E: Send>(
        &self,
        cell: &'a OnceLock<T>,
        make: impl Fn() -> Result<T, E> + Sync,
    ) -> Result<&'a T, E> {
        if let Some(value) = cell.get() {
            return Ok(value);
        }
        let guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = cell.get() {
            return Ok(value);
        }
        let mut made = None;
        isolate(&mut || made = Some(make()));
        let value = match made {
            Some(value) => value?,
            None => {
                // No thread could be started. Without the lock the work may be repeated, but cannot deadlock.
                drop(guard);
                make()?
            }
        };
        Ok(cell.get_or_init(|| value))
    }
}

#[cfg(not(feature = "rayon"))]
fn isolate(work: &mut (dyn FnMut() + Send)) {
    work();
}

/// Runs `work` where it neither needs the caller's thread pool nor steals its jobs, unless no thread can be started.
#[cfg(feature = "rayon")]
fn isolate(work: &mut (dyn FnMut() + Send)) {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::thread;

    static RUNNING: AtomicUsize = AtomicUsize::new(0);

    let wanted = rayon::current_num_threads();
    // The only worker of a pool runs both halves of each `join` itself, and so never steals.
    if wanted == 1 && rayon::current_thread_index().is_some() {
        return work();
    }
    // Pools that run at once share the cores, or n workers that each start one would make n^2 threads.
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let share = cores.max(wanted) / (RUNNING.fetch_add(1, Relaxed) + 1);
    let threads = share.clamp(1, wanted);
    // A worker that called `install` itself would go on stealing while it waited.
    let outcome = thread::scope(|scope| {
        let build = move || rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let run = move || drop(build().map(|pool| pool.install(work)));
        let waiter = thread::Builder::new().spawn_scoped(scope, run);
        waiter.map(thread::ScopedJoinHandle::join)
    });
    RUNNING.fetch_sub(1, Relaxed);
    if let Ok(Err(panic)) = outcome {
        std::panic::resume_unwind(panic);
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn an_error_or_a_panic_leaves_the_cell_to_the_next_caller() {
        let (lock, cell) = (InitLock::default(), OnceLock::new());
        let init = |make: fn() -> Result<u8, u8>| lock.get_or_try_init(&cell, make).copied();
        assert_eq!(init(|| Err(1)), Err(1));
        assert!(catch_unwind(|| init(|| panic!("no value"))).is_err());
        assert_eq!([init(|| Ok(2)), init(|| Ok(3))], [Ok(2); 2]);
    }
}
