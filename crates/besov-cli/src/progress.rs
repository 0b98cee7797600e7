//! Progress on standard error, shown only on a terminal and only once work has gone on for a while.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// The bar on display, which other output has to step around.
static CURRENT: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// A bar that lasts until it is dropped.
pub struct Progress {
    pub bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// For work of unknown length.
    pub fn spinner(activity: &str) -> Self {
        Self::new(&format!("{{spinner}} {activity} {{elapsed}}"), None)
    }

    pub fn rows(total: u64) -> Self {
        Self::new(
            "{wide_bar} {human_pos}/{human_len} rows, {eta} left",
            Some(total),
        )
    }

    /// For reading the bytes of a file or a pipe.
    pub fn reading(path: &Path) -> Self {
        match path.metadata().ok().filter(|metadata| metadata.is_file()) {
            Some(file) => Self::new(
                "reading {wide_bar} {bytes}/{total_bytes}, {eta} left",
                Some(file.len()),
            ),
            None => Self::new("{spinner} reading {bytes} {elapsed}", None),
        }
    }

    fn new(template: &str, length: Option<u64>) -> Self {
        let style = ProgressStyle::with_template(template).expect("the templates above are valid");
        let bar =
            ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden()).with_style(style);
        let painter = io::stderr().is_terminal().then(|| {
            let (stop, stopped) = mpsc::channel();
            let bar = bar.clone();
            let paint = move || {
                let lasts = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if lasts(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
                    while lasts(TICK) {
                        bar.tick();
                    }
                }
            };
            (stop, thread::spawn(paint))
        });
        Self { bar, painter }
    }

    /// Ends the display early.
    pub fn clear(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            let _ = painter.join();
            self.bar.finish_and_clear();
        }
    }

    /// Gives way to rows that are about to be printed on the same terminal.
    pub fn yield_to_output(&mut self, path: Option<&Path>) {
        if path.is_none_or(|path| path == "-") && io::stdout().is_terminal() {
            self.clear();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Runs `print` with any bar taken off the screen.
pub fn suspend(print: impl FnOnce()) {
    match &*CURRENT.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
