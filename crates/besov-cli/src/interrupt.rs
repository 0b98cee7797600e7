//! Turns Ctrl-C into the end of a stream, so that what was learnt can be saved.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::Duration;

use besov_table::CutOff;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status of a process that Ctrl-C stopped.
pub const STATUS: u8 = 130;

/// Catches SIGINT and SIGTERM. A repeat changes nothing, since tools such as `timeout` send two.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// A reader that stops at the signal, even while `source` is silent.
    ///
    /// Signals are caught only from now on: opening a named pipe may block, and must stay killable.
    pub fn watch(&self, mut source: impl Read + Send + 'static) -> io::Result<impl Read + 'static> {
        for signal in [SIGINT, SIGTERM] {
            flag::register(signal, self.0.clone())?;
        }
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
        Ok(Watched {
            interrupt: self.clone(),
            chunks,
            chunk: Cursor::default(),
        })
    }
}

struct Watched {
    interrupt: Interrupt,
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            match self.chunks.recv_timeout(Duration::from_millis(50)) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                // Ctrl-C also kills the pipe's writer, perhaps in mid-row: that is no true end.
                Err(_) if self.interrupt.is_raised() => return Err(io::Error::other(CutOff)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}
