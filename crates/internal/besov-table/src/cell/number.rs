//! Numbers as people write them.

use super::unit::{self, PERCENT, Unit};
use crate::options::DecimalMark;

/// A finite number as programs write it, and nothing else.
#[inline]
pub fn plain(cell: &str) -> Option<f64> {
    fast_float2::parse(cell)
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Whether a cell is a number under either decimal mark.
pub fn is_number(cell: &str) -> bool {
    unit_of(cell).is_some()
}

/// The unit of a cell that is a number under either decimal mark.
pub fn unit_of(cell: &str) -> Option<Unit> {
    let read = |mark| with_unit(cell, mark).map(|(_, unit)| unit);
    read(DecimalMark::Point).or_else(|| read(DecimalMark::Comma))
}

/// Reads a number and any unit beside it. A percentage is in hundredths, as in a spreadsheet.
pub fn with_unit(cell: &str, mark: DecimalMark) -> Option<(f64, Unit)> {
    if let Some(value) = parse(cell, mark) {
        return Some((value, ""));
    }
    match cell
        .contains(|c: char| c.is_ascii_digit())
        .then(|| unit::split(cell))?
    {
        (_, "") => None,
        // Dividing by 100 would round twice.
        (number, PERCENT) => Some((parse(&format!("{number}e-2"), mark)?, PERCENT)),
        (number, unit) => Some((parse(&number, mark)?, unit)),
    }
}

/// Reads a number whose thousands may be grouped by the other mark, spaces or apostrophes.
fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let negative = cell.strip_prefix(['-', '\u{2212}']);
    let unsigned = negative.or(cell.strip_prefix('+')).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    if mark == DecimalMark::Point
        && let Some(value) = plain(unsigned)
    {
        return Some(if negative.is_some() { -value } else { value });
    }
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let separators = [
        grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}',
    ];
    let separator = whole.chars().find(|c| separators.contains(c));
    if separator.is_some_and(|separator| !is_grouped(whole, separator)) || rest.contains(grouping) {
        return None;
    }
    let digits = whole.chars().filter(|&c| Some(c) != separator);
    let fraction = rest.chars().map(|c| match c {
        ',' => '.',
        '\u{2212}' => '-',
        other => other,
    });
    let value: f64 = digits.chain(fraction).collect::<String>().parse().ok()?;
    Some(if negative.is_some() { -value } else { value })
}

/// Groups of three digits, or of two before the last as in India's 12,34,567.
fn is_grouped(whole: &str, separator: char) -> bool {
    let lengths: Vec<usize> = whole.split(separator).map(str::len).collect();
    let [first @ 1..=3, ref middle @ .., 3] = lengths[..] else {
        return false;
    };
    let all_are = |length| middle.iter().all(|&other| other == length);
    !whole.starts_with('0') && (all_are(3) || (separator == ',' && first < 3 && all_are(2)))
}

/// `value / 10^scale` with that many places, as -1.50.
pub fn decimal(value: i128, scale: usize) -> String {
    let digits = format!("{:0width$}", value.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" })
}
