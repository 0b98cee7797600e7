//! What a user may settle about how a table is read.

use std::fmt;
use std::str::FromStr;

/// How a table is written. What is left unset is detected.
///
/// ```
/// let mut options = besov_table::Options::default();
/// options.missing.push("-999".to_owned());
/// options.encoding = Some("shift_jis".parse()?);
/// # Ok::<(), besov_table::UnknownEncoding>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The ASCII separator between cells. A space stands for any run of spaces and tabs.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// The order of day, month and year.
    pub dates: Option<DateOrder>,
    /// The earliest year that two digits can stand for: 1969 unless set.
    pub first_year: Option<i16>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// The line that holds the column names, from 1. Lines above it are skipped.
    pub header: Option<u64>,
    /// The table starts with data. Its columns are `column1`, `column2`, ...
    pub no_header: bool,
    /// More marks of a missing value, such as `-999`.
    pub missing: Vec<String>,
    /// Each row starts with a label that the header has no name for, as R writes it.
    pub row_names: bool,
    /// The name of a workbook's sheet, or its number from 1.
    pub sheet: Option<String>,
    /// A live stream that pauses is judged by its first row, and not its first ten. Its writer may be
    /// waiting for an answer.
    pub hurry: bool,
    /// The options of an earlier table of the same data. Its marks of missing values hold here too.
    /// The others settle what this table leaves in doubt, and give way to what it shows.
    pub fallback: Option<Box<Options>>,
}

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// The order of the fields in a date written with numbers only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 31/01/2024
    Dmy,
    /// 01/31/2024
    Mdy,
    /// 24/01/31 and 20240131
    Ymd,
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dmy => "dmy",
            Self::Mdy => "mdy",
            Self::Ymd => "ymd",
        })
    }
}

/// A text encoding, parsed from a name such as `utf-8` or `windows-1251`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

/// The name of an encoding was not recognised.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0:?} is not a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")]
pub struct UnknownEncoding(String);

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
            .map(Self)
            .ok_or_else(|| UnknownEncoding(name.to_owned()))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}
