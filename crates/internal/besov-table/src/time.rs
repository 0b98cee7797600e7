//! Times as seconds since 1970-01-01 00:00 UTC, and back.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

#[cfg(any(feature = "parquet", feature = "workbook"))]
pub(crate) use exact::{Clock, NANOS_PER_DAY, from_nanos};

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

/// Seconds since midnight as `13:30:00`, to the microsecond. The hours may pass 24.
pub fn format_clock(seconds: f64) -> String {
    let micros = (seconds.abs() * 1e6).round() as u64;
    let (sign, whole) = (if seconds < 0.0 { "-" } else { "" }, micros / 1_000_000);
    let (hour, minute, second) = (whole / 3600, whole / 60 % 60, whole % 60);
    let text = format!(
        "{sign}{hour:02}:{minute:02}:{second:02}.{:06}",
        micros % 1_000_000
    );
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Whole nanoseconds, as typed formats give them.
#[cfg(any(feature = "parquet", feature = "workbook"))]
mod exact {
    use std::fmt;

    use super::{DateTime, EPOCH, SignedDuration};

    const NANOS_PER_SECOND: i128 = 1_000_000_000;
    pub const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

    /// The time in UTC, if its year has at most four digits.
    pub fn from_nanos(nanos: i128) -> Option<DateTime> {
        let seconds = (nanos / NANOS_PER_SECOND).try_into().ok()?;
        EPOCH
            .checked_add(SignedDuration::new(
                seconds,
                (nanos % NANOS_PER_SECOND) as i32,
            ))
            .ok()
    }

    /// Displayed as `13:30:00.25`. The hours may pass 24.
    pub struct Clock(pub i128);

    impl fmt::Display for Clock {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let (whole, fraction) = (
                self.0.abs() / NANOS_PER_SECOND,
                self.0.abs() % NANOS_PER_SECOND,
            );
            let sign = if self.0 < 0 { "-" } else { "" };
            write!(
                f,
                "{sign}{:02}:{:02}:{:02}",
                whole / 3600,
                whole / 60 % 60,
                whole % 60
            )?;
            match fraction {
                0 => Ok(()),
                _ => f.write_str(format!(".{fraction:09}").trim_end_matches('0')),
            }
        }
    }
}
