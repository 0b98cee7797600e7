//! The payload of format 2: sections, each a tag, a length, and a value in postcard's encoding.
//!
//! A reader must know every section whose tag starts with a capital. It passes over the others.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::envelope::{self, Payload};
use crate::error::{Error, damaged};

pub(super) type Tag = [u8; 4];

/// The tag and the length.
const HEADING_BYTES: u64 = 12;

/// A value that can be the body of a section.
pub(super) trait Body {
    fn length(&self) -> Result<u64, Error>;
    fn write(&self, out: &mut Payload) -> Result<(), Error>;
}

impl<T: Serialize> Body for T {
    fn length(&self) -> Result<u64, Error> {
        let counter = postcard::ser_flavors::Size::default();
        Ok(postcard::serialize_with_flavor(self, counter).map_err(damaged)? as u64)
    }

    fn write(&self, out: &mut Payload) -> Result<(), Error> {
        postcard::to_io(self, out).map(drop).map_err(damaged)
    }
}

/// Writes a whole file of these sections.
pub(super) fn write(sections: &[(Tag, &dyn Body)], out: &mut dyn Write) -> Result<(), Error> {
    let lengths = sections.iter().map(|(_, body)| body.length());
    let lengths: Vec<u64> = lengths.collect::<Result<_, _>>()?;
    let total = lengths.iter().map(|length| HEADING_BYTES + length).sum();
    envelope::seal(out, total, |out| {
        for ((tag, body), length) in sections.iter().zip(lengths) {
            out.write_all(tag)?;
            out.write_all(&length.to_le_bytes())?;
            body.write(out)?;
        }
        Ok(())
    })
}

/// The sections of a payload that have not yet been taken.
pub(super) struct Sections<'a>(BTreeMap<Tag, &'a [u8]>);

impl<'a> Sections<'a> {
    pub(super) fn split(mut payload: &'a [u8]) -> Result<Self, Error> {
        let first = |bytes: &'a [u8]| {
            let (tag, rest) = bytes.split_first_chunk()?;
            let (length, rest) = rest.split_first_chunk()?;
            let length = u64::from_le_bytes(*length).try_into().ok()?;
            Some((*tag, rest.split_at_checked(length)?))
        };
        let mut bodies = BTreeMap::new();
        while !payload.is_empty() {
            let (tag, (body, rest)) =
                first(payload).ok_or_else(|| damaged("a section is cut short"))?;
            if bodies.insert(tag, body).is_some() {
                return Err(damaged("invalid repeat of a section"));
            }
            payload = rest;
        }
        Ok(Self(bodies))
    }

    pub(super) fn take<T: DeserializeOwned>(&mut self, tag: &Tag) -> Result<Option<T>, Error> {
        self.0.remove(tag).map(decode).transpose()
    }

    /// Refuses a file that still has a section which no reader may pass over.
    pub(super) fn finish(self) -> Result<(), Error> {
        match self.0.keys().find(|tag| !tag[0].is_ascii_lowercase()) {
            Some(tag) => Err(Error::NewerSection(tag.escape_ascii().to_string())),
            None => Ok(()),
        }
    }
}

/// The value that takes up all of these bytes.
pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(damaged("its contents do not follow its format")),
    }
}

/// Between a frozen copy of another crate's state and that crate's own type, whose fields are
/// private. Those crates promise to load what they once saved, and check it as they do.
///
/// # Errors
/// If the other type refuses the value.
pub fn transcode<T: DeserializeOwned>(value: &impl Serialize) -> Result<T, Error> {
    decode(&postcard::to_allocvec(value).map_err(damaged)?)
}
