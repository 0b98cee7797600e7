//! What a table showed about a column that a few later rows may not show, such as its unit.

use super::Reader;
use crate::cell::{Kind, PERCENT, currency, is_listed};

/// Model files hold these, so they never change. A unit follows either of the last two.
const YEAR_FIRST: &str = "ymd";
const UNIT: &str = "unit:";
const MAGNITUDES: &str = "magnitudes:";

impl Reader {
    /// How a column is written, as text for a model to keep and to give to [`recall`](Self::recall).
    ///
    /// ```
    /// use besov_table::{Kind, Options, Reader, Source};
    ///
    /// let open = |cells: &[&str]| Reader::new(Source::from_columns("t", [("volume", cells)])?, &Options::default(), &[]);
    /// let kept = open(&["877.5K", "1.2M"])?.convention(0);
    /// // Alone, this could be kelvin.
    /// let mut later = open(&["300K"])?;
    /// later.select(0, Some(Kind::Number));
    /// later.recall(0, Some(&kept));
    /// assert!(later.next_row()? && later.values() == [300_000.0]);
    /// # Ok::<(), besov_table::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such column.
    pub fn convention(&self, column: usize) -> String {
        let column = &self.columns[column];
        match (column.kind, &column.suffixes.unit) {
            (Some(Kind::Time), _) if column.is_year_first => YEAR_FIRST.to_owned(),
            (Some(Kind::Number), unit) if column.suffixes.has_magnitudes => {
                format!("{MAGNITUDES}{unit}")
            }
            (Some(Kind::Number), unit) if !unit.is_empty() => format!("{UNIT}{unit}"),
            _ => String::new(),
        }
    }

    /// Reads a selected column by the [`convention`](Self::convention) of an earlier table, so another unit is an error.
    ///
    /// `None` is for a model that kept none. If its numbers were Parquet's durations or periods, they were
    /// the stored counts, and so they stay.
    ///
    /// # Panics
    ///
    /// If the column is not selected.
    pub fn recall(&mut self, column: usize, convention: Option<&str>) {
        let field = &mut self.fields[self.places[column].expect("the column is selected")];
        let column = &mut self.columns[column];
        if convention.is_some() && column.kind == Some(Kind::Number) && column.stored.is_some() {
            field.reads_seconds = true;
        }
        let convention = convention.unwrap_or_default();
        column.is_year_first = convention == YEAR_FIRST && self.notation.order.is_none();
        let (magnitudes, suffixes) = (convention.strip_prefix(MAGNITUDES), &mut column.suffixes);
        suffixes.has_magnitudes |= magnitudes.is_some();
        match magnitudes.or(convention.strip_prefix(UNIT)) {
            // Percentages may come again as plain shares, as a workbook stores them.
            Some(PERCENT) | None if is_listed(&suffixes.unit) => {}
            Some("") if currency(&suffixes.unit).is_some() => {}
            Some("" | PERCENT) | None => suffixes.unit.clear(),
            Some(unit) => {
                suffixes.has_magnitudes &= magnitudes.is_some() || currency(unit).is_some();
                unit.clone_into(&mut suffixes.unit);
            }
        }
    }
}
