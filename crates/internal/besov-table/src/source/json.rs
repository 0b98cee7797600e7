//! JSON Lines and JSON arrays of records, a record at a time.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::csv::Csv;
use super::decode::Decoder;
use crate::error::{MAX_COLUMNS, MAX_LINE_BYTES, Problem, excerpt};
use crate::note::Note;

/// The keys of a file's first records become its columns. A pipe may be live, and gets few.
const FILE_HEAD_BYTES: usize = 4 << 20;
const PIPE_HEAD_RECORDS: usize = 100;
/// Objects inside more objects than this stay as text.
const MAX_DEPTH: usize = 8;

/// Whether text that starts so is JSON, unless it is too short to tell.
pub fn starts(head: &str) -> Option<bool> {
    let lines = head
        .lines()
        .filter(|line| !line.trim_start().starts_with(['#', '/']));
    let mut marks = lines.flat_map(str::chars).filter(|c| !c.is_whitespace());
    match marks.next() {
        Some('{') => marks.next().map(|next| matches!(next, '"' | '}')),
        Some('[') => marks.next().map(|next| matches!(next, '{' | '[' | ']')),
        Some(_) => Some(false),
        None => None,
    }
    .or((head.len() > MAX_LINE_BYTES).then_some(false))
}

/// A record's keys and the JSON text of their values. The keys of inner objects are as `a.b`.
type Record = Vec<(String, String)>;

pub struct Json {
    splitter: Splitter,
    csv: Csv,
    is_file: bool,
    /// The place of each key, once the header has been written.
    columns: Option<HashMap<String, usize>>,
    head: Vec<Record>,
    head_bytes: usize,
    written: u64,
    late_keys: HashSet<String>,
    /// An error, kept until the records before it have been read.
    failure: Option<Problem>,
}

impl Json {
    pub fn new(text: String, csv: Csv, is_file: bool) -> Self {
        Self {
            splitter: Splitter {
                text,
                ..Splitter::default()
            },
            csv,
            is_file,
            columns: None,
            head: Vec::new(),
            head_bytes: 0,
            written: 0,
            late_keys: HashSet::new(),
            failure: None,
        }
    }

    /// Appends the next records as CSV. Returns false at the end.
    pub fn read(
        &mut self,
        decoder: &mut Decoder,
        out: &mut String,
        notes: &mut Vec<Note>,
    ) -> Result<bool, Problem> {
        if let Some(problem) = self.failure.take() {
            return Err(problem);
        }
        let outcome = self.read_records(decoder);
        let is_enough = match self.is_file {
            true => self.head_bytes >= FILE_HEAD_BYTES,
            false => self.head.len() >= PIPE_HEAD_RECORDS,
        };
        if self.columns.is_none()
            && !self.head.is_empty()
            && (is_enough || !matches!(outcome, Ok(true)))
        {
            if matches!(outcome, Ok(false)) && !self.splitter.is_array && is_document(&self.head) {
                return Err(not_records());
            }
            self.write_header(out)?;
        }
        if self.columns.is_none() || self.head.is_empty() {
            return outcome;
        }
        for record in std::mem::take(&mut self.head) {
            self.write_record(&record, out, notes)?;
        }
        outcome.or_else(|problem| {
            self.failure = Some(problem);
            Ok(true)
        })
    }

    /// Takes the whole records at hand, or else reads more text. Returns false at the end.
    fn read_records(&mut self, decoder: &mut Decoder) -> Result<bool, Problem> {
        let before = self.head.len();
        loop {
            let line = self.written + self.head.len() as u64 + 1;
            let Some(text) = self.splitter.next(line)? else {
                break;
            };
            let mut record = Vec::new();
            flatten(&text, "", 0, &mut record)
                .map_err(|error| Problem::Json(line, error.to_string()))?;
            self.head_bytes += text.len();
            self.head.push(record);
        }
        if self.head.len() > before || decoder.read(&mut self.splitter.text)? {
            Ok(true)
        } else if self.splitter.depth > 0 || self.splitter.in_array {
            Err(Problem::damaged("JSON", "it is truncated"))
        } else {
            Ok(false)
        }
    }

    /// A key that the first record lacks goes after the one that it follows where it first appears.
    fn write_header(&mut self, out: &mut String) -> Result<(), Problem> {
        let (mut names, mut seen) = (Vec::<&str>::new(), HashSet::new());
        for record in &self.head {
            for (place, (key, _)) in record.iter().enumerate() {
                if seen.insert(key) {
                    let previous = place.checked_sub(1).map(|place| &*record[place].0);
                    let after = names.iter().rposition(|&name| Some(name) == previous);
                    names.insert(after.map_or(0, |at| at + 1), key);
                }
                if names.len() > MAX_COLUMNS {
                    return Err(Problem::ManyColumns(1));
                }
            }
        }
        names.iter().for_each(|name| self.csv.text(name));
        out.push_str(self.csv.end(1)?);
        self.columns = Some(names.into_iter().map(str::to_owned).zip(0..).collect());
        Ok(())
    }

    fn write_record(
        &mut self,
        record: &Record,
        out: &mut String,
        notes: &mut Vec<Note>,
    ) -> Result<(), Problem> {
        let Some(columns) = &self.columns else {
            return Ok(());
        };
        self.written += 1;
        let mut values = vec![None; columns.len()];
        for (key, value) in record {
            match columns.get(key) {
                Some(&at) if values[at].is_some() => {
                    return Err(Problem::DuplicateColumn(key.clone()));
                }
                Some(&at) => values[at] = Some(value.as_str()),
                None if value != "null"
                    && self.late_keys.len() < 10
                    && self.late_keys.insert(key.clone()) =>
                {
                    notes.push(Note::LateKey {
                        key: key.clone(),
                        line: self.written,
                    });
                }
                None => {}
            }
        }
        for value in values {
            match value.unwrap_or("null") {
                "null" if columns.len() == 1 => self.csv.text(""),
                "null" => self.csv.blank(),
                text if text.starts_with('"') => match serde_json::from_str::<String>(text) {
                    Ok(text) => self.csv.text(&text),
                    Err(error) => return Err(Problem::Json(self.written, error.to_string())),
                },
                text if text.starts_with(['[', '{']) => self.csv.text(text),
                text => self.csv.digits(text),
            }
        }
        out.push_str(self.csv.end(self.written)?);
        Ok(())
    }
}

/// One object around a table, as `{"data": [...]}` or pandas' `{"x": {"0": 1.5, ...}}`.
fn is_document(records: &[Record]) -> bool {
    let is_nested = |(key, value): &(String, String)| {
        value.starts_with('[')
            || key
                .rsplit_once('.')
                .is_some_and(|(_, last)| last.parse::<u64>().is_ok())
    };
    matches!(records, [only] if only.iter().any(is_nested))
}

fn not_records() -> Problem {
    Problem::damaged(
        "JSON",
        "it must be an array of objects, or one object on each line",
    )
}

fn flatten(
    object: &str,
    prefix: &str,
    depth: usize,
    record: &mut Record,
) -> serde_json::Result<()> {
    for (key, value) in serde_json::Deserializer::from_str(object).deserialize_map(Members)? {
        // Each key repeats the prefix, so a long one could multiply the record's size.
        let (key, value) = (format!("{prefix}{key}"), value.get());
        if value.starts_with('{') && depth < MAX_DEPTH && excerpt(&key) == key {
            flatten(value, &format!("{key}."), depth + 1, record)?;
        } else {
            record.push((key, value.to_owned()));
        }
    }
    Ok(())
}

/// Reads an object's members in their order, which a map would lose.
struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// Finds the ends of the outermost objects, in text that arrives in pieces.
#[derive(Default)]
struct Splitter {
    text: String,
    /// Where the current object starts, and how far the text has been scanned.
    start: usize,
    scanned: usize,
    depth: usize,
    in_string: bool,
    in_comment: bool,
    escaped: bool,
    is_array: bool,
    in_array: bool,
    /// The places in the object of a bare N, as in the NaN that Python writes.
    nans: Vec<usize>,
}

impl Splitter {
    /// The next whole object, which is number `line`, with null for each NaN.
    fn next(&mut self, line: u64) -> Result<Option<String>, Problem> {
        while let Some(&byte) = self.text.as_bytes().get(self.scanned) {
            if self.depth == 0 {
                self.start = self.scanned;
            } else if self.scanned - self.start > MAX_LINE_BYTES {
                return Err(Problem::LongLine(line));
            }
            self.scanned += 1;
            match byte {
                _ if self.in_comment => self.in_comment = byte != b'\n',
                _ if self.escaped => self.escaped = false,
                b'\\' if self.in_string => self.escaped = true,
                b'"' if self.depth > 0 => self.in_string = !self.in_string,
                _ if self.in_string => {}
                b'{' => self.depth += 1,
                b'}' if self.depth > 1 => self.depth -= 1,
                b'}' if self.depth == 1 => return Ok(Some(self.take_object())),
                b'N' if self.depth > 0 => self.nans.push(self.scanned - 1 - self.start),
                _ if self.depth > 0 => {}
                b'[' if !self.in_array => (self.is_array, self.in_array) = (true, true),
                b'#' | b'/' => self.in_comment = true,
                b']' if self.in_array => self.in_array = false,
                b',' | b' ' | b'\t' | b'\r' | b'\n' => {}
                _ => return Err(not_records()),
            }
        }
        let used = if self.depth == 0 {
            self.scanned
        } else {
            self.start
        };
        self.text.drain(..used);
        (self.start, self.scanned) = (0, self.scanned - used);
        Ok(None)
    }

    fn take_object(&mut self) -> String {
        self.depth = 0;
        let (text, mut object, mut copied) =
            (&self.text[self.start..self.scanned], String::new(), 0);
        for at in self.nans.drain(..) {
            if at >= copied && text[at..].starts_with("NaN") {
                object.extend([&text[copied..at], "null"]);
                copied = at + "NaN".len();
            }
        }
        object + &text[copied..]
    }
}
