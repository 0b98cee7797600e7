//! Text in memory goes through the reader of files, so that the two cannot disagree.

use besov_table::{DecimalMark, Options, Reader, Source};

use crate::error::Result;

/// A reader of one column. Of the `kept` options, those about cells hold, and those about files do not.
pub(super) fn reader<'a>(
    name: &str,
    cells: impl Iterator<Item = &'a str>,
    kept: &Options,
) -> Result<Reader> {
    let (mut options, mut fallback) = (Options::default(), Options::default());
    (fallback.decimal, fallback.dates, fallback.first_year) =
        (kept.decimal, kept.dates, kept.first_year);
    fallback.missing.clone_from(&kept.missing);
    // Left to be detected, the mark could differ between the rows fitted and those predicted.
    options.decimal = (kept.decimal != Some(DecimalMark::Comma)).then_some(DecimalMark::Point);
    options.fallback = Some(Box::new(fallback));
    Ok(Reader::new(
        Source::from_columns("frame", [(name, cells)])?,
        &options,
        &[],
    )?)
}
