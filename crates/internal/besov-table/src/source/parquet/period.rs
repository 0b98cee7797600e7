//! pandas' periods, which it stores as counts from 1970.

use jiff::civil::{Date, DateTime};

use crate::time::{self, NANOS_PER_DAY};

const MONTHS: [&str; 12] = [
    "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC",
];
const WEEKDAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

/// A period's `length`, and the `origin` at which number 0 starts.
#[derive(Clone, Copy)]
pub enum Period {
    Months { length: i128, origin: i128 },
    Nanos { length: i128, origin: i128 },
    BusinessDays,
}

impl Period {
    /// From a frequency such as `M`, `Q-DEC` or `15min`. A multiple is counted in its single unit.
    pub fn of(frequency: &str) -> Option<Self> {
        let frequency = frequency.trim_start_matches(|c: char| c.is_ascii_digit());
        let (unit, end) = frequency.split_once('-').unwrap_or((frequency, ""));
        let place = |names: &[&str]| {
            names
                .iter()
                .position(|&name| name == end)
                .map(|at| at as i128)
        };
        let months = |length| Self::Months {
            length,
            origin: place(&MONTHS).map_or(0, |last| last - 11),
        };
        let nanos = |length| Self::Nanos { length, origin: 0 };
        Some(match unit {
            "Y" | "YE" | "A" => months(12),
            "Q" | "QE" => months(3),
            "M" | "ME" => months(1),
            // Week 1 of those that end on Sunday started three days before 1970.
            "W" => Self::Nanos {
                length: 7 * NANOS_PER_DAY,
                origin: (place(&WEEKDAYS).unwrap_or(0) - 10) * NANOS_PER_DAY,
            },
            "B" => Self::BusinessDays,
            "D" => nanos(NANOS_PER_DAY),
            "h" | "H" => nanos(NANOS_PER_DAY / 24),
            "min" | "T" => nanos(60_000_000_000),
            "s" | "S" => nanos(1_000_000_000),
            "ms" | "L" => nanos(1_000_000),
            "us" | "U" => nanos(1000),
            "ns" | "N" => nanos(1),
            _ => return None,
        })
    }

    /// When the period of this number starts, if its year has at most four digits.
    pub fn start(self, number: i128) -> Option<DateTime> {
        match self {
            Self::Months { length, origin } => {
                let months = 1970 * 12 + origin + number * length;
                let year = months.div_euclid(12).try_into().ok()?;
                Some(
                    Date::new(year, months.rem_euclid(12) as i8 + 1, 1)
                        .ok()?
                        .into(),
                )
            }
            Self::Nanos { length, origin } => time::from_nanos(origin + number * length),
            // 1970 started on the fourth day of a week.
            Self::BusinessDays => {
                let days = (number + 3).div_euclid(5) * 7 + (number + 3).rem_euclid(5) - 3;
                time::from_nanos(days * NANOS_PER_DAY)
            }
        }
    }
}
