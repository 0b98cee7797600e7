//! Joins the parts of a folder into one table, a part at a time.

use std::collections::HashMap;
use std::io::Write;
use std::sync::mpsc::{self, SyncSender};

use super::Reader;
use crate::error::{Error, Problem};
use crate::note::Note;
use crate::options::Options;
use crate::source::{Csv, Declared, Folder, Form, Part, Rewritten, Source, Text, from_writer};

/// The parts may all have something to say, and the first few notes are enough.
const MAX_NOTES: usize = 20;

/// The rows of all parts under the columns of the first, and whether that has a header.
pub fn join(
    source: Source,
    folder: &Folder,
    options: &Options,
    expected: &[&str],
) -> Result<(Text, bool), Problem> {
    let mut parts = folder.parts()?.into_iter();
    let (part, first) = loop {
        let part = parts.next().ok_or(Problem::Empty)?;
        if let Some(first) = open(&part, options, expected)? {
            break (part, first);
        }
    };
    let (records, has_header) = (&first.cursor.records, first.has_header);
    let form = if matches!(records.source.form, Form::Text | Form::Cells) {
        Form::Cells
    } else {
        Form::Records
    };
    // The separator is evidence of the decimal mark, so it stays.
    let delimiter = Some(records.delimiter)
        .filter(|byte| b";\t".contains(byte))
        .unwrap_or(b',');
    let mut options = options.clone();
    options.no_header = !has_header;
    let (sender, later_notes) = mpsc::sync_channel(MAX_NOTES);
    let mut joiner = Joiner::new(&part, &first, Csv::delimited(delimiter), sender);
    let declared = joiner.declared(&first);
    folder.send(from_writer("folder", move |out| {
        joiner.names.iter().for_each(|name| joiner.csv.text(name));
        out.write_all(joiner.csv.end(0)?.as_bytes())?;
        let names = Vec::from_iter(first.columns.iter().map(|column| column.name.clone()));
        let names = Vec::from_iter(names.iter().map(String::as_str));
        joiner.append(&part, first, out)?;
        parts.try_for_each(|part| match open(&part, &options, &names)? {
            Some(table) => joiner.append(&part, table, out),
            None => Ok(()),
        })
    })?);
    let mut text = Text::rewritten(
        form,
        Rewritten {
            declared,
            ..Rewritten::of(source.bytes)
        },
    );
    (text.delimiter, text.later_notes) = (delimiter, Some(later_notes));
    Ok((text, has_header))
}

/// A part, unless it is empty.
fn open(part: &Part, options: &Options, expected: &[&str]) -> Result<Option<Reader>, Problem> {
    let table = Source::open(&part.path).and_then(|source| Reader::new(source, options, expected));
    match table.map_err(Error::into_problem) {
        Err(Problem::Empty) => Ok(None),
        other => other
            .map(Some)
            .map_err(|problem| name_source(part, problem)),
    }
}

fn name_source(part: &Part, problem: Problem) -> Problem {
    Problem::Part(part.name.clone(), Box::new(problem))
}

/// Where a cell of the joined table comes from.
enum Origin<'a> {
    Cell(usize),
    Constant(&'a str),
}

struct Joiner {
    names: Vec<String>,
    /// The places among them of the columns whose cells come again, as they were stored.
    stored: Vec<usize>,
    /// The number of names that only folders give, and the place of the first.
    keys: (usize, usize),
    csv: Csv,
    notes: SyncSender<Note>,
    noted: Vec<Note>,
}

impl Joiner {
    /// The keys come after any index and before the other columns, so that the target stays last.
    fn new(part: &Part, first: &Reader, csv: Csv, notes: SyncSender<Note>) -> Self {
        let mut names = Vec::from_iter(first.columns.iter().map(|column| column.name.clone()));
        let keys = Vec::from_iter(
            part.keys
                .iter()
                .map(|key| key.0.clone())
                .filter(|key| !names.contains(key)),
        );
        let (count, start) = (
            keys.len(),
            first
                .columns
                .iter()
                .take_while(|column| column.is_index())
                .count(),
        );
        names.splice(start..start, keys);
        let stored = (0..first.columns.len()).filter(|&at| first.columns[at].stored.is_some());
        let stored = stored
            .map(|at| if at < start { at } else { at + count })
            .collect();
        Self {
            names,
            stored,
            keys: (count, start),
            csv,
            notes,
            noted: Vec::new(),
        }
    }

    fn declared(&self, first: &Reader) -> Vec<Declared> {
        let mut declared = Vec::from_iter(first.columns.iter().map(|column| Declared {
            is_index: column.is_index(),
            stored: None,
        }));
        let (count, start) = self.keys;
        declared.splice(start..start, vec![Declared::default(); count]);
        for (place, &at) in self.stored.iter().enumerate() {
            declared[at].stored = Some(self.names.len() + place);
        }
        declared
    }

    /// Finds each column by its name. A part may lack some or have more, as where a column was added later, but not both.
    fn origins<'a>(&mut self, part: &'a Part, table: &Reader) -> Result<Vec<Origin<'a>>, Problem> {
        let mut own: HashMap<&str, Vec<Origin>> = HashMap::new();
        for (at, column) in table.columns.iter().enumerate().rev() {
            own.entry(&column.name).or_default().push(Origin::Cell(at));
        }
        for (key, value) in &part.keys {
            own.entry(key)
                .or_insert_with(|| vec![Origin::Constant(value)]);
        }
        let mut lacking = Vec::new();
        let mut origins = Vec::from_iter(self.names.iter().map(|name| {
            own.get_mut(&**name).and_then(Vec::pop).unwrap_or_else(|| {
                lacking.push(name.clone());
                Origin::Constant("")
            })
        }));
        let mut extra = Vec::from_iter(
            own.into_iter()
                .filter(|(_, left)| !left.is_empty())
                .map(|(name, _)| name.to_owned()),
        );
        extra.sort();
        let name = part.name.clone();
        match (lacking.first(), extra.first()) {
            (Some(lacking), Some(extra)) => {
                return Err(Problem::OtherColumns {
                    lacking: lacking.clone(),
                    extra: extra.clone(),
                });
            }
            (Some(_), None) => self.note(Note::PartLacks {
                part: name,
                columns: lacking,
            }),
            (None, Some(_)) => self.note(Note::PartAdds {
                part: name,
                columns: extra,
            }),
            (None, None) => {}
        }
        for &place in &self.stored {
            origins.push(match origins[place] {
                Origin::Cell(at) => Origin::Cell(table.columns[at].stored.unwrap_or(at)),
                Origin::Constant(value) => Origin::Constant(value),
            });
        }
        Ok(origins)
    }

    fn append(
        &mut self,
        part: &Part,
        mut table: Reader,
        out: &mut dyn Write,
    ) -> Result<(), Problem> {
        let origins = self
            .origins(part, &table)
            .map_err(|problem| name_source(part, problem))?;
        while table
            .read_row()
            .map_err(|problem| name_source(part, problem))?
        {
            for origin in &origins {
                self.csv.cell(match *origin {
                    Origin::Cell(at) => table.cell(at),
                    Origin::Constant(value) => value,
                });
            }
            out.write_all(self.csv.end(table.line())?.as_bytes())?;
        }
        table
            .take_typed_notes()
            .into_iter()
            .for_each(|note| self.note(note));
        Ok(())
    }

    fn note(&mut self, note: Note) {
        if self.noted.len() < MAX_NOTES
            && !self.noted.contains(&note)
            && self.notes.try_send(note.clone()).is_ok()
        {
            self.noted.push(note);
        }
    }
}
