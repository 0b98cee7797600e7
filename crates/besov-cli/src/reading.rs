//! The flags that settle how a table is read.

use anyhow::{Context, Result};
use besov_reg::Regressor;
use besov_table::{DateOrder, DecimalMark, Encoding, Options};
use clap::ValueEnum;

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

    /// These flags, with those that `model` was fitted with to fall back on.
    pub fn options_for(&self, model: &Regressor) -> Result<Options> {
        let mut options = self.options();
        let kept = Self::kept_by(model).context("the model's reading flags are damaged")?;
        options.fallback = Some(Box::new(kept.options()));
        Ok(options)
    }

    /// Has `model` keep the flags that were given, beside those that it has. A sheet belongs to one file, and is not kept.
    pub fn keep_in(&self, model: &mut Regressor) {
        fn name(value: impl ValueEnum) -> Option<String> {
            value
                .to_possible_value()
                .map(|value| value.get_name().to_owned())
        }
        let mut missing = Self::kept_by(model).unwrap_or_default().missing;
        missing.extend(self.missing.iter().cloned());
        missing.sort();
        missing.dedup();
        let flags = [
            (
                "delimiter",
                self.delimiter.map(|byte| char::from(byte).to_string()),
            ),
            ("decimal", self.decimal.and_then(name)),
            ("dates", self.dates.and_then(name)),
            ("first-year", self.first_year.map(|year| year.to_string())),
            (
                "encoding",
                self.encoding.map(|encoding| encoding.to_string()),
            ),
            ("header", self.header.map(|line| line.to_string())),
            ("no-header", self.no_header.then(String::new)),
            ("row-names", self.row_names.then(String::new)),
            (
                "missing",
                (!missing.is_empty()).then(|| serde_json::json!(missing).to_string()),
            ),
        ];
        for (flag, value) in flags {
            if let Some(value) = value {
                model.set_attribute(format!("table.{flag}"), value);
            }
        }
    }

    fn kept_by(model: &Regressor) -> Option<Self> {
        fn read<T, E>(
            text: Option<&str>,
            parse: impl Fn(&str) -> Result<T, E>,
        ) -> Option<Option<T>> {
            text.map(parse).transpose().ok()
        }
        let kept = |flag: &str| model.attribute(&format!("table.{flag}"));
        Some(Self {
            hurry: false,
            delimiter: read(kept("delimiter"), delimiter)?,
            decimal: read(kept("decimal"), |name| Mark::from_str(name, false))?,
            dates: read(kept("dates"), |name| Order::from_str(name, false))?,
            first_year: read(kept("first-year"), str::parse)?,
            encoding: read(kept("encoding"), str::parse)?,
            header: read(kept("header"), str::parse)?,
            no_header: kept("no-header").is_some(),
            row_names: kept("row-names").is_some(),
            missing: read(kept("missing"), |list| serde_json::from_str(list))?.unwrap_or_default(),
            sheet: None,
        })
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
