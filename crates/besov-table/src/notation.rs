//! What a cell means, given how the rest of its table is written.

use crate::error::Fault;
use crate::number::{self, DecimalMark};
use crate::options::Options;
use crate::time::{self, DateOrder, Time};

const MISSING: [&str; 13] = [
    "", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "NaT", "null", "None", "\\N", "-", ".",
];

/// What a column's values stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A plain number.
    Number,
    /// Seconds since 1970-01-01 00:00 UTC.
    Time,
}

impl Kind {
    /// Reads one value of this kind, such as the end of a range that a user typed.
    pub fn parse(self, text: &str, options: &Options) -> Result<f64, Fault> {
        let mut notation = Notation::new(options);
        match self {
            Self::Number => notation.number(text),
            Self::Time => notation.time(text).map(|time| time.seconds),
        }
    }

    /// A value as a table would hold it.
    pub fn format(self, value: f64) -> String {
        match self {
            Self::Number => zmij::Buffer::new().format(value).to_owned(),
            Self::Time => time::format(value),
        }
    }
}

/// The conventions of one table. Those left unset are learnt from the first cell that shows them.
#[derive(Clone, Debug)]
pub struct Notation {
    pub mark: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    pub first_year: i16,
    missing: Vec<String>,
}

impl Notation {
    pub fn new(options: &Options) -> Self {
        Self {
            mark: options.decimal,
            order: options.dates,
            first_year: options.first_year.unwrap_or(1969),
            missing: options.missing.clone(),
        }
    }

    pub fn has_own_missing_marks(&self) -> bool {
        !self.missing.is_empty()
    }

    pub fn is_missing(&self, cell: &str) -> bool {
        let same = |mark: &str| {
            mark.eq_ignore_ascii_case(cell)
                || mark
                    .parse::<f64>()
                    .is_ok_and(|code| cell.replace(',', ".").parse() == Ok(code))
        };
        MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
            || self.missing.iter().any(|mark| same(mark))
    }

    /// What the cell holds under any convention, unless that is text or nothing.
    pub fn kind_of(&self, cell: &str) -> Option<Kind> {
        let is_time = |order| time::parse(cell, order, self.first_year).is_some();
        let is_number = |mark| number::parse(cell, mark).is_some();
        if self.is_missing(cell) {
            None
        } else if self.order == Some(DateOrder::Ymd) && is_time(DateOrder::Ymd) {
            Some(Kind::Time)
        } else if is_number(DecimalMark::Point) || is_number(DecimalMark::Comma) {
            Some(Kind::Number)
        } else {
            (is_time(DateOrder::Dmy) || is_time(DateOrder::Mdy)).then_some(Kind::Time)
        }
    }

    pub fn is_text(&self, cell: &str) -> bool {
        !self.is_missing(cell) && self.kind_of(cell).is_none()
    }

    pub fn number(&mut self, cell: &str) -> Result<f64, Fault> {
        let marks = [DecimalMark::Point, DecimalMark::Comma];
        let faults = [Fault::NotNumber, Fault::OtherMark, Fault::AmbiguousMark];
        match settle(&mut self.mark, marks, faults, |mark| {
            number::parse(cell, mark)
        }) {
            Ok(value) if value.is_infinite() => Err(Fault::NotFinite),
            Err(_) if cell.parse().is_ok_and(f64::is_infinite) => Err(Fault::NotFinite),
            result => result,
        }
    }

    pub fn time(&mut self, cell: &str) -> Result<Time, Fault> {
        let orders = [DateOrder::Dmy, DateOrder::Mdy];
        let faults = [Fault::NotDate, Fault::OtherOrder, Fault::AmbiguousOrder];
        let first_year = self.first_year;
        let read = |order| time::parse(cell, order, first_year);
        // No order is in doubt in 2024-01-31 or 20240131.
        let year_first = cell.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        if year_first {
            return read(DateOrder::Ymd).ok_or(Fault::NotDate);
        }
        settle(&mut self.order, orders, faults, read)
    }
}

/// Reads a cell under the `known` convention. If none is known and the cell allows just one, adopts it.
fn settle<C: Copy, T: PartialEq>(
    known: &mut Option<C>,
    [first, second]: [C; 2],
    [unreadable, contrary, ambiguous]: [Fault; 3],
    read: impl Fn(C) -> Option<T>,
) -> Result<T, Fault> {
    if let Some(value) = known.and_then(&read) {
        return Ok(value);
    }
    let (convention, value) = match (read(first), read(second)) {
        (None, None) => return Err(unreadable),
        _ if known.is_some() => return Err(contrary),
        (Some(one), Some(other)) => {
            return if one == other {
                Ok(one)
            } else {
                Err(ambiguous)
            };
        }
        (Some(value), None) => (first, value),
        (None, Some(value)) => (second, value),
    };
    *known = Some(convention);
    Ok(value)
}
