//! From a file of any format to delimited text.
//!
//! Archives are unpacked. Workbooks, Parquet and JSON are rewritten as CSV while they are read,
//! so each gives the values of the equal CSV and is held to the same limits.

mod archive;
mod csv;
mod decode;
mod folder;
mod json;
mod memory;
#[cfg(feature = "parquet")]
mod parquet;
mod pipe;
#[cfg(feature = "workbook")]
mod workbook;

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use crate::error::{Error, MAX_COPIED_BYTES, Problem};
use crate::note::Note;
use crate::options::{DecimalMark, Options};
use archive::{Mentions, Zip};
pub use csv::Csv;
use decode::Decoder;
pub use folder::{Folder, Part};
use json::Json;
pub use pipe::from_writer;
use pipe::{Blocking, Bytes};

/// Archives inside archives, as a `.csv.gz` in a `.zip`. A limit stops one that holds itself.
const MAX_LAYERS: usize = 4;

const UNREAD_FORMATS: [(&[u8], &str); 15] = [
    (b"\xfd7zXZ", "an xz archive"),
    (b"BZh91AY", "a bzip2 archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"ARROW1\0", "an Arrow file"),
    (b"Obj\x01", "an Avro file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"CDF\x01", "a NetCDF file"),
    (b"\x93NUMPY", "a NumPy file"),
    (b"<stata_", "a Stata file"),
    (b"$FL2@", "an SPSS file"),
    (b"%PDF-", "a PDF"),
    (b"%%Matri", "a Matrix Market file"),
    (b"\x89PNG", "a picture"),
    (b"\x89BESOV", "a model"),
    (b"\xff\xfe\0\0", "UTF-32"),
];

/// The bytes of a table, and the name by which messages call it.
///
/// A live stream may fail a read with [`io::ErrorKind::WouldBlock`] now and then, to say that it
/// has been silent for a while. The reader then settles for the rows that it has seen, and
/// [`Reader::wait`](crate::Reader::wait) returns.
pub struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
    /// Set if the bytes are to be the rows of its parts.
    pub(crate) folder: Option<Folder>,
    /// A plain file with the same bytes, for the formats that are read out of order.
    path: Option<PathBuf>,
    /// The bytes were written here, from cells in memory.
    is_cells: bool,
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

impl Source {
    /// Any stream. A workbook, a zip archive or Parquet is first copied to a temporary file.
    pub fn new(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            bytes: Box::new(bytes),
            folder: None,
            path: None,
            is_cells: false,
        }
    }

    /// Named columns of cells that are already in memory, to be read by the same rules as a file's.
    ///
    /// Every row is data, and is numbered from 1. An empty cell is missing. The columns keep their order.
    ///
    /// ```
    /// use besov_table::{Kind, Levels, Options, Reader, Source};
    ///
    /// let columns = [("share", ["20%", ""]), ("city", ["Oslo", "Rome"])];
    /// let mut table = Reader::new(Source::from_columns("rows", columns)?, &Options::default(), &[])?;
    /// // Let the cells decide the kind, or give the one that a model was fitted with.
    /// table.survey(&[0]);
    /// assert_eq!(table.columns()[0].kind(), Some(Kind::Number));
    /// table.select(0, None);
    /// table.select_levels(1, Levels::closed(["Rome", "Oslo"]));
    /// assert!(table.next_row()?);
    /// assert_eq!(table.values(), [0.2, 1.0]);
    /// # Ok::<(), besov_table::Error>(())
    /// ```
    pub fn from_columns(
        name: impl Into<String>,
        columns: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item = impl AsRef<str>>)>,
    ) -> Result<Self, Error> {
        let name = name.into();
        let text = memory::records(columns).map_err(|problem| Error::new(&name, problem))?;
        Ok(Self {
            is_cells: true,
            ..Self::new(name, Cursor::new(text))
        })
    }

    /// A file, a named pipe, or a folder of parts.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_dir() {
            let (folder, bytes) = Folder::open(path);
            return Ok(Self {
                folder: Some(folder),
                ..Self::new(name, bytes)
            });
        }
        let file = File::open(path).map_err(|error| Error::new(&name, error.into()))?;
        Ok(Self {
            path: path.is_file().then(|| path.to_owned()),
            ..Self::new(name, file)
        })
    }

    /// Passes the bytes through a reader that leaves them as they are, as to count them.
    #[must_use]
    pub fn wrap<R: Read + Send + 'static>(
        self,
        wrapper: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Self {
        Self {
            bytes: Box::new(wrapper(self.bytes)),
            ..self
        }
    }

    /// Finds the format by the first bytes, whatever the file is called.
    pub(crate) fn text(self, options: &Options, expected: &[&str]) -> Result<Text, Problem> {
        if self.is_cells {
            return Ok(Text::rewritten(Form::Cells, Rewritten::of(self.bytes)));
        }
        let (mut bytes, mut path) = (self.bytes, self.path);
        let is_file = path.is_some();
        let csv = Csv::new(options.decimal == Some(DecimalMark::Comma));
        let sheet = options.sheet.as_deref();
        for _ in 0..MAX_LAYERS {
            let start;
            (start, bytes) = peek(bytes)?;
            let path = path.take();
            bytes = match start[..] {
                [0x1f, 0x8b, ..] => archive::gzip(bytes),
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    archive::zstd(bytes)?
                }
                [b'P', b'K', 3, 4, ..] => match archive::zip(seekable(bytes, path)?)? {
                    Zip::File(bytes) => bytes,
                    Zip::Workbook(file, mentions) => {
                        return Text::of_workbook(file, mentions, sheet, expected, csv);
                    }
                },
                [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                    return Text::of_workbook(
                        seekable(bytes, path)?,
                        Mentions::default(),
                        sheet,
                        expected,
                        csv,
                    );
                }
                _ if sheet.is_some() => return Err(Problem::NoSheets),
                [b'P', b'A', b'R', b'1', 0x15 | 0x19, ..] => {
                    return Text::of_parquet(seekable(bytes, path)?, csv);
                }
                _ => {
                    let unread = UNREAD_FORMATS
                        .iter()
                        .find(|(mark, _)| start.starts_with(mark));
                    return match unread {
                        Some((_, format)) => Err(Problem::NotText(format)),
                        None => Text::decoded(
                            Decoder::new(bytes, &start, options),
                            csv,
                            is_file,
                            expected,
                        ),
                    };
                }
            };
        }
        Err(Problem::NotText("a nest of archives"))
    }
}

/// What a table was before it became text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Text, of which nothing is known.
    Text,
    /// A sheet or a JSON array of arrays, now CSV with a record for each row. The header may be anywhere.
    Sheet,
    /// Named values, now CSV under a header.
    Records,
    /// Named columns of text, now CSV under a header. The decimal mark is unknown.
    Cells,
}

impl Form {
    /// Whether the first record holds the names, and every other is a row of data.
    pub fn is_named(self) -> bool {
        matches!(self, Self::Records | Self::Cells)
    }
}

/// What a typed format says of a column.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    /// It is an index that has no name of its own.
    pub is_index: bool,
    /// Each record has the cell again at this place, beyond the named columns, as the format stores it.
    pub stored: Option<usize>,
}

/// A table of another format as CSV.
pub struct Rewritten {
    pub bytes: Bytes,
    pub notes: Vec<Note>,
    pub declared: Vec<Declared>,
}

impl Rewritten {
    pub fn of(bytes: Bytes) -> Self {
        Self {
            bytes,
            notes: Vec::new(),
            declared: Vec::new(),
        }
    }
}

/// A table's text, piece by piece.
pub struct Text {
    pub form: Form,
    /// The separator, unless the form leaves it to be found.
    pub delimiter: u8,
    pub declared: Vec<Declared>,
    /// The notes of a thread that writes the text.
    pub later_notes: Option<Receiver<Note>>,
    decoder: Decoder,
    /// Text that was decoded to tell its form.
    head: String,
    json: Option<Json>,
    notes: Vec<Note>,
}

impl Text {
    fn new(form: Form, decoder: Decoder) -> Self {
        Self {
            form,
            delimiter: b',',
            declared: Vec::new(),
            later_notes: None,
            decoder,
            head: String::new(),
            json: None,
            notes: Vec::new(),
        }
    }

    pub fn rewritten(form: Form, table: Rewritten) -> Self {
        Self {
            notes: table.notes,
            declared: table.declared,
            ..Self::new(form, Decoder::utf8(table.bytes))
        }
    }

    #[cfg(feature = "workbook")]
    fn of_workbook(
        file: File,
        mentions: Mentions,
        sheet: Option<&str>,
        expected: &[&str],
        csv: Csv,
    ) -> Result<Self, Problem> {
        Ok(Self::rewritten(
            Form::Sheet,
            workbook::read(file, mentions, sheet, expected, csv)?,
        ))
    }

    #[cfg(not(feature = "workbook"))]
    fn of_workbook(
        _: File,
        _: Mentions,
        _: Option<&str>,
        _: &[&str],
        _: Csv,
    ) -> Result<Self, Problem> {
        Err(Problem::NeedsFeature {
            format: "workbook",
            feature: "workbook",
        })
    }

    #[cfg(feature = "parquet")]
    fn of_parquet(file: File, csv: Csv) -> Result<Self, Problem> {
        Ok(Self::rewritten(Form::Records, parquet::read(file, csv)?))
    }

    #[cfg(not(feature = "parquet"))]
    fn of_parquet(_: File, _: Csv) -> Result<Self, Problem> {
        Err(Problem::NeedsFeature {
            format: "Parquet file",
            feature: "parquet",
        })
    }

    fn decoded(
        mut decoder: Decoder,
        csv: Csv,
        is_file: bool,
        expected: &[&str],
    ) -> Result<Self, Problem> {
        let mut head = String::new();
        let form = loop {
            if let Some(verdict) = json::starts(&head) {
                break verdict;
            }
            match decoder.read(&mut head) {
                Ok(true) => {}
                Err(problem) if problem.is_pause() => {}
                Ok(false) => break Form::Text,
                Err(problem) if problem.is_cut_off() => break Form::Text,
                Err(problem) => return Err(Problem::Unreadable(1, Box::new(problem))),
            }
        };
        Ok(match form {
            Form::Text => Self {
                head,
                ..Self::new(form, decoder)
            },
            _ => Self {
                json: Some(Json::new(head, form, csv, is_file, expected)),
                ..Self::new(form, decoder)
            },
        })
    }

    /// Appends the next piece. Returns false at the end.
    /// After an error, `text` reaches as far as the fault.
    pub fn read(&mut self, text: &mut String) -> Result<bool, Problem> {
        match &mut self.json {
            Some(json) => json.read(&mut self.decoder, text, &mut self.notes),
            None if self.head.is_empty() => self.decoder.read(text),
            None => {
                text.push_str(&std::mem::take(&mut self.head));
                Ok(true)
            }
        }
    }

    /// What was assumed or left out since this was last called.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.notes.extend(self.decoder.note.take());
        self.notes
            .extend(self.later_notes.iter().flat_map(Receiver::try_iter));
        std::mem::take(&mut self.notes)
    }
}

/// The first bytes, and a reader that still yields them.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    Blocking(&mut bytes).take(7).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn seekable(bytes: Bytes, path: Option<PathBuf>) -> Result<File, Problem> {
    if let Some(path) = path {
        return Ok(File::open(path)?);
    }
    let mut copy = tempfile::tempfile()?;
    if io::copy(&mut Blocking(bytes).take(MAX_COPIED_BYTES + 1), &mut copy)? > MAX_COPIED_BYTES {
        return Err(Problem::LargeCopy);
    }
    copy.rewind()?;
    Ok(copy)
}

#[cfg(all(test, not(any(feature = "parquet", feature = "workbook"))))]
mod tests {
    use super::*;

    #[test]
    fn a_format_that_was_not_built_in_names_its_feature() {
        for (name, expected) in [
            ("table.xlsx", "workbook"),
            ("table.xls", "workbook"),
            ("types.parquet", "parquet"),
        ] {
            let source = Source::open(format!("tests/data/formats/{name}")).unwrap();
            let problem = source.text(&Options::default(), &[]).err();
            assert!(
                matches!(problem, Some(Problem::NeedsFeature { feature, .. }) if feature == expected)
            );
        }
    }
}
