//! The model file: a header, the state in postcard's encoding, and a checksum of both.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use crate::{Error, Regressor, write_atomically};

/// The first byte is not text, and the last two show a transfer that changed line endings.
const MAGIC: [u8; 8] = *b"\x89BESOV\r\n";
pub(crate) const VERSION: u32 = 1;
const HEADER_BYTES: usize = 20;
const CHECKSUM_BYTES: usize = 4;

/// The largest size of a model file: 16 GiB.
pub const MAX_MODEL_BYTES: u64 = 16 << 30;

impl Regressor {
    /// Writes the model file. If that fails or is cut short, a file already at `path` stays whole.
    ///
    /// The file holds all that is needed to go on learning, which includes rows of the data.
    /// It holds the fitted function too if a prediction or a summary has been asked for since
    /// the last row; otherwise the first prediction after loading does the fitting.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`], or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |out| self.write(out))
    }

    /// Opens a model file, and checks all that it holds.
    ///
    /// # Errors
    /// If it cannot be read, is no model, is damaged or too large, or has a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(File::open(path)?)
    }

    /// The bytes of the model file.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`].
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes)?;
        Ok(bytes)
    }

    /// The model in the bytes of a model file.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (found, declared) = (bytes.len() as u64, declared_size(bytes)?);
        if found < declared {
            return Err(damaged(format_args!(
                "it is truncated, to {found} of its {declared} bytes"
            )));
        }
        if found > declared {
            return Err(damaged(format_args!(
                "it goes on past its {declared} bytes"
            )));
        }
        let (checked, checksum) = bytes.split_at(bytes.len() - CHECKSUM_BYTES);
        if crc32fast::hash(checked).to_le_bytes() != checksum {
            return Err(damaged(
                "its checksum does not match, so it has been altered",
            ));
        }
        match postcard::take_from_bytes(&checked[HEADER_BYTES..]) {
            Ok((parts, [])) => Self::from_parts(parts),
            _ => Err(damaged("its contents do not follow its format")),
        }
    }

    /// Reads a model file to its end. What does not start as one is refused after 20 bytes.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(mut source: impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        source
            .by_ref()
            .take(HEADER_BYTES as u64)
            .read_to_end(&mut bytes)?;
        // The buffer grows with the bytes that arrive, not with the size that the header claims.
        let rest = declared_size(&bytes)? - HEADER_BYTES as u64;
        source.take(rest + 1).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        let parts = self.parts()?;
        let counter = postcard::ser_flavors::Size::default();
        let length = postcard::serialize_with_flavor(&parts, counter).map_err(damaged)? as u64;
        file_size(length)?;
        let summed = Summed {
            out,
            hasher: crc32fast::Hasher::new(),
            failure: None,
        };
        let mut buffer = BufWriter::with_capacity(1 << 16, summed);
        buffer.write_all(&[&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes()].concat())?;
        if let Err(error) = postcard::to_io(&parts, &mut buffer) {
            return Err(buffer
                .get_mut()
                .failure
                .take()
                .map_or_else(|| damaged(error), Error::Io));
        }
        let summed = buffer.into_inner().map_err(|error| error.into_error())?;
        Ok(summed
            .out
            .write_all(&summed.hasher.finalize().to_le_bytes())?)
    }
}

fn damaged(reason: impl ToString) -> Error {
    Error::Damaged(reason.to_string())
}

/// The size of the file whose header starts `bytes`.
fn declared_size(bytes: &[u8]) -> Result<u64, Error> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(Error::NotAModel);
    }
    let Some(&[.., v0, v1, v2, v3, l0, l1, l2, l3, l4, l5, l6, l7]) =
        bytes.first_chunk::<HEADER_BYTES>()
    else {
        return Err(damaged(format_args!(
            "it is truncated, to {} bytes",
            bytes.len()
        )));
    };
    match u32::from_le_bytes([v0, v1, v2, v3]) {
        VERSION => file_size(u64::from_le_bytes([l0, l1, l2, l3, l4, l5, l6, l7])),
        0 => Err(damaged("there is no format 0")),
        newer => Err(Error::NewerFormat(newer)),
    }
}

fn file_size(payload: u64) -> Result<u64, Error> {
    let size = payload.saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64);
    if size > MAX_MODEL_BYTES {
        Err(Error::ModelTooLarge(size))
    } else {
        Ok(size)
    }
}

/// Passes bytes on and sums them, so that saving needs no second copy of the model.
struct Summed<'a> {
    out: &'a mut dyn Write,
    hasher: crc32fast::Hasher,
    /// Kept here because postcard reports only that a write failed, not why.
    failure: Option<io::Error>,
}

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(error) = self.out.write_all(bytes) {
            let copy = io::Error::new(error.kind(), error.to_string());
            self.failure = Some(error);
            return Err(copy);
        }
        self.hasher.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests;
