//! gzip, zstd and zip.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};

use flate2::bufread::GzDecoder;
use zip::ZipArchive;

use super::pipe::{self, Bytes};
use crate::error::{CutOff, MAX_WORKBOOK_BYTES, Problem, list};

/// A file by one of these names makes an archive a workbook: xlsx, xlsb or ods.
const WORKBOOK_PARTS: [&str; 2] = ["[Content_Types].xml", "META-INF/manifest.xml"];

pub fn gzip(bytes: Bytes) -> Bytes {
    let member = GzDecoder::new(BufReader::with_capacity(1 << 16, bytes));
    Box::new(NamedDecoder("gzip", Members(Some(member))))
}

pub fn zstd(bytes: Bytes) -> io::Result<Bytes> {
    Ok(Box::new(NamedDecoder("zstd", zstd::Decoder::new(bytes)?)))
}

/// The members of a gzip file. Zeros may follow one, as where a tape or a block was filled.
struct Members(Option<GzDecoder<BufReader<Bytes>>>);

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let rest = member.get_mut().fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                _ if rest.is_empty() => break,
                0 => self.0 = self.0.take().map(|done| GzDecoder::new(done.into_inner())),
                zeros => member.get_mut().consume(zeros),
            }
        }
        Ok(0)
    }
}

/// A decoder whose errors name the compression format, and say that the data are damaged.
struct NamedDecoder<R>(&'static str, R);

impl<R: Read> Read for NamedDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, Other, UnexpectedEof};
        let name_source = |fault| io::Error::other(format!("the {} data are {fault}", self.0));
        self.1.read(buffer).map_err(|error| match error.kind() {
            UnexpectedEof => name_source("truncated".to_owned()),
            InvalidInput | InvalidData | Other if !CutOff::caused(&error) => {
                name_source(format!("damaged ({error})"))
            }
            _ => error,
        })
    }
}

pub enum Zip {
    /// The bytes of the archive's one file.
    File(Bytes),
    Workbook(File, Mentions),
}

/// What the XML of a workbook mentions anywhere, which spares a search for what it does not.
#[derive(Clone, Default)]
pub struct Mentions {
    pub merged_cells: bool,
    /// Its writer asks for the formulas to be computed on opening, so their results may be placeholders.
    pub recalculation: bool,
    /// The end of the text so far, where a word may have started.
    tail: Vec<u8>,
}

impl Write for Mentions {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.tail.extend(bytes);
        let has = |word: &str| memchr::memmem::find(&self.tail, word.as_bytes()).is_some();
        self.merged_cells |= has("mergeCell") || has("rows-spanned");
        self.recalculation |= has("fullCalcOnLoad");
        self.tail.drain(..self.tail.len().saturating_sub(16));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn zip(file: File) -> Result<Zip, Problem> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let is_part = |name| archive.index_for_name(name).is_some();
    if WORKBOOK_PARTS.into_iter().any(is_part) {
        let mut mentions = Mentions::default();
        unpack_within_limit(&mut archive, &mut mentions)?;
        let mut file = archive.into_inner().into_inner();
        file.rewind()?;
        return Ok(Zip::Workbook(file, mentions));
    }
    let names = archive.file_names_raw().map(String::from_utf8_lossy);
    let files: Vec<_> = names
        .enumerate()
        .filter(|(_, name)| is_content(name))
        .collect();
    let [(index, _)] = files[..] else {
        return Err(Problem::ZipFiles(
            files.len(),
            list(files.iter().map(|(_, name)| &**name)),
        ));
    };
    Ok(Zip::File(pipe::from_writer("zip archive", move |out| {
        io::copy(
            &mut NamedDecoder("zip", archive.by_index(index).map_err(damaged)?),
            out,
        )?;
        Ok(())
    })?))
}

/// Neither a folder nor what macOS adds to an archive.
fn is_content(name: &str) -> bool {
    !(name.ends_with('/') || name.starts_with("__MACOSX/") || name.ends_with(".DS_Store"))
}

/// Parts of a workbook are held in memory, and the sizes that an archive declares may be false.
fn unpack_within_limit(
    archive: &mut ZipArchive<BufReader<File>>,
    out: &mut impl Write,
) -> Result<(), Problem> {
    let mut room = MAX_WORKBOOK_BYTES;
    for index in 0..archive.len() {
        let part = NamedDecoder("zip", archive.by_index(index).map_err(damaged)?);
        let size = io::copy(&mut part.take(room + 1), out)?;
        room = room.checked_sub(size).ok_or(Problem::LargeWorkbook)?;
    }
    Ok(())
}

fn damaged(error: zip::result::ZipError) -> Problem {
    Problem::damaged("zip archive", error)
}
