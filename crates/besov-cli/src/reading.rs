//! The flags that settle how a table is read.

use besov_table::{DateOrder, DecimalMark, Encoding, Options};

#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "table")]
#[command(next_help_heading = "Reading the table (detected unless given)")]
pub struct ReadingFlags {
    /// The separator between cells: one character, "tab" or "space"
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark: 1,234.5 has a point and 1.234,5 a comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// The order of day, month and year
    #[arg(long, value_name = "ORDER")]
    dates: Option<Order>,
    /// The earliest year that two digits can stand for [default: 1969]
    #[arg(long, value_name = "YEAR", value_parser = clap::value_parser!(i16).range(0..=9900))]
    first_year: Option<i16>,
    /// The text encoding, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The line that holds the column names; lines above it are skipped
    #[arg(long, value_name = "LINE", value_parser = clap::value_parser!(u64).range(1..))]
    header: Option<u64>,
    /// The table starts with data; its columns are column1, column2, ...
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// One more mark of a missing value, such as -999 (may be repeated)
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Each row starts with a name that the header has no cell for, as R writes it
    #[arg(long)]
    row_names: bool,
    /// Set by a command that answers each row as it comes.
    #[arg(skip)]
    pub hurry: bool,
    /// The sheet of a workbook, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Order {
    /// 31/01/2024
    Dmy,
    /// 01/31/2024
    Mdy,
    /// 24/01/31 and 20240131
    Ymd,
}

impl ReadingFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => DecimalMark::Point,
            Mark::Comma => DecimalMark::Comma,
        });
        options.dates = self.dates.map(|order| match order {
            Order::Dmy => DateOrder::Dmy,
            Order::Mdy => DateOrder::Mdy,
            Order::Ymd => DateOrder::Ymd,
        });
        options.first_year = self.first_year;
        options.encoding = self.encoding;
        options.header = self.header;
        options.no_header = self.no_header;
        options.missing.clone_from(&self.missing);
        options.row_names = self.row_names;
        options.hurry = self.hurry;
        options.sheet.clone_from(&self.sheet);
        options
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Ok(byte),
        _ => Err("expected one punctuation mark, \"tab\" or \"space\""),
    }
}
