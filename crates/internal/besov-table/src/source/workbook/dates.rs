//! Serial days as dates, times of day and durations.

use calamine::ExcelDateTime;

use crate::time::{Clock, NANOS_PER_DAY, from_nanos};

const MILLIS_PER_DAY: f64 = 86_400_000.0;
const NANOS_PER_MILLI: i128 = 1_000_000;
/// The days from serial 0 to 1970, in the usual system and in that of 1904.
const DAYS_BEFORE_1970: [i128; 2] = [25_569, 24_107];

/// What a column's serial days have been so far. They tell 24:00 from 1 January 1900, which are both 1.
#[derive(Clone, Copy, Default)]
pub struct Serials {
    has_time_of_day: bool,
    has_date: bool,
    has_date_near_zero: bool,
}

impl Serials {
    pub fn add(&mut self, time: &ExcelDateTime) {
        let serial = time.as_f64();
        if !time.is_duration() {
            self.has_time_of_day |= serial != 0.0 && serial.abs() < 1.0;
            self.has_date |= serial.abs() >= 2.0;
            self.has_date_near_zero |= serial.abs() >= 2.0 && serial < 367.0;
        }
    }

    /// ISO 8601 to the millisecond, which is all that serial days hold.
    pub fn text(self, time: &ExcelDateTime, is_1904: bool) -> String {
        let serial = time.as_f64();
        let nanos = i128::from((serial * MILLIS_PER_DAY).round() as i64) * NANOS_PER_MILLI;
        let is_clock = match nanos.abs() < NANOS_PER_DAY {
            true => !self.has_date_near_zero,
            false => self.has_time_of_day && !self.has_date,
        };
        if time.is_duration() || is_clock {
            return Clock(nanos).to_string();
        }
        let (year, month, day, hour, minute, second, milli) = if serial >= 0.0 {
            time.to_ymd_hms_milli()
        } else {
            // Excel shows no such date, but other programs count on backwards.
            let Some(time) =
                from_nanos(nanos - DAYS_BEFORE_1970[usize::from(is_1904)] * NANOS_PER_DAY)
            else {
                return "a time before the year -9999".to_owned();
            };
            return if time == time.start_of_day() {
                time.date().to_string()
            } else {
                time.to_string()
            };
        };
        let date = format!("{year:04}-{month:02}-{day:02}");
        match (hour, minute, second, milli) {
            (0, 0, 0, 0) => date,
            (.., 0) => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
            _ => format!("{date}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
        }
    }
}
