//! The parts of a table that is a folder, as Spark, Dask, DuckDB and Arrow write it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};

use super::pipe::Bytes;
use crate::error::Problem;

/// A limit stops a link to a folder that holds it.
const MAX_DEPTH: usize = 16;
/// With such a log, a folder also holds the files of rows that were since changed or deleted.
const LOGS: [(&str, &str); 2] = [("_delta_log", "a Delta table"), (".hoodie", "a Hudi table")];

/// A folder whose rows are yet to be joined.
pub struct Folder {
    root: PathBuf,
    joined: Sender<Bytes>,
}

pub struct Part {
    pub path: PathBuf,
    /// Its path within the folder.
    pub name: String,
    /// The `key=value` folders on that path.
    pub keys: Vec<(String, String)>,
}

impl Folder {
    /// The folder, and a stream that will yield what is [sent](Self::send).
    pub fn open(root: &Path) -> (Self, Bytes) {
        let (joined, receiver) = mpsc::channel();
        let root = root.to_owned();
        (Self { root, joined }, Box::new(Deferred(receiver, None)))
    }

    pub fn send(&self, bytes: Bytes) {
        // With no stream left, nobody wants the bytes.
        let _ = self.joined.send(bytes);
    }

    /// The files that hold data, with part 2 before part 10.
    pub fn parts(&self) -> Result<Vec<Part>, Problem> {
        let mut paths = Vec::new();
        collect(&self.root, 0, &mut paths)?;
        let part = |path: PathBuf| {
            let within = path.strip_prefix(&self.root).unwrap_or(&path);
            let key = |folder: &std::ffi::OsStr| {
                let (key, value) = folder.to_str()?.split_once('=')?;
                let value = if value == "__HIVE_DEFAULT_PARTITION__" {
                    ""
                } else {
                    value
                };
                Some((unescape(key), unescape(value)))
            };
            let keys = within
                .parent()
                .into_iter()
                .flatten()
                .filter_map(key)
                .collect();
            Part {
                name: within.display().to_string(),
                keys,
                path,
            }
        };
        Ok(paths.into_iter().map(part).collect())
    }
}

fn collect(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), Problem> {
    if depth > MAX_DEPTH {
        return Err(Problem::NotText("a nest of folders"));
    }
    let mut entries = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some((_, format)) = LOGS.iter().find(|log| log.0 == name) {
            return Err(Problem::NotText(format));
        }
        // _SUCCESS, _metadata and checksums are no parts.
        if !name.starts_with(['_', '.']) || (name.contains('=') && entry.path().is_dir()) {
            entries.push((natural(&name), entry.path()));
        }
    }
    entries.sort();
    for (_, path) in entries {
        match path.metadata()? {
            found if found.is_dir() => collect(&path, depth + 1, files)?,
            found if found.is_file() && found.len() > 0 => files.push(path),
            _ => {}
        }
    }
    Ok(())
}

/// A key that sorts runs of digits by their value.
fn natural(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                usize::MAX
            },
            run.to_vec(),
        )
    })
    .collect()
}

/// Undoes escapes such as `%20`.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let code = piece
            .get(..2)
            .filter(|code| code.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match code.and_then(|code| u8::from_str_radix(code, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A stream that a caller can wrap before the options that it depends on are known.
struct Deferred(Receiver<Bytes>, Option<Bytes>);

impl Read for Deferred {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_none() {
            self.1 = self.0.recv().ok();
        }
        self.1.as_mut().map_or(Ok(0), |bytes| bytes.read(buffer))
    }
}
