//! A value that Python threads share, and that a fork finds whole and unlocked.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockWriteGuard};

use pyo3::prelude::*;

/// Held for reading around the lock of every value, and for writing across a fork.
static GATE: RwLock<()> = RwLock::new(());

thread_local! {
    static FORKING: Cell<Option<RwLockWriteGuard<'static, ()>>> = const { Cell::new(None) };
}

/// Waits until no value is being changed, and keeps it so until [`after_fork`].
#[pyfunction]
pub fn before_fork(py: Python<'_>) {
    py.detach(|| FORKING.set(Some(GATE.write().unwrap_or_else(PoisonError::into_inner))));
}

/// For the parent and for the child.
#[pyfunction]
pub fn after_fork() {
    FORKING.take();
}

/// Readers work on a snapshot and hold no lock, so a long fit delays neither a writer nor a fork.
/// The locks are taken only without the interpreter's.
#[derive(Debug)]
pub struct Shared<T>(Mutex<Arc<T>>);

impl<T: Clone + Send + Sync> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(Arc::new(value)))
    }

    pub fn snapshot(&self, py: Python<'_>) -> Arc<T> {
        self.locked(py, |value| Arc::clone(value))
    }

    /// The value as it is now, which changes to this one will not reach.
    pub fn detached(&self, py: Python<'_>) -> Self {
        Self(Mutex::new(self.snapshot(py)))
    }

    /// Changes the value in place, or a copy of it if a snapshot is in use.
    pub fn change<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> R + Send) -> R {
        self.locked(py, |value| work(Arc::make_mut(value)))
    }

    pub fn replace(&self, py: Python<'_>, new: T) {
        self.locked(py, |value| *value = Arc::new(new));
    }

    fn locked<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut Arc<T>) -> R + Send) -> R {
        py.detach(|| {
            let _gate = GATE.read().unwrap_or_else(PoisonError::into_inner);
            work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }
}
