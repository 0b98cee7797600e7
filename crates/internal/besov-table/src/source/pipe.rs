//! Readers that join one step of unpacking to the next.

use std::io::{self, BufWriter, PipeReader, Read, Write};
use std::thread::{self, JoinHandle};

use crate::error::Problem;

pub type Bytes = Box<dyn Read + Send>;

/// Retries a read that would block, and so ignores the pauses of a live stream.
pub struct Blocking<R>(pub R);

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
    }
}

/// The bytes that `write` produces on another thread, a little ahead of their reader.
pub fn from_writer(
    format: &'static str,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Problem> + Send + 'static,
) -> io::Result<Bytes> {
    let (bytes, pipe) = io::pipe()?;
    let writer = thread::Builder::new().spawn(move || {
        let mut out = BufWriter::with_capacity(1 << 16, pipe);
        write(&mut out)?;
        Ok(out.flush()?)
    })?;
    Ok(Box::new(Pipe {
        format,
        bytes,
        writer: Some(writer),
    }))
}

struct Pipe {
    format: &'static str,
    bytes: PipeReader,
    writer: Option<JoinHandle<Result<(), Problem>>>,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        if let Some(writer) = self.writer.take_if(|_| length == 0 && !buffer.is_empty()) {
            // The libraries that decode these formats panic at some damaged files.
            let failure = || Problem::damaged(self.format, "its decoder failed");
            let outcome = writer.join().unwrap_or_else(|_| Err(failure()));
            outcome.map_err(io::Error::other)?;
        }
        Ok(length)
    }
}
