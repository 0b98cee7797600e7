//! Parquet, a few rows at a time.

use std::fs::File;
use std::io::Write;
use std::panic::catch_unwind;

use jiff::civil::Time;
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::csv::Csv;
use super::pipe::{self, Bytes};
use crate::error::{MAX_COLUMNS, Problem};
use crate::note::Note;

/// How many values of each column are decoded at once.
const BATCH_ROWS: usize = 256;
const NANOS_PER_DAY: i128 = 86_400_000_000_000;

type Table = SerializedFileReader<File>;

/// The table as CSV, and a note if columns were left out.
pub fn read(file: File, csv: Csv) -> Result<(Bytes, Vec<Note>), Problem> {
    let table = catch_unwind(|| Table::new(file).map_err(damaged))
        .unwrap_or_else(|_| Err(damaged("its decoder failed")))?;
    let schema = table.metadata().file_metadata().schema_descr();
    if schema.num_columns() > MAX_COLUMNS {
        return Err(Problem::ManyColumns(1));
    }
    let (mut columns, lists): (Vec<usize>, Vec<usize>) =
        (0..schema.num_columns()).partition(|&at| schema.column(at).max_rep_level() == 0);
    // pandas stores its index last, where a target would be looked for, but writes it first in CSV.
    let index = pandas_index(&table).unwrap_or_default();
    columns.sort_by_key(|&at| !index.iter().any(|name| name == schema.column(at).name()));
    let note = (!lists.is_empty()).then(|| Note::ListColumns {
        columns: Vec::from_iter(
            lists
                .iter()
                .map(|&at| schema.get_column_root(at).name().to_owned()),
        ),
    });
    let write = move |out: &mut dyn Write| write(&table, &columns, csv, out);
    Ok((
        pipe::from_writer("Parquet file", write)?,
        Vec::from_iter(note),
    ))
}

fn pandas_index(table: &Table) -> Option<Vec<serde_json::Value>> {
    let pairs = table.metadata().file_metadata().key_value_metadata()?;
    let text = pairs
        .iter()
        .find(|pair| pair.key == "pandas")?
        .value
        .as_ref()?;
    let metadata: serde_json::Value = serde_json::from_str(text).ok()?;
    metadata["index_columns"].as_array().cloned()
}

fn write(
    table: &Table,
    columns: &[usize],
    mut csv: Csv,
    out: &mut dyn Write,
) -> Result<(), Problem> {
    let schema = table.metadata().file_metadata().schema_descr();
    for &at in columns {
        match schema.column(at).path().string().as_str() {
            "__index_level_0__" => csv.blank(),
            name => csv.text(name),
        }
    }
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
        let open = |&at| {
            Ok(cells(
                group.get_column_reader(at).map_err(damaged)?,
                &schema.column(at),
            ))
        };
        let mut columns: Vec<Cells> = columns.iter().map(open).collect::<Result<_, Problem>>()?;
        for _ in 0..if columns.is_empty() {
            0
        } else {
            group.metadata().num_rows()
        } {
            columns.iter_mut().try_for_each(|next| next(&mut csv))?;
            line += 1;
            // Quotes make a lone missing value a row, even at the end.
            match csv.end(line)? {
                "\n" => out.write_all(b"\"\"\n")?,
                record => out.write_all(record.as_bytes())?,
            }
        }
    }
    Ok(())
}

/// Adds a column's next value to a record.
type Cells = Box<dyn FnMut(&mut Csv) -> Result<(), Problem>>;

fn cells(reader: ColumnReader, column: &ColumnDescriptor) -> Cells {
    use ColumnReader as R;
    let (meaning, level) = (Meaning::of(column), column.max_def_level());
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

/// What a column's integers or bytes stand for. `nanos` is the length of a unit.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: i32 },
    HalfFloat,
    Clock { nanos: i128 },
    Instant { nanos: i128, is_utc: bool },
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        let instant = |nanos, is_utc| Self::Instant { nanos, is_utc };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => {
                instant(nanos(&time.unit), time.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Time(time)), _) => Self::Clock {
                nanos: nanos(&time.unit),
            },
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (_, Old::DATE) => instant(NANOS_PER_DAY, false),
            (_, Old::TIMESTAMP_MILLIS) => instant(1_000_000, true),
            (_, Old::TIMESTAMP_MICROS) => instant(1000, true),
            (_, Old::TIME_MILLIS) => Self::Clock { nanos: 1_000_000 },
            (_, Old::TIME_MICROS) => Self::Clock { nanos: 1000 },
            (_, Old::DECIMAL) => Self::Decimal {
                scale: column.type_scale(),
            },
            (_, Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    fn write_integer(self, value: i128, csv: &mut Csv) {
        match self {
            Self::Decimal { scale } if scale > 0 => csv.plain(format_args!("{value}e-{scale}")),
            Self::Clock { nanos } => {
                csv.plain(
                    Time::MIN.wrapping_add(SignedDuration::from_nanos((value * nanos) as i64)),
                );
            }
            Self::Instant { nanos, is_utc } => match Timestamp::from_nanosecond(value * nanos) {
                Ok(time) if is_utc => csv.plain(time),
                Ok(time) => match jiff::tz::Offset::UTC.to_datetime(time) {
                    time if nanos == NANOS_PER_DAY => csv.plain(time.date()),
                    time => csv.plain(time),
                },
                Err(_) => csv.text("a time beyond the year 9999"),
            },
            _ => csv.plain(value),
        }
    }

    fn write_bytes(self, bytes: &[u8], csv: &mut Csv) {
        match (self, bytes) {
            (Self::HalfFloat, &[low, high]) => {
                csv.float(half::f16::from_le_bytes([low, high]).to_f32())
            }
            // Big-endian two's complement, of any length.
            (Self::Decimal { .. }, [first, rest @ ..]) => {
                let append =
                    |value: i128, byte: &u8| Some(value.checked_mul(256)? | i128::from(*byte));
                match rest.iter().try_fold(first.cast_signed().into(), append) {
                    Some(value) => self.write_integer(value, csv),
                    None => csv.text("a decimal of more than 38 digits"),
                }
            }
            _ => match str::from_utf8(bytes) {
                Ok(text) => csv.text(text),
                Err(_) => csv.text(&bytes.escape_ascii().to_string()),
            },
        }
    }
}

fn damaged(cause: impl ToString) -> Problem {
    Problem::damaged("Parquet file", cause)
}
