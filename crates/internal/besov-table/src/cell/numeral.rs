//! Dates that look like numbers, such as 2024011300 or 01.2015. Only a whole column can show them.

use std::fmt;

use jiff::civil::Date;

use super::date::{self, Time};
use crate::options::DateOrder::{self, Dmy, Mdy, Ymd};
use crate::time::to_seconds;

/// A way to write a date, as `YYYYMMDDhh`, and the order that it has, if that could be in doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeral(&'static str, Option<DateOrder>);

impl Numeral {
    /// The one form that needs no flag: a column of other eight-digit numbers hardly ever fits it.
    pub const BASIC: Self = Self("YYYYMMDD", None);

    /// The likeliest first.
    pub const ALL: [Self; 18] = [
        Self::BASIC,
        Self("YYYYMMDDhh", None),
        Self("YYYYMMDDhhmm", None),
        Self("YYYYMMDDhhmmss", None),
        Self("YYYYMM", None),
        Self("YYYY.MM", None),
        Self("MM.YYYY", None),
        Self("DDMMYYYY", Some(Dmy)),
        Self("MMDDYYYY", Some(Mdy)),
        Self("DDMMYYYYhh", Some(Dmy)),
        Self("MMDDYYYYhh", Some(Mdy)),
        Self("DDMMYYYYhhmm", Some(Dmy)),
        Self("MMDDYYYYhhmm", Some(Mdy)),
        Self("MMYYYY", None),
        Self("YYMMDD", Some(Ymd)),
        Self("DDMMYY", Some(Dmy)),
        Self("MMDDYY", Some(Mdy)),
        Self("YYMMDDhh", Some(Ymd)),
    ];

    /// Whether this is a way to read dates in a table that has that `order`, if it has one.
    pub fn suits(self, order: Option<DateOrder>) -> bool {
        self.1.is_none() || self.1 == order
    }

    /// The order to ask for, to have such dates read.
    pub fn order(self) -> DateOrder {
        self.1
            .unwrap_or(if self.0.starts_with('Y') { Ymd } else { Dmy })
    }

    /// Whether many columns of ordinary numbers fit this form too.
    pub fn is_easily_confused(self) -> bool {
        !self.0.contains("YYYY") || self.0 == "MMYYYY"
    }

    pub fn is_full_length(self, cell: &str) -> bool {
        cell.len() == self.0.len()
    }

    /// A leading zero may have been lost, as in a spreadsheet.
    pub fn parse(self, cell: &str, first_year: i16) -> Option<Time> {
        let lost = self.0.len().checked_sub(cell.len())?;
        let is_digit_or_point = |(mark, byte): (u8, u8)| {
            if mark == b'.' {
                byte == mark
            } else {
                byte.is_ascii_digit()
            }
        };
        if lost > usize::from(!self.0.starts_with('Y'))
            || !self
                .0
                .bytes()
                .skip(lost)
                .zip(cell.bytes())
                .all(is_digit_or_point)
        {
            return None;
        }
        let digits = |letter| {
            Some(&cell[self.0.find(letter)?.saturating_sub(lost)..=self.0.rfind(letter)? - lost])
        };
        let field = |letter, absent| {
            digits(letter).map_or(Some(absent), |digits| digits.parse::<i8>().ok())
        };
        let short_year = digits('Y')?.len() == 2;
        let year = date::year(digits('Y')?, first_year)
            .filter(|year| short_year || (1800..2200).contains(year))?;
        let day = Date::new(year, field('M', 1)?, field('D', 1)?).ok()?;
        let (hour, minute, second) = (field('h', 0)?, field('m', 0)?, field('s', 0)?);
        let clock = 3600 * i32::from(hour) + 60 * i32::from(minute) + i32::from(second);
        (minute < 60 && second < 60 && clock <= 86_400).then(|| Time {
            seconds: to_seconds(day.into()) + f64::from(clock),
            zoned: false,
            short_year,
        })
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
