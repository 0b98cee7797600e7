//! A length along an input, such as a period.

use std::fmt;
use std::time::Duration;

/// The units of a span of time, in seconds. A year is the Gregorian mean.
const UNITS: [(&str, f64); 6] = [
    ("s", 1.0),
    ("min", 60.0),
    ("h", 3600.0),
    ("d", 86_400.0),
    ("w", 604_800.0),
    ("y", 31_556_952.0),
];

/// A length along an input: a number in its units, or for a time a [`Duration`] or a text such as `"7d"`.
///
/// The units of time are `s`, `min`, `h`, `d`, `w` and `y`. A bare number is seconds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span(String);

impl Span {
    /// So many seconds, in the largest unit that divides them.
    pub fn of_seconds(seconds: f64) -> Self {
        let whole = UNITS.iter().rev().find(|unit| seconds % unit.1 == 0.0);
        let (unit, length) = whole.unwrap_or(&UNITS[0]);
        Self(format!("{}{unit}", seconds / length))
    }

    /// The length, if it is a positive one.
    pub(crate) fn length(&self, is_time: bool) -> Option<f64> {
        let text = self.0.trim().to_lowercase();
        let in_unit = |&(unit, seconds): &(&str, f64)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
        };
        let length = UNITS
            .iter()
            .filter(|_| is_time)
            .find_map(in_unit)
            .or(text.parse().ok());
        length.filter(|length| *length > 0.0 && length.is_finite())
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl From<&str> for Span {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<f64> for Span {
    fn from(length: f64) -> Self {
        Self(length.to_string())
    }
}

impl From<Duration> for Span {
    fn from(length: Duration) -> Self {
        length.as_secs_f64().into()
    }
}
