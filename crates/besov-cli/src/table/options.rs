//! The flags that settle how a table is read.

use encoding_rs::Encoding;

use super::number::DecimalMark;
use super::time::DateOrder;

#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "table")]
#[command(next_help_heading = "Reading the table (detected unless given)")]
pub struct Options {
    /// The separator between cells: one character, "tab" or "space"
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<u8>,
    /// The decimal mark: 1,234.5 has a point and 1.234,5 a comma
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// The order of day, month and year
    #[arg(long, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
    /// The earliest year that two digits can stand for [default: 1969]
    #[arg(long, value_name = "YEAR", value_parser = clap::value_parser!(i16).range(0..=9900))]
    pub first_year: Option<i16>,
    /// The text encoding, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The line that holds the column names; lines above it are skipped
    #[arg(long, value_name = "LINE", value_parser = clap::value_parser!(u64).range(1..))]
    pub header: Option<u64>,
    /// The table starts with data; its columns are column1, column2, ...
    #[arg(long, conflicts_with = "header")]
    pub no_header: bool,
    /// One more mark of a missing value, such as -999 (may be repeated)
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub missing: Vec<String>,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Ok(byte),
        _ => Err("expected one punctuation mark, \"tab\" or \"space\""),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
}
