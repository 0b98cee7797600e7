//! What a cell means, given how the rest of its table is written.

use super::date::{self, Time};
use super::unit::Unit;
use super::{clock, duration, label, number};
use crate::error::Fault;
use crate::options::{DateOrder, DecimalMark, Options};
use crate::time;

const MISSING: [&str; 11] = [
    "", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "NaT", "null", "\\N", ".",
];
/// A cell of nothing but these, such as `?` or `--`, is missing among values. Among labels it is a level, as `None` is.
const PLACEHOLDERS: [char; 11] = ['?', '-', '–', '—', '−', '.', '…', '*', ':', '_', '/'];

/// The first year of two digits in POSIX.
const FIRST_YEAR: i16 = 1969;

/// What a column's values stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A plain number.
    Number,
    /// Seconds since 1970-01-01 00:00 UTC.
    Time,
    /// A time of day or a duration, in seconds.
    Clock,
    /// 1 for yes or true, and 0 for no or false.
    Binary,
    /// The code of a level: see [`Levels`](crate::Levels).
    Category,
}

impl Kind {
    /// Reads one value of this kind, such as the end of a range that a user typed.
    /// A category is read as its code.
    pub fn parse(self, text: &str, options: &Options) -> Result<f64, Fault> {
        let mut notation = Notation::new(options);
        notation.order = notation
            .order
            .or(options.fallback.as_ref().and_then(|earlier| earlier.dates));
        match self {
            Self::Number | Self::Category => notation.number(text).map(|(value, _)| value),
            Self::Time => notation.time(text).map(|time| time.seconds),
            Self::Clock => Notation::clock(text),
            Self::Binary => Notation::binary(text),
        }
    }

    /// A value as a table would hold it. A category is written as its code.
    pub fn format(self, value: f64) -> String {
        match self {
            Self::Time => time::format(value),
            Self::Clock => time::format_clock(value),
            _ => zmij::Buffer::new().format(value).to_owned(),
        }
    }
}

/// The kind of a value, and its unit.
pub type Shape = (Kind, Unit);

/// The conventions of one table. Those left unset are learnt from the first cell that shows them.
#[derive(Clone, Debug)]
pub struct Notation {
    pub mark: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    pub first_year: i16,
    missing: Vec<String>,
    /// Those of the user's marks of a missing value that are numbers.
    pub codes: Vec<f64>,
}

impl Notation {
    pub fn new(options: &Options) -> Self {
        let both = || [options].into_iter().chain(options.fallback.as_deref());
        let missing: Vec<String> = both().flat_map(|options| options.missing.clone()).collect();
        Self {
            mark: options.decimal,
            order: options.dates,
            first_year: both()
                .find_map(|options| options.first_year)
                .unwrap_or(FIRST_YEAR)
                .clamp(0, 9900),
            codes: missing
                .iter()
                .filter_map(|mark| mark.parse().ok())
                .collect(),
            missing,
        }
    }

    pub fn is_missing(&self, cell: &str) -> bool {
        self.is_missing_label(cell)
            || cell.eq_ignore_ascii_case("None")
            || cell.trim_start_matches(PLACEHOLDERS).is_empty()
    }

    pub fn is_missing_label(&self, cell: &str) -> bool {
        let is_code = || {
            cell.replace(',', ".")
                .parse()
                .is_ok_and(|value| self.codes.contains(&value))
        };
        MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
            || self
                .missing
                .iter()
                .any(|mark| mark.eq_ignore_ascii_case(cell))
            || (!self.codes.is_empty() && is_code())
    }

    /// What the cell holds under any convention, unless that is text or nothing.
    pub fn shape(&self, cell: &str) -> Option<Shape> {
        if !cell.contains(|c: char| c.is_ascii_digit()) || self.is_missing(cell) {
            None
        } else if let Some(unit) = number::plain(cell)
            .map(|_| "")
            .or_else(|| number::unit_of(cell))
        {
            Some((Kind::Number, unit))
        } else if [DateOrder::Dmy, DateOrder::Mdy]
            .into_iter()
            .chain(self.order)
            .any(|order| self.is_date(cell, order))
        {
            Some((Kind::Time, ""))
        } else {
            Self::clock(cell).ok().map(|_| (Kind::Clock, ""))
        }
    }

    pub fn date(&self, cell: &str, order: DateOrder) -> Option<Time> {
        date::parse(cell, order, self.first_year)
    }

    pub fn is_date(&self, cell: &str, order: DateOrder) -> bool {
        self.date(cell, order).is_some()
    }

    pub fn is_value(&self, cell: &str) -> bool {
        self.shape(cell).is_some()
    }

    pub fn is_text(&self, cell: &str) -> bool {
        !self.is_missing(cell) && !self.is_value(cell)
    }

    pub fn number(&mut self, cell: &str) -> Result<(f64, Unit), Fault> {
        let marks = [DecimalMark::Point, DecimalMark::Comma];
        let faults = [Fault::NotNumber, Fault::OtherMark, Fault::AmbiguousMark];
        match settle(&mut self.mark, marks, faults, |mark| {
            number::with_unit(cell, mark)
        }) {
            Ok((value, _)) if value.is_infinite() => Err(Fault::NotFinite),
            Err(_) if cell.parse().is_ok_and(f64::is_infinite) => Err(Fault::NotFinite),
            result => result,
        }
    }

    pub fn time(&mut self, cell: &str) -> Result<Time, Fault> {
        let orders = [DateOrder::Dmy, DateOrder::Mdy];
        let faults = [Fault::NotDate, Fault::OtherOrder, Fault::AmbiguousOrder];
        let first_year = self.first_year;
        let read = |order| date::parse(cell, order, first_year);
        // No order is in doubt in 2024-01-31 or 20240131.
        let year_first = cell.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        if year_first {
            return read(DateOrder::Ymd).ok_or(Fault::NotDate);
        }
        settle(&mut self.order, orders, faults, read)
    }

    pub fn clock(cell: &str) -> Result<f64, Fault> {
        clock::parse(cell)
            .or_else(|| duration::parse(cell))
            .ok_or(Fault::NotClock)
    }

    pub fn binary(cell: &str) -> Result<f64, Fault> {
        let digit = || number::plain(cell).filter(|value| [0.0, 1.0].contains(value));
        label::truth(cell)
            .map(f64::from)
            .or_else(digit)
            .ok_or(Fault::NotBinary)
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
