//! Turns a signal into the end of a stream, so that what was learnt can be saved.

use std::io::{self, Cursor, IsTerminal, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use besov_table::CutOff;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status of a process that Ctrl-C stopped.
pub const STATUS: u8 = 130;

/// How often a silent source is checked for the signal.
const POLL: Duration = Duration::from_millis(50);
/// The longest that a reader waits before it lets its caller go on with the rows that have come.
const PAUSE: Duration = Duration::from_secs(10);

/// Catches SIGINT, SIGTERM and SIGHUP. A repeat changes nothing, since tools such as `timeout` send two.
#[derive(Clone)]
pub struct Interrupt {
    raised: Arc<AtomicBool>,
    pause: Duration,
}

impl Default for Interrupt {
    fn default() -> Self {
        Self::pausing_within(PAUSE)
    }
}

impl Interrupt {
    /// An interrupt whose readers, on a silent source, return to their caller at least this often.
    pub fn pausing_within(period: Duration) -> Self {
        Self {
            raised: Arc::default(),
            pause: period.min(PAUSE),
        }
    }

    pub fn is_raised(&self) -> bool {
        self.raised.load(Ordering::SeqCst)
    }

    /// Catches signals from now on. Call it once the source is open: opening a named pipe may
    /// block, and must stay killable.
    pub fn catch(&self) -> io::Result<()> {
        #[cfg(unix)]
        if !ignores_hangup() {
            flag::register(signal_hook::consts::SIGHUP, self.raised.clone())?;
        }
        for signal in [SIGINT, SIGTERM] {
            flag::register(signal, self.raised.clone())?;
        }
        Ok(())
    }

    /// A reader that stops at the signal, even while `source` is silent.
    pub fn watch<R: Read + Send + 'static>(&self, mut source: R) -> impl Read + Send + use<R> {
        let (sender, chunks) = sync_channel(2);
        let interrupt = self.clone();
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while !interrupt.is_raised() {
                let chunk = match source.read(&mut buffer) {
                    Ok(0) => break,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    result => result.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    break;
                }
            }
        });
        Watched {
            interrupt: self.clone(),
            chunks,
            chunk: Cursor::default(),
            since: None,
        }
    }
}

/// Whether the command runs under `nohup`, and so is meant to outlive its terminal.
/// Where the system does not list ignored signals, output that is not a terminal is taken as the sign.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1,
        None => !io::stdout().is_terminal() && !io::stderr().is_terminal(),
    }
}

struct Watched {
    interrupt: Interrupt,
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    /// When the first bytes came, or the last pause.
    since: Option<Instant>,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let is_due = self
                .since
                .is_some_and(|since| since.elapsed() >= self.interrupt.pause);
            match self
                .chunks
                .recv_timeout(if is_due { Duration::ZERO } else { POLL })
            {
                Ok(chunk) => {
                    self.since.get_or_insert_with(Instant::now);
                    self.chunk = Cursor::new(chunk?);
                }
                // Ctrl-C also kills the pipe's writer, perhaps in mid-row: that is no true end.
                Err(_) if self.interrupt.is_raised() => return Err(io::Error::other(CutOff)),
                Err(RecvTimeoutError::Timeout) if is_due => {
                    self.since = Some(Instant::now());
                    return Err(io::ErrorKind::WouldBlock.into());
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}
