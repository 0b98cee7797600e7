//! From bytes to text: byte-order marks and encodings.

use std::io::{BufRead, BufReader, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::pipe::{Blocking, Bytes};
use crate::error::Problem;
use crate::note::Note;
use crate::options::{self, Options};

const CHUNK_BYTES: usize = 1 << 16;

pub struct Decoder {
    bytes: BufReader<Bytes>,
    /// Unset while the text has been plain ASCII, which says nothing of its encoding.
    decoder: Option<encoding_rs::Decoder>,
    /// The encoding of text that turns out not to be UTF-8.
    legacy: &'static Encoding,
    /// Set if the text was not UTF-8, and the legacy encoding was assumed.
    pub note: Option<Note>,
    finished: bool,
}

impl Decoder {
    /// `start` repeats the first few of the `bytes`.
    pub fn new(bytes: Bytes, start: &[u8], options: &Options) -> Self {
        let marked = Encoding::for_bom(start).map(|(encoding, _)| encoding);
        let unmarked_utf16 = match start {
            [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let given = |options: &Options| options.encoding.map(|encoding| encoding.0);
        let legacy = options.fallback.as_deref().and_then(given);
        Self {
            decoder: marked
                .or(given(options))
                .or(unmarked_utf16)
                .map(Encoding::new_decoder),
            legacy: legacy
                .filter(|&legacy| legacy != UTF_8 && legacy.is_ascii_compatible())
                .unwrap_or(WINDOWS_1252),
            ..Self::utf8(bytes)
        }
    }

    pub fn utf8(bytes: Bytes) -> Self {
        Self {
            bytes: BufReader::with_capacity(CHUNK_BYTES, bytes),
            decoder: Some(UTF_8.new_decoder()),
            legacy: WINDOWS_1252,
            note: None,
            finished: false,
        }
    }

    /// Appends the next piece of text. Returns false at the end.
    /// After an error, `text` reaches as far as the fault.
    pub fn read(&mut self, text: &mut String) -> Result<bool, Problem> {
        if self.finished {
            return Ok(false);
        }
        let chunk = self.bytes.fill_buf()?;
        self.finished = chunk.is_empty();
        let used = if let Some(decoder) = &mut self.decoder {
            decode(decoder, chunk, text, self.finished)?
        } else {
            let ascii = Encoding::ascii_valid_up_to(chunk);
            if ascii == 0 && !self.finished {
                return self.choose_encoding(text).map(|()| true);
            }
            text.push_str(&UTF_8.decode_without_bom_handling(&chunk[..ascii]).0);
            ascii
        };
        self.bytes.consume(used);
        Ok(!self.finished)
    }

    /// Decides by the first character outside ASCII, wherever in the file that comes.
    fn choose_encoding(&mut self, text: &mut String) -> Result<(), Problem> {
        let mut first = Vec::new();
        Blocking(&mut self.bytes).take(4).read_to_end(&mut first)?;
        let mut encoding = UTF_8;
        if Encoding::utf8_valid_up_to(&first) == 0 {
            encoding = self.legacy;
            self.note = Some(Note::Encoding {
                encoding: options::Encoding(encoding),
            });
        }
        let decoder = self
            .decoder
            .insert(encoding.new_decoder_without_bom_handling());
        decode(decoder, &first, text, false).map(drop)
    }
}

fn decode(
    decoder: &mut encoding_rs::Decoder,
    bytes: &[u8],
    text: &mut String,
    last: bool,
) -> Result<usize, Problem> {
    // A scratch string, because the decoder touches all the spare capacity of the one it is given.
    let mut piece = String::with_capacity(3 * bytes.len() + 16);
    let (result, used) = decoder.decode_to_string_without_replacement(bytes, &mut piece, last);
    text.push_str(&piece);
    match result {
        DecoderResult::Malformed(..) => Err(Problem::Encoding(decoder.encoding().name())),
        _ => Ok(used),
    }
}
