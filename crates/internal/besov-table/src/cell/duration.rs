//! Durations that name their units: ISO 8601's, and those with days as pandas, Python and SQL write them.

use super::clock;
use super::scanner::Scanner;

const DAY: f64 = 86_400.0;

/// The seconds in a cell such as `PT5M30S`, `P-1DT23H` or `2 days 03:00:00`.
pub fn parse(cell: &str) -> Option<f64> {
    let (sign, unsigned) = cell
        .strip_prefix('-')
        .map_or((1.0, cell), |rest| (-1.0, rest));
    match unsigned.strip_prefix('P') {
        Some(fields) => Some(sign * iso(fields)?),
        None => days_and_clock(cell),
    }
    .filter(|seconds| seconds.is_finite())
}

/// A month is 30 days and a year 365.25, as in PostgreSQL and DuckDB.
fn iso(fields: &str) -> Option<f64> {
    let (date, time) = fields.split_once('T').unwrap_or((fields, ""));
    let sum = |text: &str, units: &[(&str, f64)]| {
        let mut text = Scanner(text);
        let mut field = |&(letter, seconds): &(&str, f64)| {
            text.attempt(|text| {
                let count = text.take(|c| c.is_ascii_digit() || "-.,".contains(c));
                text.0 = text.0.strip_prefix(letter)?;
                Some(count.replace(',', ".").parse::<f64>().ok()? * seconds)
            })
        };
        let total = units
            .iter()
            .filter_map(&mut field)
            .fold(0.0, |sum, part| sum + part);
        text.0.is_empty().then_some(total)
    };
    let days = sum(
        date,
        &[
            ("Y", 365.25 * DAY),
            ("M", 30.0 * DAY),
            ("W", 7.0 * DAY),
            ("D", DAY),
        ],
    )?;
    let rest = sum(time, &[("H", 3600.0), ("M", 60.0), ("S", 1.0)])?;
    (!fields.is_empty() && !fields.ends_with('T')).then_some(days + rest)
}

/// Each part has its own sign: `-1 days +23:00:00` is an hour ago.
fn days_and_clock(cell: &str) -> Option<f64> {
    let (days, rest) = cell.split_once(" day")?;
    let rest = rest
        .strip_prefix('s')
        .unwrap_or(rest)
        .trim_start_matches([',', ' ', '+']);
    let clock = if rest.is_empty() {
        0.0
    } else {
        clock::parse(rest)?
    };
    Some(f64::from(days.parse::<i32>().ok()?) * DAY + clock)
}
