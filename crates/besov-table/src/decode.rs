//! From bytes to text: gzip, byte-order marks and encodings.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::error::Problem;

const CHUNK_BYTES: usize = 1 << 16;

const BINARY_FORMATS: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"PAR1\x15", "a Parquet file"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x89PNG", "a picture"),
    (b"\x89BESOV", "a model"),
    (b"\xff\xfe\0\0", "UTF-32"),
];

pub type Bytes = Box<dyn Read>;

pub struct Decoder {
    bytes: BufReader<Bytes>,
    /// Unset while the text has been plain ASCII, which says nothing of its encoding.
    decoder: Option<encoding_rs::Decoder>,
    guessed_legacy: bool,
    finished: bool,
}

impl Decoder {
    pub fn new(bytes: Bytes, encoding: Option<&'static Encoding>) -> Result<Self, Problem> {
        let (mut start, mut bytes) = peek(bytes)?;
        if start.starts_with(b"\x1f\x8b") {
            (start, bytes) = peek(Box::new(Gunzip(MultiGzDecoder::new(bytes))))?;
        }
        if let Some((_, format)) = BINARY_FORMATS
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
        {
            return Err(Problem::NotText(format));
        }
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let unmarked_utf16 = match start[..] {
            [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        Ok(Self {
            bytes: BufReader::with_capacity(CHUNK_BYTES, bytes),
            decoder: marked
                .or(encoding)
                .or(unmarked_utf16)
                .map(Encoding::new_decoder),
            guessed_legacy: false,
            finished: false,
        })
    }

    /// Whether the text was not UTF-8 and is read as Windows-1252 for want of a better idea.
    pub fn guessed_legacy(&self) -> bool {
        self.guessed_legacy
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
        self.bytes.by_ref().take(4).read_to_end(&mut first)?;
        self.guessed_legacy = Encoding::utf8_valid_up_to(&first) == 0;
        let encoding = if self.guessed_legacy {
            WINDOWS_1252
        } else {
            UTF_8
        };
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

/// Says that gzip is at fault, where its own errors do not.
struct Gunzip(MultiGzDecoder<Bytes>);

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the gzip data are truncated"),
            io::ErrorKind::InvalidInput => io::Error::other("the gzip data are damaged"),
            _ => error,
        })
    }
}

/// The first bytes, and a reader that still yields them.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(6).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}
