//! What every format has: a header, a payload, and a checksum of both.

use std::io::{self, BufWriter, Read, Write};

use crate::error::{Error, damaged};

/// The latest format, which is the one written.
pub const FORMAT: u32 = 2;
/// The largest size of a file: 16 GiB.
pub const MAX_BYTES: u64 = 16 << 30;

/// The first byte is not text, and the last two show a transfer that changed line endings.
const MAGIC: [u8; 8] = *b"\x89BESOV\r\n";
const HEADER_BYTES: usize = 20;
const CHECKSUM_BYTES: usize = 4;

/// The bytes of a model file. What does not start as one is refused after its header.
///
/// # Errors
/// If the header is not that of a file which this release reads, or `source` fails.
pub fn read(mut source: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut start = source.by_ref().take(HEADER_BYTES as u64);
    start.read_to_end(&mut bytes)?;
    // The buffer grows with the bytes that arrive, not with the size that the header claims.
    let rest = header(&bytes)?.1 - HEADER_BYTES as u64;
    source.take(rest + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The format and the payload of a file that is whole.
pub(super) fn open(bytes: &[u8]) -> Result<(u32, &[u8]), Error> {
    let (found, (format, declared)) = (bytes.len() as u64, header(bytes)?);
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
    Ok((format, &checked[HEADER_BYTES..]))
}

/// Writes a file of the latest format, around the `length` bytes of payload that `fill` produces.
pub(super) fn seal(
    out: &mut dyn Write,
    length: u64,
    fill: impl FnOnce(&mut Payload) -> Result<(), Error>,
) -> Result<(), Error> {
    file_size(length)?;
    let summed = Summed {
        out,
        hasher: crc32fast::Hasher::new(),
        failure: None,
    };
    let mut buffer = BufWriter::with_capacity(1 << 16, summed);
    buffer.write_all(&[&MAGIC[..], &FORMAT.to_le_bytes(), &length.to_le_bytes()].concat())?;
    if let Err(error) = fill(&mut buffer) {
        return Err(buffer.get_mut().failure.take().map_or(error, Error::Io));
    }
    let Summed { out, hasher, .. } = buffer.into_inner().map_err(|error| error.into_error())?;
    Ok(out.write_all(&hasher.finalize().to_le_bytes())?)
}

/// The format and the size of the file whose header starts `bytes`.
fn header(bytes: &[u8]) -> Result<(u32, u64), Error> {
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
        format @ 1..=FORMAT => Ok((
            format,
            file_size(u64::from_le_bytes([l0, l1, l2, l3, l4, l5, l6, l7]))?,
        )),
        0 => Err(damaged("there is no format 0")),
        newer => Err(Error::NewerFormat(newer)),
    }
}

fn file_size(payload: u64) -> Result<u64, Error> {
    let size = payload.saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64);
    if size > MAX_BYTES {
        Err(Error::TooLarge(size))
    } else {
        Ok(size)
    }
}

/// Where a payload is written.
pub(super) type Payload<'a> = BufWriter<Summed<'a>>;

/// Passes bytes on and sums them, so that saving needs no second copy of the model.
pub(super) struct Summed<'a> {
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
