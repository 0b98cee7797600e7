//! Reads tables as a caller would.

mod exports;
mod formats;
mod kinds;
mod memory;
mod properties;
mod published;
mod spellings;
mod text;

use std::io::{self, Cursor, Read};

use besov_table::{DateOrder, DecimalMark, Error, Kind, Options, Reader, Source, Writer};

/// The options that these flags of the command stand for. Those after `--earlier` are the fallback.
fn options(flags: &str) -> Options {
    let (flags, earlier) = flags.split_once("--earlier").unwrap_or((flags, ""));
    let (mut given, mut words) = (Options::default(), flags.split_whitespace());
    given.fallback = (!earlier.is_empty()).then(|| Box::new(options(earlier)));
    while let Some(flag) = words.next() {
        match (flag, words.next().unwrap_or("")) {
            ("--encoding", name) => given.encoding = name.parse().ok(),
            ("--header", line) => given.header = line.parse().ok(),
            ("--missing", mark) => given.missing.push(mark.to_owned()),
            ("--sheet", name) => given.sheet = Some(name.to_owned()),
            ("--delimiter", "space") => given.delimiter = Some(b' '),
            ("--decimal", "point") => given.decimal = Some(DecimalMark::Point),
            ("--decimal", "comma") => given.decimal = Some(DecimalMark::Comma),
            ("--dates", "dmy") => given.dates = Some(DateOrder::Dmy),
            ("--dates", "mdy") => given.dates = Some(DateOrder::Mdy),
            ("--dates", "ymd") => given.dates = Some(DateOrder::Ymd),
            ("--row-names", "") => given.row_names = true,
            other => panic!("{other:?}"),
        }
    }
    given
}

/// Yields this many bytes at a time, as a slow pipe would.
struct Trickle(Cursor<Vec<u8>>, u64);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1).read(buffer)
    }
}

/// A table whose columns have all been surveyed.
fn open(bytes: impl Read + Send + 'static, flags: &str) -> Result<Reader, Error> {
    survey(Source::new("t", bytes), flags)
}

fn survey(source: Source, flags: &str) -> Result<Reader, Error> {
    let mut table = Reader::new(source, &options(flags), &[])?;
    table.survey(&Vec::from_iter(0..table.columns().len()));
    Ok(table)
}

/// The names and values of all columns but the index, as `x,y|1,north|3,NaN`, or else the error.
/// Then the notes.
fn summarise(bytes: impl Read + Send + 'static, flags: &str) -> (String, String) {
    summarise_source(Source::new("t", bytes), flags)
}

fn summarise_source(source: Source, flags: &str) -> (String, String) {
    let read = || -> Result<_, Error> {
        let mut table = survey(source, flags)?;
        let columns = table
            .columns()
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.is_index());
        let (chosen, names): (Vec<_>, Vec<_>) =
            columns.map(|(at, column)| (at, column.name())).unzip();
        let mut rows = vec![names.join(",")];
        chosen.iter().for_each(|&at| table.select(at, None));
        while table.next_row()? {
            assert!(!table.values().iter().any(|value| value.is_infinite()));
            Writer::new(io::sink()).extend_row(&table, &[]).unwrap();
            let show = |(&at, &value): (&usize, &f64)| match table.columns()[at].kind() {
                Some(Kind::Category) if !value.is_nan() => {
                    table.levels(at).unwrap().names()[value as usize].clone()
                }
                _ => value.to_string(),
            };
            rows.push(
                chosen
                    .iter()
                    .zip(table.values())
                    .map(show)
                    .collect::<Vec<_>>()
                    .join(","),
            );
        }
        Ok((rows.join("|"), table.take_notes().join("\n")))
    };
    read().unwrap_or_else(|error| (error.to_string(), String::new()))
}

fn read(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    let bytes = Cursor::new(bytes.as_ref().to_vec());
    let whole = summarise(bytes.clone(), flags).0;
    if bytes.get_ref().len() < 1000 && !whole.starts_with("t: ") {
        assert_eq!(
            whole,
            summarise(Trickle(bytes.clone(), 1), flags).0,
            "in pieces: {bytes:?}"
        );
    }
    whole
}

fn notes(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    summarise(Cursor::new(bytes.as_ref().to_vec()), flags).1
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, flags: &str, words: &[&str]) {
    let message = read(bytes, flags);
    assert!(
        message.starts_with("t: ") && words.iter().all(|word| message.contains(word)),
        "{message}"
    );
}
