//! What one cell means: a number, a time, a label or nothing.

mod budget;
mod clock;
mod date;
mod duration;
mod group;
mod label;
mod levels;
mod notation;
mod number;
mod numeral;
mod scanner;
mod spelling;
pub mod suffix;
mod unit;

use std::ops::Range;

pub use group::group_label;
pub use label::{fold, is_formula, truth, unescape_formula};
pub use levels::Levels;
pub use notation::{Kind, Notation, Shape};
#[cfg(feature = "parquet")]
pub use number::decimal;
pub use number::{is_number, plain, unit_of};
pub use numeral::Numeral;
pub use spelling::Spelling;
pub use unit::{PERCENT, Unit, currency, is_listed, names_a_unit};

/// What a workbook's formula becomes if it has no result, in the style of a spreadsheet's own errors.
pub const UNCOMPUTED: &str = "#UNCOMPUTED!";
/// Whole numbers in this range are more likely years than the numbers of rows.
pub const YEARS: Range<i64> = 1600..2200;
/// The milliseconds since 1970 of the years 1990 to 2050.
pub const EPOCH_MILLIS: Range<i64> = 631_152_000_000..2_556_144_000_000;
