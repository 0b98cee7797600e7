//! Round values to mark on an axis, and their labels.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use crate::figure::Scale;

/// A value and its label.
pub type Tick = (f64, String);

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;

/// At most about `count` ticks between `low` and `high`.
pub fn ticks(scale: &Scale, [low, high]: [f64; 2], count: usize) -> Vec<Tick> {
    let count = count.max(2);
    let least_step = (high - low) / count as f64;
    let special = match scale {
        Scale::Linear => None,
        Scale::Log => log_ticks(low, high, count),
        Scale::Time => time_ticks(low, high, least_step),
        Scale::Categories(names) => {
            let shown = names
                .iter()
                .enumerate()
                .step_by(names.len().div_ceil(count).max(1));
            Some(
                shown
                    .map(|(position, name)| (position as f64, name.clone()))
                    .collect(),
            )
        }
    };
    special.unwrap_or_else(|| number_ticks(low, high, least_step))
}

/// The first of 1, 2, 5, 10, 20, ... times a power of ten that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step).ceil();
    (0..100)
        .map(move |n| (first + f64::from(n)) * step + 0.0)
        .take_while(move |&value| value <= high && value.is_finite())
}

fn number_ticks(low: f64, high: f64, least_step: f64) -> Vec<Tick> {
    let step = round_step(least_step);
    let [last_digit, first_digit] =
        [step, low.abs().max(high.abs())].map(|value| (value.log10() + 1e-9).floor());
    let label = |value: f64| {
        if value == 0.0 && !(-1.0..0.0).contains(&last_digit) {
            "0".to_owned()
        } else if first_digit < -4.0 || (first_digit > 5.0 && last_digit > 4.0) {
            let decimals = (value.abs().log10() + 1e-9).floor() - last_digit;
            format!("{value:.*e}", decimals.clamp(0.0, 16.0) as usize)
        } else {
            format!("{value:.*}", (-last_digit).clamp(0.0, 20.0) as usize)
        }
    };
    multiples(low, high, step)
        .map(|value| (value, label(value)))
        .collect()
}

/// Powers of ten, with their doubles and halves if there is room. `None` if too few are in range.
fn log_ticks(low: f64, high: f64, count: usize) -> Option<Vec<Tick>> {
    let [first, last] = [low, high].map(f64::log10);
    let decades = last - first;
    let factors: &[u8] = if 3.0 * decades <= count as f64 || decades < 2.0 {
        &[1, 2, 5]
    } else {
        &[1]
    };
    let powers = multiples(first.floor(), last, (decades / count as f64).ceil());
    let ticks = powers.flat_map(|power| {
        factors.iter().filter_map(move |factor| {
            let short = format!("{factor}e{power}");
            let value: f64 = short.parse().ok()?;
            let label = if (-3.0..6.0).contains(&power) {
                value.to_string()
            } else {
                short
            };
            (low..=high).contains(&value).then_some((value, label))
        })
    });
    Some(ticks.collect::<Vec<_>>()).filter(|ticks| ticks.len() >= 2)
}

/// The time in UTC, to the microsecond, if its year has at most four digits.
fn date_time(seconds: f64) -> Option<DateTime> {
    let since = SignedDuration::from_micros((seconds * 1e6).round() as i64);
    EPOCH.checked_add(since).ok()
}

fn time_ticks(low: f64, high: f64, least_step: f64) -> Option<Vec<Tick>> {
    let (start, end) = (date_time(low)?, date_time(high)?);
    let label = |seconds: f64, format: &str| {
        Some((seconds, date_time(seconds)?.strftime(format).to_string()))
    };
    if least_step > 14.0 * DAY {
        let months = [1.0, 2.0, 3.0, 6.0, 12.0]
            .into_iter()
            .find(|months| months * MONTH >= least_step);
        let months = months.unwrap_or_else(|| 12.0 * round_step(least_step / (12.0 * MONTH)));
        let [first, last] =
            [start, end].map(|time| 12.0 * f64::from(time.year()) + f64::from(time.month() - 1));
        let dates = multiples(first, last, months).filter_map(|month| {
            Date::new(
                month.div_euclid(12.0) as i16,
                month.rem_euclid(12.0) as i8 + 1,
                1,
            )
            .ok()
        });
        let inside = dates
            .map(|date| DateTime::from(date).duration_since(EPOCH).as_secs_f64())
            .filter(|&seconds| seconds >= low);
        return inside
            .map(|seconds| label(seconds, if months < 12.0 { "%Y-%m" } else { "%Y" }))
            .collect();
    }
    let steps = [
        (1.0, [1, 2, 5, 15, 30]),
        (60.0, [1, 2, 5, 15, 30]),
        (3600.0, [1, 2, 3, 6, 12]),
        (DAY, [1, 2, 4, 7, 14]),
    ];
    let mut steps = steps
        .into_iter()
        .flat_map(|(unit, counts)| counts.map(|count| unit * f64::from(count)));
    let step = if least_step < 0.5 {
        round_step(least_step)
    } else {
        steps.find(|&step| step >= least_step)?
    };
    let (first, later) = match step {
        DAY.. => ("%F", "%F"),
        60.0.. => ("%F %H:%M", "%H:%M"),
        1.0.. => ("%F %T", "%T"),
        _ => ("%F %T%.f", "%T%.f"),
    };
    // The date is given once, and again when it changes.
    let starts_day = |seconds: f64| seconds - step < low || seconds.rem_euclid(DAY) == 0.0;
    multiples(low, high, step)
        .map(|seconds| label(seconds, if starts_day(seconds) { first } else { later }))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, range: [f64; 2]) -> String {
        ticks(&scale, range, 5)
            .into_iter()
            .map(|(_, label)| label)
            .collect::<Vec<_>>()
            .join("|")
    }

    #[test]
    fn numbers_are_round_at_any_scale() {
        assert_eq!(labels(Scale::Linear, [-0.3, 0.61]), "-0.2|0.0|0.2|0.4|0.6");
        assert_eq!(
            labels(Scale::Linear, [0.0, 4.1e-9]),
            "0|1e-9|2e-9|3e-9|4e-9"
        );
        assert_eq!(
            labels(Scale::Linear, [1e9, 1e9 + 1.1]),
            "1000000000.0|1000000000.5|1000000001.0"
        );
    }

    #[test]
    fn logarithmic_ticks_thin_out_as_the_range_grows() {
        assert_eq!(labels(Scale::Log, [3.0, 4.1]), "3.0|3.5|4.0");
        assert_eq!(labels(Scale::Log, [0.15, 6.0]), "0.2|0.5|1|2|5");
        assert_eq!(labels(Scale::Log, [5e-7, 200.0]), "1e-6|1e-4|0.01|1|100");
    }

    #[test]
    fn times_fall_on_the_calendar() {
        assert_eq!(
            labels(Scale::Time, [-3.7e8, 1e9]),
            "1960|1970|1980|1990|2000"
        );
        assert_eq!(
            labels(Scale::Time, [DAY, 300.0 * DAY]),
            "1970-03|1970-05|1970-07|1970-09"
        );
        assert_eq!(
            labels(Scale::Time, [0.0, 0.9 * DAY]),
            "1970-01-01 00:00|06:00|12:00|18:00"
        );
    }
}
