//! JSON Lines and JSON arrays, a record at a time, and tables inside one object.

mod document;
mod members;
mod splitter;

use std::collections::{HashMap, HashSet};

use serde_json::value::RawValue;

use super::Form;
use super::csv::Csv;
use super::decode::Decoder;
use crate::cell::fold;
use crate::error::{MAX_COLUMNS, MAX_LINE_BYTES, Problem, excerpt};
use crate::note::Note;
use members::members;
use splitter::{Splitter, not_records};

/// The most records that are taken apart at once.
const BATCH_RECORDS: usize = 4096;
/// The keys of a file's first records become its columns. A pipe may be live, and gets few.
const FILE_HEAD_BYTES: usize = 4 << 20;
const PIPE_HEAD_RECORDS: usize = 100;
/// Objects inside more objects than this stay as text.
const MAX_DEPTH: usize = 8;

/// The form of text that starts so, which is `Text` if it is not JSON, unless it is too short to tell.
pub fn starts(head: &str) -> Option<Form> {
    let lines = head
        .lines()
        .filter(|line| !line.trim_start().starts_with(['#', '/']));
    let mut marks = lines.flat_map(str::chars).filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | ']')) => Some(Form::Records),
        (Some('['), Some('[')) => Some(Form::Sheet),
        (None | Some('{' | '['), None) if head.len() <= MAX_LINE_BYTES => None,
        _ => Some(Form::Text),
    }
}

/// A record's keys and the JSON text of their values. The keys of inner objects are as `a.b`.
type Record = Vec<(String, String)>;

pub struct Json {
    splitter: Splitter,
    csv: Csv,
    is_file: bool,
    /// The records are arrays of cells, with no keys.
    has_rows: bool,
    /// The folded names that the caller expects.
    expected: Vec<String>,
    /// The first object, until it is known whether it is the only one, and so may be a whole table.
    held: Option<String>,
    has_started: bool,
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
    pub fn new(text: String, form: Form, csv: Csv, is_file: bool, expected: &[&str]) -> Self {
        Self {
            splitter: Splitter::new(text, form == Form::Sheet),
            has_rows: form == Form::Sheet,
            expected: expected.iter().map(|name| fold(name)).collect(),
            held: None,
            has_started: false,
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
        if self.has_rows {
            return self.read_row(decoder, out);
        }
        let outcome = self.read_records(decoder);
        if !matches!(outcome, Ok(true))
            && let Some(object) = self.held.take()
        {
            if matches!(outcome, Ok(false))
                && !self.is_expected_record(&object)
                && let Some(lines) = document::rows(&object, &self.expected, notes)?
            {
                // The lines follow the object, as more records would have.
                self.splitter.text.push_str(&lines);
                return Ok(true);
            }
            self.push(&object)?;
            if matches!(outcome, Ok(false))
                && is_document(&self.head)
                && !self.is_expected_record(&object)
            {
                return Err(not_records());
            }
        }
        let is_enough = match self.is_file {
            true => self.head_bytes >= FILE_HEAD_BYTES,
            false => self.head.len() >= PIPE_HEAD_RECORDS,
        };
        if self.columns.is_none()
            && !self.head.is_empty()
            && (is_enough || !matches!(outcome, Ok(true)))
        {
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
        while self.head.len() < before + BATCH_RECORDS
            && let Some(text) = self.splitter.next(self.next_line())?
        {
            if !std::mem::replace(&mut self.has_started, true) && !self.splitter.is_array {
                self.held = Some(text);
                continue;
            }
            self.held.take().map_or(Ok(()), |first| self.push(&first))?;
            self.push(&text)?;
        }
        Ok(self.head.len() > before || self.read_text(decoder)?)
    }

    fn read_text(&mut self, decoder: &mut Decoder) -> Result<bool, Problem> {
        match decoder.read(&mut self.splitter.text)? {
            false if self.splitter.is_unfinished() => {
                Err(Problem::damaged("JSON", "it is truncated"))
            }
            has_more => Ok(has_more),
        }
    }

    fn next_line(&self) -> u64 {
        self.written + (self.head.len() + usize::from(self.held.is_some())) as u64 + 1
    }

    fn push(&mut self, object: &str) -> Result<(), Problem> {
        let (mut record, line) = (Vec::new(), self.next_line());
        if object.len() > MAX_LINE_BYTES {
            return Err(Problem::LongLine(line));
        }
        flatten(object, "", 0, &mut record)
            .map_err(|error| Problem::Json(line, error.to_string()))?;
        self.head_bytes += object.len();
        self.head.push(record);
        Ok(())
    }

    /// Whether a lone object has a single value under each expected name, and so is one row.
    fn is_expected_record(&self, object: &str) -> bool {
        let mut record = Vec::new();
        !self.expected.is_empty()
            && object.len() <= MAX_LINE_BYTES
            && flatten(object, "", 0, &mut record).is_ok()
            && {
                let single = record.iter().filter(|(_, value)| !value.starts_with('['));
                let keys = HashSet::<String>::from_iter(single.map(|(key, _)| fold(key)));
                self.expected.iter().all(|name| keys.contains(name))
            }
    }

    /// Appends the next array of cells, or else reads more text. Returns false at the end.
    fn read_row(&mut self, decoder: &mut Decoder, out: &mut String) -> Result<bool, Problem> {
        let Some(row) = self.splitter.next(self.written + 1)? else {
            return self.read_text(decoder);
        };
        self.written += 1;
        let cells: Vec<&RawValue> = serde_json::from_str(&row)
            .map_err(|error| Problem::Json(self.written, error.to_string()))?;
        self.write_values(cells.into_iter().map(RawValue::get), out)
            .map(|()| true)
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
        self.write_values(values.into_iter().map(|value| value.unwrap_or("null")), out)
    }

    fn write_values<'a>(
        &mut self,
        values: impl ExactSizeIterator<Item = &'a str>,
        out: &mut String,
    ) -> Result<(), Problem> {
        let width = values.len();
        for value in values {
            match value {
                "null" if width == 1 => self.csv.text(""),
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

/// One object with lists or numbered members, which is more likely a table of some unknown shape than a row.
fn is_document(records: &[Record]) -> bool {
    let is_nested = |(key, value): &(String, String)| {
        value.starts_with('[')
            || key
                .rsplit_once('.')
                .is_some_and(|(_, last)| last.parse::<u64>().is_ok())
    };
    matches!(records, [only] if only.iter().any(is_nested))
}

fn flatten(
    object: &str,
    prefix: &str,
    depth: usize,
    record: &mut Record,
) -> serde_json::Result<()> {
    for (key, value) in members(object)? {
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
