//! Dates, and the periods that statistics offices write. A period stands for its first day.

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::clock;
use super::scanner::{Scanner, small};
use crate::options::DateOrder;
use crate::time::to_seconds;

pub const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub seconds: f64,
    pub zoned: bool,
    pub short_year: bool,
}

/// A day within a year.
enum Day {
    Calendar(i8, i8),
    /// An ISO 8601 week, and a day of it from Monday.
    Week(i8, i8),
    Ordinal(i16),
}

/// Reads a date with an optional time and zone.
pub fn parse(cell: &str, order: DateOrder, first_year: i16) -> Option<Time> {
    let mut text = Scanner(cell);
    if text.name(&WEEKDAYS).is_some() {
        text.separator();
    }
    let (digits, day) = text
        .attempt(period)
        .or_else(|| calendar_day(&mut text, order))?;
    let year = year(digits, first_year)?;
    let date = match day {
        Day::Calendar(month, day) => Date::new(year, month, day),
        Day::Week(week, day) => Weekday::from_monday_one_offset(day)
            .and_then(|day| ISOWeekDate::new(year, week, day))
            .map(ISOWeekDate::date),
        Day::Ordinal(day) => {
            Date::new(year, 1, 1).and_then(|date| date.with().day_of_year(day).build())
        }
    };
    let mut seconds = to_seconds(date.ok()?.into());
    let mut zoned = false;
    if !text.0.is_empty() {
        if text
            .take(|c| matches!(c, 'T' | 't' | ' ' | ',' | '_'))
            .is_empty()
        {
            return None;
        }
        let clock = clock::time_of_day(&mut text)?;
        zoned = !text.0.is_empty();
        seconds -= if zoned {
            clock::offset(&mut text)? as f64
        } else {
            0.0
        };
        seconds += clock;
    }
    text.0.is_empty().then_some(Time {
        seconds,
        zoned,
        short_year: digits.len() == 2,
    })
}

/// A year of two digits is the first such from `first_year` on.
pub fn year(digits: &str, first_year: i16) -> Option<i16> {
    match (digits.len(), digits.parse::<i16>().ok()?) {
        (2, year) => Some(first_year + (year - first_year).rem_euclid(100)),
        (4, year) => Some(year),
        _ => None,
    }
}

/// The year's digits and the first day of 2005M01, 2020-W02, 1980Q1, 2005-S2, Q1 1980 or 1Q1980.
fn period<'a>(text: &mut Scanner<'a>) -> Option<(&'a str, Day)> {
    let part = |number: i8, months: i8| {
        (1..=12 / months)
            .contains(&number)
            .then(|| Day::Calendar(months * (number - 1) + 1, 1))
    };
    let first = text.digits();
    let separator = text.separator();
    let letter = text.take(|c| c.is_ascii_alphabetic()).to_ascii_uppercase();
    let second = text.digits();
    let day = match (first.len(), &*letter) {
        (0, "Q") if separator.is_empty() => {
            text.separator();
            return Some((text.digits(), part(small(second)?, 3)?));
        }
        (1, "Q") if separator.is_empty() && second.is_empty() => {
            text.separator();
            return Some((text.digits(), part(small(first)?, 3)?));
        }
        (1, "Q") if separator.is_empty() => return Some((second, part(small(first)?, 3)?)),
        (4, "Q") => part(small(second)?, 3)?,
        (4, "H" | "S") if second.len() == 1 => part(small(second)?, 6)?,
        (4, "M") if text.skip("D") => Day::Calendar(small(second)?, small(text.digits())?),
        (4, "M") => part(small(second)?, 1)?,
        (4, "W") if text.skip("-") => Day::Week(small(second)?, small(text.digits())?),
        (4, "W") if second.len() == 3 => Day::Week(small(&second[..2])?, small(&second[2..])?),
        (4, "W") => Day::Week(small(second)?, 1),
        // Alone, 2024-031 is more often a serial number than a day.
        (4, "") if separator == "-" && second.len() == 3 && text.0.starts_with('T') => {
            Day::Ordinal(second.parse().ok()?)
        }
        _ => return None,
    };
    Some((first, day))
}

/// The year's digits and the day, of a date with a month in it.
fn calendar_day<'a>(text: &mut Scanner<'a>, order: DateOrder) -> Option<(&'a str, Day)> {
    let day = |year, month, day| Some((year, Day::Calendar(month, day)));
    if let Some(month) = text.name(&MONTHS) {
        let is_excel = matches!(text.take(|c| "-/., '".contains(c)), "-" | "'" | " '");
        let first = text.ordinal();
        if first.len() == 4 || (is_excel && text.0.is_empty()) {
            return day(first, month, 1);
        }
        text.separator();
        return day(text.digits(), month, small(first)?);
    }
    let first = text.ordinal();
    if first.len() == 8 && (order == DateOrder::Ymd || text.0.starts_with('T')) {
        return day(&first[..4], small(&first[4..6])?, small(&first[6..])?);
    }
    let separator = text.separator();
    let named = text.name(&MONTHS);
    let second = if named.is_some() { "" } else { text.digits() };
    if text.0.is_empty() && (matches!(separator, "-" | "/") || named.is_some()) {
        return match (first.len(), second.len()) {
            (4, _) => day(first, named.or(small(second))?, 1),
            (_, 4) => day(second, small(first)?, 1),
            _ => None,
        };
    }
    let second = named.or(small(second))?;
    if (text.separator() != separator || separator.contains(',')) && named.is_none() {
        return None;
    }
    let third = text.digits();
    if first.len() == 4 || (order == DateOrder::Ymd && third.len() == 2) {
        day(first, second, small(third)?)
    } else if order == DateOrder::Dmy || named.is_some() {
        day(third, second, small(first)?)
    } else if order == DateOrder::Mdy {
        day(third, small(first)?, second)
    } else {
        None
    }
}
