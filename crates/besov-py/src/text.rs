//! A column of text, judged and read as the command would.
//!
//! The cells go to the command's own [`Reader`] as a small CSV table, so the two cannot disagree.

use std::io::Cursor;

use besov_table::{DateOrder, DecimalMark, Fault, Kind, Levels, Options, Problem, Reader, Source};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The place of the cells. A number comes first on each line, so that none passes for a comment or a unit.
const CELLS: usize = 1;

const KINDS: [(&str, Kind); 5] = [
    ("number", Kind::Number),
    ("time", Kind::Time),
    ("clock", Kind::Clock),
    ("yes/no", Kind::Binary),
    ("category", Kind::Category),
];

/// A value for each label up to the first that cannot be read, what is wrong with that one, the levels, and notes.
type Reading = (Vec<f64>, Option<String>, Vec<String>, Vec<String>);

/// What the cells `labels[code]` hold, and an example if they are text. A negative code is a blank.
///
/// The answer is a kind, "identifier", "unread" for values in an unknown spelling, or "blank".
#[pyfunction]
pub fn judge_text(
    py: Python<'_>,
    labels: Vec<String>,
    codes: PyReadonlyArray1<'_, isize>,
) -> PyResult<(&'static str, Option<String>)> {
    let codes = codes.as_slice()?;
    py.detach(|| {
        let label = |&code: &isize| labels.get(usize::try_from(code).ok()?);
        let cells = codes.iter().map(|code| label(code).map_or("", |cell| cell));
        let mut table = open(cells, Options::default())?;
        table.survey(&[CELLS]);
        let column = &table.columns()[CELLS];
        let kind = KINDS.iter().find(|known| Some(known.1) == column.kind());
        let verdict = match (kind, column.text()) {
            _ if column.is_identifier() => "identifier",
            (Some((name, _)), _) => name,
            (None, Some(_)) => "unread",
            (None, None) => "blank",
        };
        Ok((verdict, column.text().map(str::to_owned)))
    })
}

/// Reads each label as a value of this kind. A category starts from `levels`, and adds the others.
///
/// `missing` and `dates` are the reading flags that a model of the command's may have kept.
#[pyfunction]
pub fn read_text(
    py: Python<'_>,
    labels: Vec<String>,
    kind: &str,
    levels: Vec<String>,
    missing: Vec<String>,
    dates: Option<&str>,
) -> PyResult<Reading> {
    let kind = KINDS.iter().find(|known| known.0 == kind);
    let mut kept = Options::default();
    kept.missing = missing;
    kept.dates = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd]
        .into_iter()
        .find(|order| dates == Some(&order.to_string()));
    py.detach(|| {
        let mut table = open(labels.iter().map(String::as_str), kept)?;
        match kind.map(|known| known.1) {
            Some(Kind::Category) => table.select_levels(CELLS, Levels::open(levels)),
            kind => table.select(CELLS, kind),
        }
        let mut values = Vec::with_capacity(labels.len());
        let fault = loop {
            match table.next_row() {
                Ok(true) => values.push(table.values()[0]),
                Ok(false) => break None,
                Err(error) => match error.problem() {
                    Problem::Cell { fault, .. } => break Some(describe(*fault)),
                    problem => return Err(raise(problem)),
                },
            }
        };
        let levels = table.levels(CELLS).map(|levels| levels.names().to_vec());
        let notes = table.take_notes();
        // The quotes are those that `open` wrote, so none is stray.
        let notes = notes
            .iter()
            .filter(|note| !note.starts_with("text: quotes"));
        let notes = notes.filter_map(|note| {
            let (_, note) = note
                .split_once("column \"cell\": ")
                .or(note.split_once(": "))?;
            // What follows these names a flag of the command.
            let note = note.split("; if").next()?.split(" (--").next()?;
            Some(note.to_owned())
        });
        Ok((values, fault, levels.unwrap_or_default(), notes.collect()))
    })
}

/// The hash by which the command knows each label's group.
#[pyfunction]
pub fn group_labels(
    py: Python<'_>,
    labels: Vec<String>,
    missing: Vec<String>,
) -> PyResult<Vec<u64>> {
    let mut kept = Options::default();
    kept.missing = missing;
    py.detach(|| {
        let (mut table, mut hashes) = (open(labels.iter().map(String::as_str), kept)?, Vec::new());
        while table.next_row().map_err(|error| raise(error.problem()))? {
            hashes.push(table.group_label(CELLS));
        }
        Ok(hashes)
    })
}

/// Whether the levels are a yes and a no, however spelt.
#[pyfunction]
pub fn is_yes_no(levels: Vec<String>) -> bool {
    Levels::closed(levels).is_yes_no()
}

fn open<'a>(cells: impl Iterator<Item = &'a str>, kept: Options) -> PyResult<Reader> {
    let mut text = String::from("row,cell\n");
    for cell in cells {
        text.extend(["1,\"", &cell.replace('"', "\"\""), "\"\n"]);
    }
    let mut options = Options::default();
    options.delimiter = Some(b',');
    // Left to be detected, the mark could differ between the rows fitted and those predicted.
    options.decimal = Some(DecimalMark::Point);
    options.encoding = "utf-8".parse().ok();
    options.header = Some(1);
    options.fallback = Some(Box::new(kept));
    let mut table = Reader::new(Source::new("text", Cursor::new(text)), &options, &[])
        .map_err(|error| raise(error.problem()))?;
    table.take_notes();
    Ok(table)
}

/// What is wrong with a cell, without the advice on the command's flags.
fn describe(fault: Fault) -> String {
    match fault {
        Fault::OtherMark => "is not a number with a decimal point".to_owned(),
        _ => fault.to_string().split(';').take(1).collect(),
    }
}

fn raise(problem: &Problem) -> PyErr {
    PyValueError::new_err(problem.to_string())
}
