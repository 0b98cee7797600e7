//! Text in memory goes through the reader of files, so that the two cannot disagree.

use besov_table::{Options, Reader, Source};

use crate::error::Result;

/// A reader of one column.
pub(super) fn reader<'a>(
    name: &str,
    cells: impl Iterator<Item = &'a str>,
    options: &Options,
) -> Result<Reader> {
    Ok(Reader::new(
        Source::from_columns("frame", [(name, cells)])?,
        &about_cells(options),
        &[],
    )?)
}

/// The options without those about files, such as the delimiter and the header.
fn about_cells(all: &Options) -> Options {
    let mut options = Options::default();
    (options.decimal, options.dates, options.first_year) = (all.decimal, all.dates, all.first_year);
    options.missing.clone_from(&all.missing);
    options.fallback = all.fallback.as_deref().map(about_cells).map(Box::new);
    options
}
