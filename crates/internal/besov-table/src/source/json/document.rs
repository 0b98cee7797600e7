//! A table inside one JSON object, in any orientation that pandas writes, as JSON Lines.

use std::collections::HashSet;

use serde_json::value::RawValue;

use super::members::{Member, members};
use crate::cell::fold;
use crate::error::{MAX_DOCUMENT_BYTES, Problem};
use crate::note::Note;

/// The key that an index gets, as in the CSV that pandas writes.
const INDEX: &str = "";
/// Names are repeated on every line, so the lines may be longer than their document.
const MAX_LINES_BYTES: usize = 8 * MAX_DOCUMENT_BYTES;

/// The rows of the table in `object`, if it holds one. A guess at its orientation gets a note.
pub fn rows(
    object: &str,
    expected: &[String],
    notes: &mut Vec<Note>,
) -> Result<Option<String>, Problem> {
    let mut lines = Lines::default();
    let Some(outer) = members(object).ok().filter(|outer| !outer.is_empty()) else {
        return Ok(None);
    };
    let get = |key: &str| {
        outer
            .iter()
            .find(|member| member.0 == key)
            .map(|member| member.1)
    };
    let all_start = |bracket| {
        outer
            .iter()
            .all(|(_, value)| value.get().starts_with(bracket))
    };
    let is_records = |value: &&RawValue| {
        value
            .get()
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with('{'))
    };
    let records = Vec::from_iter(outer.iter().map(|member| member.1).filter(is_records));
    let found = if let [records] = records[..] {
        lines.wrapped(records, get("schema"))
    } else if let (Some(data), Some(names)) = (get("data"), get("columns").or(get("name"))) {
        lines.split(data, names, get("index"))
    } else if all_start('{') {
        lines.nested(&outer, expected, notes)
    } else if all_start('[') {
        lines.lists(&outer)
    } else {
        lines.series(&outer)
    };
    match lines.0.len() > MAX_LINES_BYTES {
        true => Err(Problem::LargeDocument),
        false => Ok(found.map(|()| lines.0)),
    }
}

#[derive(Default)]
struct Lines(String);

impl Lines {
    /// Adds a row of keys and the JSON text of their values.
    fn push<'a>(&mut self, row: impl IntoIterator<Item = (&'a str, &'a str)>) -> Option<()> {
        self.0.push('{');
        for (place, (key, value)) in row.into_iter().enumerate() {
            self.0
                .extend([if place > 0 { "," } else { "" }, &quoted(key), ":", value]);
        }
        self.0.push_str("}\n");
        (self.0.len() <= MAX_LINES_BYTES).then_some(())
    }

    /// `{"data": [{"x": 1}, ...]}`, as web services and the orientation `table` have it.
    fn wrapped(&mut self, records: &RawValue, schema: Option<&RawValue>) -> Option<()> {
        let schema =
            schema.and_then(|schema| serde_json::from_str::<serde_json::Value>(schema.get()).ok());
        let has_index = schema.is_some_and(|schema| schema["primaryKey"][0] == "index");
        items(records)?.into_iter().try_for_each(|record| {
            let record = members(record.get()).ok()?;
            self.push(texts(&record).map(|(key, value)| {
                (
                    if has_index && key == "index" {
                        INDEX
                    } else {
                        key
                    },
                    value,
                )
            }))
        })
    }

    /// `{"columns": ["x"], "index": [0], "data": [[1]]}`, or a series with a `name`.
    fn split(&mut self, data: &RawValue, names: &RawValue, index: Option<&RawValue>) -> Option<()> {
        let name = |name: &RawValue| {
            serde_json::from_str(name.get()).unwrap_or_else(|_| name.get().to_owned())
        };
        let is_series = !names.get().starts_with('[');
        let names: Vec<String> = items(names)
            .unwrap_or(vec![names])
            .into_iter()
            .map(name)
            .collect();
        let mut index = index.and_then(items).into_iter().flatten();
        items(data)?.into_iter().try_for_each(|row| {
            let cells = if is_series {
                vec![row]
            } else {
                items(row).filter(|cells| cells.len() == names.len())?
            };
            let label = index.next().map(|label| (INDEX, label.get()));
            self.push(
                label.into_iter().chain(
                    names
                        .iter()
                        .zip(cells)
                        .map(|(name, cell)| (&**name, cell.get())),
                ),
            )
        })
    }

    /// `{"x": [1, 2], "y": [3, 4]}`
    fn lists(&mut self, outer: &[Member]) -> Option<()> {
        let columns: Vec<_> = outer
            .iter()
            .map(|member| items(member.1))
            .collect::<Option<_>>()?;
        let rows = Some(columns[0].len())
            .filter(|&rows| columns.iter().all(|column| column.len() == rows))?;
        (0..rows).try_for_each(|row| {
            self.push(
                outer
                    .iter()
                    .zip(&columns)
                    .map(|(member, column)| (&*member.0, column[row].get())),
            )
        })
    }

    /// `{"0": 1.5, "1": 2.5}`
    fn series(&mut self, outer: &[Member]) -> Option<()> {
        (outer.len() > 1 && are_labels(outer)).then_some(())?;
        texts(outer)
            .try_for_each(|(label, value)| self.push([(INDEX, &*quoted(label)), ("value", value)]))
    }

    /// `{"0": {"x": 1}, ...}`, which is the orientation `index`, or `{"x": {"0": 1}, ...}`, which is `columns`.
    fn nested(
        &mut self,
        outer: &[Member],
        expected: &[String],
        notes: &mut Vec<Note>,
    ) -> Option<()> {
        let inner: Vec<_> = outer
            .iter()
            .map(|member| members(member.1.get()).ok())
            .collect::<Option<_>>()?;
        let has_same_keys = |object: &Vec<Member>| {
            texts(object)
                .map(|pair| pair.0)
                .eq(texts(&inner[0]).map(|pair| pair.0))
        };
        if !inner.iter().all(has_same_keys) {
            (are_labels(outer) || inner.iter().any(|object| has_names(object, expected)))
                .then_some(())?;
        } else if holds_columns(outer, &inner, expected, notes) {
            return inner[0]
                .iter()
                .enumerate()
                .try_for_each(|(row, (label, _))| {
                    let cells = outer
                        .iter()
                        .zip(&inner)
                        .map(|(member, column)| (&*member.0, column[row].1.get()));
                    self.push([(INDEX, &*quoted(label))].into_iter().chain(cells))
                });
        }
        (outer.iter().zip(&inner)).try_for_each(|((label, _), row)| {
            self.push([(INDEX, &*quoted(label))].into_iter().chain(texts(row)))
        })
    }
}

/// Whether the outer keys name columns. The first test that tells the two levels apart decides.
fn holds_columns(
    outer: &[Member],
    inner: &[Vec<Member>],
    expected: &[String],
    notes: &mut Vec<Note>,
) -> bool {
    let first = &inner[0];
    let outer_is_uniform = || {
        inner
            .iter()
            .all(|object| is_one_type(object.iter().map(|member| member.1)))
    };
    let inner_is_uniform =
        || (0..first.len()).all(|at| is_one_type(inner.iter().map(|object| object[at].1)));
    let verdict = |for_outer: bool, for_inner: bool| (for_outer != for_inner).then_some(for_outer);
    let sure = verdict(has_names(outer, expected), has_names(first, expected))
        .or_else(|| verdict(outer_is_uniform(), inner_is_uniform()));
    // Years may name columns, so a table is taken to be long where its labels suggest a very wide one.
    let is_long = first.len() >= outer.len();
    let by_labels = verdict(are_labels(first), are_labels(outer));
    if sure.is_none() && by_labels != Some(is_long) {
        let holds_columns = by_labels
            .filter(|_| first.len().min(outer.len()) < 2 || first.len().max(outer.len()) < 20)
            .unwrap_or(is_long);
        let orientation = if holds_columns { "columns" } else { "index" }.to_owned();
        notes.push(Note::Orientation { orientation });
        return holds_columns;
    }
    sure.unwrap_or(is_long)
}

fn is_one_type<'a>(values: impl Iterator<Item = &'a RawValue>) -> bool {
    let kinds = values.filter_map(|value| match value.get().bytes().next()? {
        b'n' => None,
        b't' | b'f' => Some(b't'),
        b'-' | b'0'..=b'9' => Some(b'0'),
        other => Some(other),
    });
    HashSet::<u8>::from_iter(kinds).len() <= 1
}

/// Whether the keys are numbers or dates, as those of an index mostly are.
fn are_labels(object: &[Member]) -> bool {
    let is_label = |key: &str| {
        key.contains(|c: char| c.is_ascii_digit())
            && key
                .chars()
                .all(|c| c.is_ascii_digit() || "-+.:TZ ".contains(c))
    };
    object.iter().all(|member| is_label(&member.0))
}

/// Whether some of the names are among the keys. One may be that of the index.
fn has_names(object: &[Member], names: &[String]) -> bool {
    !names.is_empty() && object.iter().any(|member| names.contains(&fold(&member.0)))
}

fn texts<'a>(object: &'a [Member]) -> impl Iterator<Item = (&'a str, &'a str)> {
    object.iter().map(|(key, value)| (&**key, value.get()))
}

fn items(array: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(array.get()).ok()
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
