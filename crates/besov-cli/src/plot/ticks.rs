//! Round values to mark on an axis, and their labels.

use besov_table::{Kind, time};
use jiff::civil::Date;

const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;

/// At most about `count` ticks between `low` and `high`.
pub fn ticks(kind: Kind, [low, high]: [f64; 2], count: usize) -> Vec<(f64, String)> {
    let least_step = (high - low) / count.max(2) as f64;
    let times = (kind == Kind::Time).then(|| time_ticks(low, high, least_step));
    times
        .flatten()
        .unwrap_or_else(|| number_ticks(low, high, least_step))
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
        .take_while(move |&value| value <= high)
}

fn number_ticks(low: f64, high: f64, least_step: f64) -> Vec<(f64, String)> {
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

fn time_ticks(low: f64, high: f64, least_step: f64) -> Option<Vec<(f64, String)>> {
    let (start, end) = (time::from_seconds(low)?, time::from_seconds(high)?);
    let label = |seconds: f64, format: &str| {
        Some((
            seconds,
            time::from_seconds(seconds)?.strftime(format).to_string(),
        ))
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
            .map(|date| time::to_seconds(date.into()))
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

    fn labels(kind: Kind, range: [f64; 2]) -> String {
        ticks(kind, range, 5)
            .into_iter()
            .map(|(_, label)| label)
            .collect::<Vec<_>>()
            .join("|")
    }

    #[test]
    fn numbers_are_round_at_any_scale() {
        assert_eq!(labels(Kind::Number, [-0.3, 0.61]), "-0.2|0.0|0.2|0.4|0.6");
        assert_eq!(labels(Kind::Number, [0.0, 4.1e-9]), "0|1e-9|2e-9|3e-9|4e-9");
        assert_eq!(
            labels(Kind::Number, [1e9, 1e9 + 1.1]),
            "1000000000.0|1000000000.5|1000000001.0"
        );
    }

    #[test]
    fn times_fall_on_the_calendar() {
        assert_eq!(
            labels(Kind::Time, [-3.7e8, 1e9]),
            "1960|1970|1980|1990|2000"
        );
        assert_eq!(
            labels(Kind::Time, [DAY, 300.0 * DAY]),
            "1970-03|1970-05|1970-07|1970-09"
        );
        assert_eq!(
            labels(Kind::Time, [0.0, 0.9 * DAY]),
            "1970-01-01 00:00|06:00|12:00|18:00"
        );
    }
}
