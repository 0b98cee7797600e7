//! How a model's tables are written, which it keeps in the attributes `table.OPTION`.

use besov_reg::Regressor;
use besov_table::{DateOrder, DecimalMark, Options};

use crate::error::{Error, Result};

const MARKS: [(&str, DecimalMark); 2] =
    [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
const ORDERS: [(&str, DateOrder); 3] = [
    ("dmy", DateOrder::Dmy),
    ("mdy", DateOrder::Mdy),
    ("ymd", DateOrder::Ymd),
];

/// Has a model keep the options that are set, beside those that it has. A sheet belongs to one file, and is not kept.
pub fn keep_reading(options: &Options, model: &mut Regressor) {
    fn name<T: PartialEq>(names: &[(&str, T)], value: Option<T>) -> Option<String> {
        let found = names.iter().find(|named| Some(&named.1) == value.as_ref());
        found.map(|named| named.0.to_owned())
    }
    let mut missing = kept_reading(model).unwrap_or_default().missing;
    missing.extend(options.missing.iter().cloned());
    missing.sort();
    missing.dedup();
    let kept = [
        (
            "delimiter",
            options.delimiter.map(|byte| char::from(byte).to_string()),
        ),
        ("decimal", name(&MARKS, options.decimal)),
        ("dates", name(&ORDERS, options.dates)),
        (
            "first-year",
            options.first_year.map(|year| year.to_string()),
        ),
        (
            "encoding",
            options.encoding.map(|encoding| encoding.to_string()),
        ),
        ("header", options.header.map(|line| line.to_string())),
        ("no-header", options.no_header.then(String::new)),
        ("row-names", options.row_names.then(String::new)),
        (
            "missing",
            (!missing.is_empty()).then(|| serde_json::json!(missing).to_string()),
        ),
    ];
    for (option, value) in kept {
        if let Some(value) = value {
            model.set_attribute(format!("table.{option}"), value);
        }
    }
}

/// The options that a model keeps, which serve as the [`fallback`](Options::fallback) of a later table.
///
/// # Errors
/// If they are damaged.
pub fn kept_reading(model: &Regressor) -> Result<Options> {
    fn read<T>(text: Option<&str>, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        text.map(|text| parse(text).ok_or(Error::DamagedReading))
            .transpose()
    }
    fn named<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
        names
            .iter()
            .find(|named| named.0 == name)
            .map(|named| named.1)
    }
    let kept = |option: &str| model.attribute(&format!("table.{option}"));
    let mut options = Options::default();
    options.delimiter = read(kept("delimiter"), |text| match *text.as_bytes() {
        [byte] if byte != b'"' && (byte.is_ascii_punctuation() || b" \t".contains(&byte)) => {
            Some(byte)
        }
        _ => None,
    })?;
    options.decimal = read(kept("decimal"), |name| named(&MARKS, name))?;
    options.dates = read(kept("dates"), |name| named(&ORDERS, name))?;
    options.first_year = read(kept("first-year"), |year| year.parse().ok())?;
    options.encoding = read(kept("encoding"), |name| name.parse().ok())?;
    options.header = read(kept("header"), |line| line.parse().ok())?;
    options.no_header = kept("no-header").is_some();
    options.row_names = kept("row-names").is_some();
    options.missing =
        read(kept("missing"), |list| serde_json::from_str(list).ok())?.unwrap_or_default();
    Ok(options)
}
