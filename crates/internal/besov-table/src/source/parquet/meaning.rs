//! What the integers and bytes of a Parquet column stand for, and their text.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::schema::types::ColumnDescriptor;

use super::period::Period;
use crate::cell::decimal;
use crate::source::csv::Csv;
use crate::time::{Clock, NANOS_PER_DAY, from_nanos};

const FAR_TIME: &str = "a time beyond the year 9999";
/// Beyond this, a decimal is written with an exponent.
const MAX_SCALE: i32 = 38;

/// `nanos` is the length of a unit.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    HalfFloat,
    Clock {
        nanos: i128,
    },
    Instant {
        nanos: i128,
        is_utc: bool,
    },
    Duration {
        nanos: i128,
    },
    Period(Period),
    /// Months, days and milliseconds.
    Interval,
    Uuid,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        let instant = |nanos, is_utc| Self::Instant { nanos, is_utc };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => {
                instant(nanos(&time.unit), time.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Time(time)), _) => Self::Clock {
                nanos: nanos(&time.unit),
            },
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, Old::INTERVAL) => Self::Interval,
            (_, Old::DATE) => instant(NANOS_PER_DAY, false),
            (_, Old::TIMESTAMP_MILLIS) => instant(1_000_000, true),
            (_, Old::TIMESTAMP_MICROS) => instant(1000, true),
            (_, Old::TIME_MILLIS) => Self::Clock { nanos: 1_000_000 },
            (_, Old::TIME_MICROS) => Self::Clock { nanos: 1000 },
            (_, Old::DECIMAL) => Self::Decimal {
                scale: column.type_scale(),
            },
            (_, Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    /// Whether earlier releases read such a column as it is stored, so that a model may have been fitted on that.
    pub fn was_unknown(self) -> bool {
        matches!(
            self,
            Self::Duration { .. } | Self::Period(_) | Self::Interval | Self::Uuid
        )
    }

    pub fn write_integer(self, value: i128, csv: &mut Csv) {
        match self {
            Self::Decimal {
                scale: scale @ 1..=MAX_SCALE,
            } => csv.digits(&decimal(value, scale as usize)),
            Self::Decimal { scale } if scale > 0 => csv.plain(format_args!("{value}e-{scale}")),
            Self::Clock { nanos } | Self::Duration { nanos } => csv.plain(Clock(value * nanos)),
            Self::Instant { nanos, is_utc } => match from_nanos(value * nanos) {
                Some(time) if is_utc => csv.plain(format_args!("{time}Z")),
                Some(time) if nanos == NANOS_PER_DAY => csv.plain(time.date()),
                Some(time) => csv.plain(time),
                None => csv.text(FAR_TIME),
            },
            Self::Period(period) => match period.start(value) {
                Some(time) if time == time.start_of_day() => csv.plain(time.date()),
                Some(time) => csv.plain(time),
                None => csv.text(FAR_TIME),
            },
            _ => csv.plain(value),
        }
    }

    pub fn write_bytes(self, bytes: &[u8], csv: &mut Csv) {
        match (self, bytes) {
            (Self::HalfFloat, &[low, high]) => {
                csv.float(half::f16::from_le_bytes([low, high]).to_f32())
            }
            (Self::Uuid, _) if let Ok(bytes) = bytes.try_into() => {
                let hex = format!("{:032x}", u128::from_be_bytes(bytes));
                csv.plain(
                    [
                        &hex[..8],
                        &hex[8..12],
                        &hex[12..16],
                        &hex[16..20],
                        &hex[20..],
                    ]
                    .join("-"),
                );
            }
            (Self::Interval, _) if let (&[months, days, millis], []) = bytes.as_chunks() => {
                let [months, days, millis] = [months, days, millis].map(u32::from_le_bytes);
                let clock =
                    Clock(i128::from(days) * NANOS_PER_DAY + i128::from(millis) * 1_000_000);
                match (months / 12, months % 12, f64::from(millis) / 1000.0) {
                    (0, 0, _) => csv.plain(clock),
                    (years, months, seconds) => {
                        csv.plain(format_args!("P{years}Y{months}M{days}DT{seconds}S"))
                    }
                }
            }
            // Big-endian two's complement, of any length.
            (Self::Decimal { .. }, [first, rest @ ..]) => {
                let append =
                    |value: i128, byte: &u8| Some(value.checked_mul(256)? | i128::from(*byte));
                match rest.iter().try_fold(first.cast_signed().into(), append) {
                    Some(value) => self.write_integer(value, csv),
                    None => csv.text("a decimal of more than 38 digits"),
                }
            }
            _ => match str::from_utf8(bytes) {
                Ok(text) => csv.text(text),
                Err(_) => csv.text(&bytes.escape_ascii().to_string()),
            },
        }
    }
}
