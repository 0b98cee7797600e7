//! The model file of besov. It knows nothing of algorithms.
//!
//! A file is made of wire types alone, so no change to a type in memory can alter it. A file of
//! format 1 is migrated to the wire types of format 2 as it is decoded.

mod atomic;
mod curves;
mod envelope;
mod error;
mod migrate;
mod sections;
#[cfg(test)]
mod tests;
#[allow(missing_docs, reason = "each type mirrors one that is documented")]
pub mod v1;
#[allow(missing_docs, reason = "each type mirrors one that is documented")]
pub mod v2;

use std::io::Write;

pub use self::atomic::write_atomically;
pub use self::envelope::{FORMAT, MAX_BYTES, read};
pub use self::error::Error;
pub use self::sections::transcode;

/// The sections in the bytes of a model file of any format.
///
/// # Errors
/// If the bytes are no model file, are damaged, or need a later release.
pub fn decode(bytes: &[u8]) -> Result<v2::File<'static>, Error> {
    match envelope::open(bytes)? {
        (1, payload) => migrate::from_v1(sections::decode(payload)?),
        (_, payload) => v2::File::parse(payload),
    }
}

/// Writes a model file of the latest format.
///
/// # Errors
/// If it would pass [`MAX_BYTES`], or `out` fails.
pub fn encode(file: &v2::File, out: &mut dyn Write) -> Result<(), Error> {
    sections::write(&file.sections(), out)
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
