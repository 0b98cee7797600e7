//! What a user may settle about how a table is read.

use std::fmt;
use std::str::FromStr;

use crate::number::DecimalMark;
use crate::time::DateOrder;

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
