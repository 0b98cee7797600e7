//! Dates and timestamps, as seconds since 1970-01-01 00:00 UTC.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

const MONTHS: [&str; 12] = [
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

/// Hours east of Greenwich, for the abbreviations that mean one thing only.
const ZONES: [(&str, i64); 13] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("EST", -5),
    ("EDT", -4),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// The order of the fields in a date written with numbers only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 31/01/2024
    Dmy,
    /// 01/31/2024
    Mdy,
    /// 24/01/31 and 20240131
    Ymd,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Time {
    pub seconds: f64,
    pub zoned: bool,
    pub short_year: bool,
}

/// Reads a date with an optional time and zone. A two-digit year is the first from `first_year` on.
pub(crate) fn parse(cell: &str, order: DateOrder, first_year: i16) -> Option<Time> {
    let mut text = Scanner(cell);
    if text.name(&WEEKDAYS).is_some() {
        text.separator();
    }
    let (year, month, day) = text.date(order)?;
    let short_year = year.len() == 2;
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year) => first_year + (year - first_year).rem_euclid(100),
        (4, year) => year,
        _ => return None,
    };
    let midnight = to_seconds(Date::new(year, month, day).ok()?.into());
    let has_clock = !text.0.is_empty();
    let clock = if has_clock { text.clock()? } else { 0.0 };
    let zoned = !text.0.is_empty();
    let offset = if zoned { text.offset()? } else { 0 };
    let seconds = midnight - offset as f64 + clock;
    text.0.is_empty().then_some(Time {
        seconds,
        zoned,
        short_year,
    })
}

/// The seconds of a time in UTC.
pub fn to_seconds(time: DateTime) -> f64 {
    time.duration_since(EPOCH).as_secs_f64()
}

/// The time in UTC, to the microsecond, if its year has at most four digits.
pub fn from_seconds(seconds: f64) -> Option<DateTime> {
    EPOCH
        .checked_add(SignedDuration::from_micros((seconds * 1e6).round() as i64))
        .ok()
}

/// ISO 8601, without the time of day at midnight.
pub fn format(seconds: f64) -> String {
    match from_seconds(seconds) {
        Some(time) if time == time.start_of_day() => time.date().to_string(),
        Some(time) => time.to_string(),
        None => seconds.to_string(),
    }
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self
            .0
            .split_at(self.0.find(|c| !accept(c)).unwrap_or(self.0.len()));
        taken
    }

    fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    fn separator(&mut self) -> &'a str {
        self.take(|c| matches!(c, '-' | '/' | '.' | ',' | ' '))
    }

    fn skip(&mut self, word: &str) -> bool {
        let found = self
            .0
            .get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word));
        if found {
            self.0 = &self.0[word.len()..];
        }
        found
    }

    /// Which of `names` comes next, whole or cut to three letters or more, counting from 1.
    fn name(&mut self, names: &[&str]) -> Option<i8> {
        let mut ahead = Scanner(self.0);
        let word = ahead.take(|c| c.is_ascii_alphabetic());
        let index = names
            .iter()
            .position(|name| word.len() >= 3 && Scanner(name).skip(word))?;
        *self = ahead;
        Some(index as i8 + 1)
    }

    /// Digits, without the ending of "1st".
    fn ordinal(&mut self) -> &'a str {
        let digits = self.digits();
        let _ = ["st", "nd", "rd", "th"]
            .iter()
            .any(|ending| self.skip(ending));
        digits
    }

    /// The year's digits, the month and the day.
    fn date(&mut self, order: DateOrder) -> Option<(&'a str, i8, i8)> {
        if let Some(month) = self.name(&MONTHS) {
            self.separator();
            let first = self.ordinal();
            if first.len() == 4 {
                return Some((first, month, 1));
            }
            self.separator();
            return Some((self.digits(), month, small(first)?));
        }
        let first = self.ordinal();
        if first.len() == 8 && (order == DateOrder::Ymd || self.0.starts_with('T')) {
            return Some((&first[..4], small(&first[4..6])?, small(&first[6..])?));
        }
        let separator = self.separator();
        if first.len() == 4 && self.skip("Q") {
            let quarter = small(self.digits()).filter(|quarter| (1..=4).contains(quarter))?;
            return Some((first, 3 * quarter - 2, 1));
        }
        let named = self.name(&MONTHS);
        let second = if named.is_some() { "" } else { self.digits() };
        if self.0.is_empty() && matches!(separator, "-" | "/") {
            return match (first.len(), second.len()) {
                (4, _) => Some((first, named.or(small(second))?, 1)),
                (_, 4) => Some((second, small(first)?, 1)),
                _ => None,
            };
        }
        let second = named.or(small(second))?;
        if (self.separator() != separator || separator.contains(',')) && named.is_none() {
            return None;
        }
        let third = self.digits();
        if first.len() == 4 || (order == DateOrder::Ymd && third.len() == 2) {
            Some((first, second, small(third)?))
        } else if order == DateOrder::Dmy || named.is_some() {
            Some((third, second, small(first)?))
        } else {
            (order == DateOrder::Mdy).then_some((third, small(first)?, second))
        }
    }

    /// Seconds since midnight.
    fn clock(&mut self) -> Option<f64> {
        if self
            .take(|c| matches!(c, 'T' | 't' | ' ' | ',' | '_'))
            .is_empty()
        {
            return None;
        }
        let (mut hour, minute, second) = self.sexagesimal()?;
        let mut fraction = 0.0;
        if self.skip(".") || self.skip(",") {
            let digits = self.digits();
            let digits = &digits[..digits.len().min(15)];
            fraction = digits.parse::<f64>().ok()? / 10f64.powi(digits.len() as i32);
        }
        self.take(char::is_whitespace);
        for (half, start) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
            if self.skip(half) {
                hour = (1..=12).contains(&hour).then_some(hour % 12 + start)?;
            }
        }
        self.take(char::is_whitespace);
        let seconds = 3600 * hour + 60 * minute + second;
        (seconds <= 86_400).then_some(seconds as f64 + fraction)
    }

    /// Seconds east of Greenwich.
    fn offset(&mut self) -> Option<i64> {
        let named = ZONES.iter().find(|(name, _)| self.skip(name));
        let sign = match self.take(|c| matches!(c, '+' | '-' | '\u{2212}')) {
            "" => return named.map(|(_, hours)| 3600 * hours),
            "+" => 1,
            "-" | "\u{2212}" => -1,
            _ => return None,
        };
        let (hours, minutes, seconds) = self.sexagesimal()?;
        // The offset settles the time, so a zone's name after it adds nothing.
        if self
            .0
            .trim_start()
            .starts_with(|c: char| c.is_alphabetic() || c == '[' || c == '(')
        {
            self.0 = "";
        }
        (hours < 24).then_some(sign * (3600 * hours + 60 * minutes + seconds))
    }

    /// Hours, minutes and seconds, as in 9, 9:30, 09:30:15 or 093015.
    fn sexagesimal(&mut self) -> Option<(i64, i64, i64)> {
        let first = self.digits();
        let mut next = || if self.skip(":") { self.digits() } else { "0" };
        let fields = match first.len() {
            4 => [&first[..2], &first[2..], "0"],
            6 => [&first[..2], &first[2..4], &first[4..]],
            _ => [first, next(), next()],
        };
        let [hours, minutes, seconds] = fields.map(|field| small(field).map(i64::from));
        Some((
            hours?,
            minutes.filter(|&m| m < 60)?,
            seconds.filter(|&s| s <= 60)?,
        ))
    }
}

fn small(digits: &str) -> Option<i8> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}
