//! What a reader assumed or skipped, as data.

use std::fmt;

use crate::error::{excerpt, list};
use crate::options::{DateOrder, Encoding};

/// Something that was assumed or skipped, which the user should hear of. Lines count from 1.
///
/// It is displayed as its column, its [`fact`](Self::fact), and advice that names a flag of the command.
///
/// ```
/// use besov_table::{Note, Options, Reader, Source};
///
/// let source = Source::from_columns("sales", [("price", ["$5", "$7"])])?;
/// let mut table = Reader::new(source, &Options::default(), &[])?;
/// table.select(0, None);
/// while table.next_row()? {}
/// let notes = table.take_typed_notes();
/// assert!(matches!(&notes[..], [Note::Unit { unit, .. }] if unit == "$"));
/// assert_eq!(notes[0].to_string(), "column \"price\": read as numbers, in $");
/// # Ok::<(), besov_table::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Note {
    /// The text is not UTF-8, and was read in this encoding.
    Encoding { encoding: Encoding },
    /// Of a workbook's `sheets`, this one was read.
    Sheet { name: String, sheets: Vec<String> },
    /// These columns hold lists, and were left out.
    ListColumns { columns: Vec<String> },
    /// A JSON key that the first records lack was left out.
    LateKey { key: String, line: u64 },
    /// There is no header, and the data start on this line.
    NoHeader { line: u64 },
    /// The header is on this line, and what lies above it was skipped.
    Header { line: u64 },
    /// The numbers on this line were taken for names.
    NumericHeader { line: u64 },
    /// This line holds units, and was skipped.
    UnitsLine { line: u64 },
    /// The header is one cell short, so each row was taken to start with its name.
    RowNames,
    /// This ambiguous cell was read with the decimal mark of the earlier table.
    EarlierMark { cell: String },
    /// The point in this ambiguous cell was read as a decimal point.
    DecimalPoint { cell: String },
    /// Quoted cells seem to hold whole rows: the first and last `lines` of a few, and how many `more` there are.
    StrayQuotes { lines: Vec<(u64, u64)>, more: usize },
    /// So many comments among the rows were skipped.
    Comments { count: u64 },
    /// Only some times have a zone. The others were read as UTC.
    MixedZones,
    /// Two-digit years were read as the hundred from `first_year` on.
    ShortYears { first_year: i16 },
    /// Two levels differ only in case.
    LevelsApart {
        column: String,
        spellings: [String; 2],
    },
    /// Two spellings were read as one level.
    LevelsJoined {
        column: String,
        spellings: [String; 2],
    },
    /// So many `rows` have a level outside the closed set, such as these.
    UnseenLevels {
        column: String,
        levels: Vec<String>,
        rows: u64,
    },
    /// This value was read as a number, but looks like a mark of a missing one.
    MissingCode { column: String, value: f64 },
    /// Percentages were read as hundredths.
    Percentages { column: String },
    /// The numbers have this unit.
    Unit { column: String, unit: String },
    /// Numbers look like dates in a `form` such as `YYMMDD`, and would be read so under this `order`.
    LooksLikeDates {
        column: String,
        form: String,
        order: DateOrder,
    },
    /// Digits were read as dates in a `form` such as `YYYYMMDD`.
    ReadAsDates { column: String, form: String },
    /// From this line on, the text is a footer, and was skipped.
    Footer { line: u64 },
    /// So many `rows` have words after their last cell, which were skipped. The first has this `text`.
    TrailingWords { line: u64, text: String, rows: u64 },
    /// A JSON object was taken to have this orientation of pandas: `index` or `columns`.
    Orientation { orientation: String },
    /// A formula on this line was never computed, and is missing.
    Uncomputed { line: u64 },
    /// A part of a folder lacks these columns, which are missing in its rows.
    PartLacks { part: String, columns: Vec<String> },
    /// A part of a folder has these columns beyond those of the first, which were left out.
    PartAdds { part: String, columns: Vec<String> },
    /// Suffixes such as K and M were read as thousands and millions.
    Magnitudes { column: String },
    /// Numbers such as this were read without the mark of their footnote.
    Flags { column: String, cell: String },
    /// Dates were read with the year first.
    YearFirst { column: String },
    /// Most cells hold this `word`, so the column is a category, though other cells look like dates or times.
    WordAmongTimes {
        column: String,
        word: String,
        cell: String,
    },
    /// Numbers look like milliseconds since 1970.
    EpochMillis { column: String },
    /// Durations or periods were read as the counts that Parquet stores, since numbers were asked for.
    StoredCounts { column: String },
    /// Durations were read as seconds, since numbers were asked for.
    Seconds { column: String },
}

impl Note {
    /// The column that the note is about, if it is about one.
    pub fn column(&self) -> Option<&str> {
        match self {
            Self::LevelsApart { column, .. }
            | Self::LevelsJoined { column, .. }
            | Self::UnseenLevels { column, .. }
            | Self::MissingCode { column, .. }
            | Self::Percentages { column }
            | Self::Unit { column, .. }
            | Self::LooksLikeDates { column, .. }
            | Self::Magnitudes { column }
            | Self::Flags { column, .. }
            | Self::YearFirst { column }
            | Self::WordAmongTimes { column, .. }
            | Self::EpochMillis { column }
            | Self::StoredCounts { column }
            | Self::Seconds { column }
            | Self::ReadAsDates { column, .. } => Some(column),
            _ => None,
        }
    }

    /// What happened, in English, without the column's name and without advice on flags.
    pub fn fact(&self) -> String {
        let quoted = |names: &[String]| list(names.iter().map(String::as_str));
        let both =
            |[one, other]: &[String; 2]| format!("{:?} and {:?}", excerpt(one), excerpt(other));
        match self {
            Self::Encoding { encoding } => {
                let mut name = encoding.to_string();
                name[..1].make_ascii_uppercase();
                format!("read as {name}, since it is not UTF-8")
            }
            Self::Sheet { name, sheets } => format!("read sheet {name:?} of {}", quoted(sheets)),
            Self::ListColumns { columns } => format!("left out the columns that hold lists: {}", quoted(columns)),
            Self::LateKey { key, line } => {
                let key = excerpt(key);
                format!("left out the key {key:?} of line {line}, since the first records lack it")
            }
            Self::NoHeader { line } => format!(
                "found no header: the data start on line {line}, and the columns are column1, column2, ..."
            ),
            Self::Header { line } => format!("took line {line} as the header and skipped the lines above it"),
            Self::NumericHeader { line } => format!("took the numbers on line {line} for names"),
            Self::UnitsLine { line } => format!("skipped line {line}, which holds units"),
            Self::RowNames => {
                "the header is one cell short, so took each row to start with its name, as R writes it".to_owned()
            }
            Self::EarlierMark { cell } => format!("read {cell} with the decimal mark of the earlier table"),
            Self::DecimalPoint { cell } => format!("read the point in {cell} as a decimal point"),
            Self::StrayQuotes { lines, more } => {
                let spans = Vec::from_iter(lines.iter().map(|(first, last)| format!("{first} to {last}")));
                let more = match more {
                    0 => String::new(),
                    more => format!(", and at {more} more places"),
                };
                format!("quotes make one row of lines {}{more}, which look like rows of their own", spans.join(", "))
            }
            Self::Comments { count } => format!("skipped the comments among the rows: {count}"),
            Self::MixedZones => "only some times have a zone; the others were read as UTC".to_owned(),
            Self::ShortYears { first_year } => {
                format!("read two-digit years as {first_year} to {}", i32::from(*first_year) + 99)
            }
            Self::LevelsApart { spellings, .. } => {
                format!("{} differ only in case, and were read as two levels", both(spellings))
            }
            Self::LevelsJoined { spellings, .. } => {
                format!("{} differ only in case or outer spaces, and were read as one level", both(spellings))
            }
            Self::UnseenLevels { levels, rows, .. } => {
                format!("rows with a level never seen before, such as {}: {rows}", quoted(levels))
            }
            Self::MissingCode { value, .. } => {
                format!("{} was read as a number, but looks like a mark of a missing value", digits(*value))
            }
            Self::Percentages { .. } => "read percentages as hundredths: 5% is 0.05".to_owned(),
            Self::Unit { unit, .. } => format!("read as numbers, in {unit}"),
            Self::LooksLikeDates { form, .. } => format!("was read as numbers, but looks like dates written {form}"),
            Self::Footer { line } => format!("skipped the footer, from line {line} on"),
            Self::TrailingWords { line, text, rows } => format!("skipped words after the last column, such as {text:?} on line {line}: {rows}"),
            Self::Orientation { orientation } => format!("took the JSON object to have pandas' orientation {orientation:?}"),
            Self::Uncomputed { line } => format!("formulas that were never computed are missing values, as on line {line}"),
            Self::PartLacks { part, columns } => format!("part {part} lacks {}, which its rows are read without", quoted(columns)),
            Self::PartAdds { part, columns } => format!("left out {} of part {part}, which the first part lacks", quoted(columns)),
            Self::Magnitudes { .. } => "read suffixes such as K and M as thousands and millions".to_owned(),
            Self::Flags { cell, .. } => format!("read numbers such as {cell:?} without the mark after them"),
            Self::YearFirst { .. } => "read dates with the year first, which puts the rows in order".to_owned(),
            Self::WordAmongTimes { word, cell, .. } => format!("read as a category, since most cells are words such as {word:?}, and only some are like {cell:?}"),
            Self::EpochMillis { .. } => "was read as numbers, but looks like milliseconds since 1970".to_owned(),
            Self::StoredCounts { .. } => "read durations or periods as the counts that the file stores, since the model was fitted on numbers".to_owned(),
            Self::Seconds { .. } => "read durations as seconds, since the model was fitted on numbers".to_owned(),
            Self::ReadAsDates { form, .. } => format!("read as dates written {form}"),
        }
    }

    /// What follows the fact, with the punctuation between them.
    fn write_advice(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Encoding { .. } => f.write_str(" (--encoding names another)"),
            Self::Sheet { .. } => f.write_str(" (--sheet names another)"),
            Self::Header { .. } => f.write_str(" (--header names another)"),
            Self::NumericHeader { .. } => f.write_str(" (--no-header says otherwise)"),
            Self::EarlierMark { .. } => f.write_str(" (--decimal says otherwise)"),
            Self::DecimalPoint { .. } => f.write_str(" (--decimal comma says otherwise)"),
            Self::StrayQuotes { .. } => f.write_str("; remove the quotes if they are stray"),
            Self::ShortYears { .. } => f.write_str(
                " (--first-year moves them; if dates start with the year, give --dates ymd)",
            ),
            Self::MissingCode { value, .. } => {
                write!(f, "; if it is one, give --missing {}", digits(*value))
            }
            Self::LooksLikeDates { order, .. } => write!(f, "; if so, give --dates {order}"),
            Self::YearFirst { .. } => f.write_str(" (--dates says otherwise)"),
            Self::EpochMillis { .. } => f.write_str(
                "; to have dates, write them as text, as pandas does with date_format=\"iso\"",
            ),
            Self::StoredCounts { .. } => {
                f.write_str("; files may differ in their unit, so fit it again")
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(column) = self.column() {
            write!(f, "column {:?}: ", excerpt(column))?;
        }
        f.write_str(&self.fact())?;
        self.write_advice(f)
    }
}

fn digits(value: f64) -> String {
    zmij::Buffer::new()
        .format(value)
        .trim_end_matches(".0")
        .to_owned()
}
