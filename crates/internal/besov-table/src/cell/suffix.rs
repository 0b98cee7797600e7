//! What may follow a number: any unit, a magnitude such as K, or the mark of a footnote.
//!
//! One cell cannot tell these from a label, as in 4WD or seat 12B, so they count only where its column shows them.

use super::number;
use super::unit::{self, Unit};

/// The cell without a footnote's mark, as in 68.9*.
pub fn without_flag(cell: &str) -> &str {
    cell.trim_end_matches(['*', '#', '†', '‡', '§', '¶'])
        .trim_end()
}

/// A number with any currency before it, and the text after it, which starts with a letter or a symbol.
pub fn split(cell: &str) -> Option<(&str, &str)> {
    let digits = |from: usize, others: &str| {
        let length = cell[from..].find(|c: char| !c.is_ascii_digit() && !others.contains(c));
        Some(from + length?)
    };
    let first = cell.find(|c: char| c.is_ascii_digit())?;
    let mut end = digits(first, ".,' \u{a0}\u{202f}\u{2009}\u{2019}")?;
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] =
        cell.as_bytes()[end..]
    {
        end = digits(end + 2, " \u{a0}")?;
    }
    let (number, suffix) = (cell[..end].trim_end(), &cell[end..]);
    let starts_a_unit =
        |c: char| c.is_alphabetic() || !(c.is_ascii() || c.is_numeric() || "–—−".contains(c));
    let is_ordinal =
        ["st", "nd", "rd", "th"].contains(&suffix.split(' ').next()?) && number.len() == end;
    // 007A is a code, and "1. Klasse" an ordinal.
    let is_padded = matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_amount = suffix.starts_with(starts_a_unit)
        && !is_ordinal
        && !is_padded
        && !number.ends_with(['.', ',']);
    (is_amount && number::is_number(number)).then_some((number, suffix))
}

/// The number in a cell, without any suffix.
pub fn bare(cell: &str) -> &str {
    let cell = without_flag(cell);
    split(cell).map_or(cell, |(number, _)| number)
}

/// What a unit's singular and plural share.
pub fn stem(unit: &str) -> &str {
    unit.strip_suffix('s')
        .filter(|stem| stem.len() > 2)
        .unwrap_or(unit)
}

/// The power of ten that a suffix stands for, and any currency in it, as in 1.2M and 5 k€.
/// Only beside a currency is m a million.
pub fn magnitude(suffix: &str, has_currency: bool) -> Option<(i32, Unit)> {
    let (word, rest) = suffix.split_at(
        suffix
            .find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(suffix.len()),
    );
    let currency = match rest.trim_start_matches('.').trim() {
        "" => "",
        rest => unit::currency(rest)?,
    };
    let power = match &*stem(word).to_ascii_lowercase() {
        "k" | "thousand" => 3,
        "m" if word == "M" || has_currency || !currency.is_empty() => 6,
        "mn" | "mln" | "mio" | "million" => 6,
        "b" | "bn" | "bln" | "mrd" | "billion" => 9,
        "t" if word == "T" => 12,
        "tn" | "trillion" => 12,
        _ => return None,
    };
    Some((power, currency))
}

/// `value` times a power of ten, rounded once.
pub fn scale(value: f64, power: i32) -> f64 {
    format!("{value}e{power}").parse().unwrap_or(value)
}
