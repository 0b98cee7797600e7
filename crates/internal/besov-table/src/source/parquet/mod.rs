//! Parquet, a few rows at a time.

mod arrow;
mod meaning;
mod pandas;
mod period;

use std::fs::File;
use std::io::Write;
use std::panic::catch_unwind;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::csv::Csv;
use super::{Declared, Rewritten, pipe};
use crate::error::{MAX_COLUMNS, Problem};
use crate::note::Note;
use meaning::Meaning;
use pandas::{Frame, RangeIndex};

/// How many values of each column are decoded at once.
const BATCH_ROWS: usize = 256;

type Table = SerializedFileReader<File>;

/// What each record is made of.
struct Plan {
    names: Vec<String>,
    range: Option<RangeIndex>,
    /// The leaves of the schema, in the order of their cells. Some come again after the named ones.
    columns: Vec<(usize, Meaning)>,
}

/// The table as CSV, and a note if columns were left out.
pub fn read(file: File, csv: Csv) -> Result<Rewritten, Problem> {
    let table = catch_unwind(|| Table::new(file).map_err(damaged))
        .unwrap_or_else(|_| Err(damaged("its decoder failed")))?;
    let schema = table.metadata().file_metadata().schema_descr();
    if schema.num_columns() > MAX_COLUMNS {
        return Err(Problem::ManyColumns(1));
    }
    let (mut columns, lists): (Vec<usize>, Vec<usize>) =
        (0..schema.num_columns()).partition(|&at| schema.column(at).max_rep_level() == 0);
    let metadata = |key: &str| {
        let pairs = table.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|pair| pair.key == key)?.value.as_deref()
    };
    let frame = Frame::of(
        metadata("pandas"),
        table.metadata().file_metadata().num_rows(),
    );
    let by_arrow = arrow::meanings(metadata("ARROW:schema"), schema.root_schema());
    let name = |at: usize| schema.column(at).path().string();
    let meaning = |at: usize| {
        let declared = by_arrow
            .get(at)
            .copied()
            .flatten()
            .or_else(|| frame.meanings.get(&name(at)).copied());
        match Meaning::of(&schema.column(at)) {
            Meaning::Plain => declared.unwrap_or(Meaning::Plain),
            own => own,
        }
    };
    // pandas stores its index last, where a target would be looked for, but writes it first in CSV.
    let is_index = |name: &str| {
        frame.index.contains(name)
            || name == "__null_dask_index__"
            || name.starts_with("__index_level_")
    };
    columns.sort_by_cached_key(|&at| !is_index(&name(at)));
    let range = frame
        .range
        .clone()
        .filter(|range| !columns.iter().any(|&at| name(at) == range.name));
    let mut names = Vec::from_iter(range.iter().map(|range| range.name.clone()));
    let mut declared = vec![Declared::default(); names.len()];
    let (mut again, width) = (Vec::new(), names.len() + columns.len());
    for &at in &columns {
        let name = name(at);
        let stored = meaning(at).was_unknown().then_some(width + again.len());
        again.extend(stored.map(|_| (at, Meaning::Plain)));
        // These are fastparquet's names for an index that has none.
        let is_index = is_index(&name) && (name == "index" || name.starts_with("level_"));
        declared.push(Declared { is_index, stored });
        names.push(if name == "__index_level_0__" {
            String::new()
        } else {
            name
        });
    }
    let columns = columns
        .iter()
        .map(|&at| (at, meaning(at)))
        .chain(again)
        .collect();
    let note = (!lists.is_empty()).then(|| Note::ListColumns {
        columns: Vec::from_iter(
            lists
                .iter()
                .map(|&at| schema.get_column_root(at).name().to_owned()),
        ),
    });
    let plan = Plan {
        names,
        range,
        columns,
    };
    let bytes = pipe::from_writer("Parquet file", move |out| write(&table, &plan, csv, out))?;
    Ok(Rewritten {
        bytes,
        notes: Vec::from_iter(note),
        declared,
    })
}

fn write(table: &Table, plan: &Plan, mut csv: Csv, out: &mut dyn Write) -> Result<(), Problem> {
    let schema = table.metadata().file_metadata().schema_descr();
    plan.names.iter().for_each(|name| csv.text(name));
    let mut line = 0;
    out.write_all(csv.end(line)?.as_bytes())?;
    for group in 0..table.num_row_groups() {
        let group = table.get_row_group(group).map_err(damaged)?;
        // The library asserts this.
        let is_misplaced = |chunk: &ColumnChunkMetaData| {
            chunk
                .dictionary_page_offset()
                .unwrap_or(chunk.data_page_offset())
                < 0
                || chunk.compressed_size() < 0
        };
        if group.metadata().columns().iter().any(is_misplaced) {
            return Err(damaged("a column lies outside it"));
        }
        let open = |&(at, meaning)| {
            let reader = group.get_column_reader(at).map_err(damaged)?;
            Ok(cells(reader, meaning, schema.column(at).max_def_level()))
        };
        let mut columns: Vec<Cells> = plan
            .columns
            .iter()
            .map(open)
            .collect::<Result<_, Problem>>()?;
        let rows = if columns.is_empty() {
            0
        } else {
            group.metadata().num_rows()
        };
        for _ in 0..rows {
            if let Some(range) = &plan.range {
                csv.plain(i128::from(range.start) + i128::from(range.step) * i128::from(line));
            }
            columns.iter_mut().try_for_each(|next| next(&mut csv))?;
            line += 1;
            out.write_all(csv.end(line)?.as_bytes())?;
        }
    }
    Ok(())
}

/// Adds a column's next value to a record.
type Cells = Box<dyn FnMut(&mut Csv) -> Result<(), Problem>>;

fn cells(reader: ColumnReader, meaning: Meaning, level: i16) -> Cells {
    use ColumnReader as R;
    match reader {
        R::BoolColumnReader(reader) => each(reader, level, |value, csv| csv.plain(value)),
        R::FloatColumnReader(reader) => each(reader, level, |value, csv| csv.float(*value)),
        R::DoubleColumnReader(reader) => each(reader, level, |value, csv| csv.float(*value)),
        R::Int32ColumnReader(reader) => each(reader, level, move |value, csv| match meaning {
            Meaning::Unsigned => csv.plain(value.cast_unsigned()),
            _ => meaning.write_integer((*value).into(), csv),
        }),
        R::Int64ColumnReader(reader) => each(reader, level, move |value, csv| match meaning {
            Meaning::Unsigned => csv.plain(value.cast_unsigned()),
            _ => meaning.write_integer((*value).into(), csv),
        }),
        R::Int96ColumnReader(reader) => each(reader, level, |value, csv| {
            Meaning::Instant {
                nanos: 1000,
                is_utc: false,
            }
            .write_integer(value.to_micros().into(), csv);
        }),
        R::ByteArrayColumnReader(reader) => each(reader, level, move |value, csv| {
            meaning.write_bytes(value.data(), csv)
        }),
        R::FixedLenByteArrayColumnReader(reader) => each(reader, level, move |value, csv| {
            meaning.write_bytes(value.data(), csv)
        }),
    }
}

/// A value is present where its definition level is `full_level`, and only those are stored.
fn each<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    full_level: i16,
    write: impl Fn(&T::T, &mut Csv) + 'static,
) -> Cells {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    Box::new(move |csv| {
        if levels.is_empty() {
            let read = reader.read_records(BATCH_ROWS, Some(&mut levels), None, &mut values);
            levels.resize(read.map_err(damaged)?.0, full_level);
            levels.reverse();
            values.reverse();
        }
        let too_short = || damaged("a column ends early");
        if levels.pop().ok_or_else(too_short)? == full_level {
            write(&values.pop().ok_or_else(too_short)?, csv);
        } else {
            csv.blank();
        }
        Ok(())
    })
}

fn damaged(cause: impl ToString) -> Problem {
    Problem::damaged("Parquet file", cause)
}
