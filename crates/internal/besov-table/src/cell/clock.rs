//! Times of day, durations and time zones.

use super::scanner::{Scanner, small};

/// Hours east of Greenwich, for the abbreviations that mean one thing in practice.
/// CST, BST and IST each stand for zones on several continents.
const ZONES: [(&str, i64); 25] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("KST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("NZST", 12),
    ("NZDT", 13),
    ("EST", -5),
    ("EDT", -4),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
    ("AKST", -9),
    ("AKDT", -8),
    ("HST", -10),
];

/// The seconds in a cell such as 13:30, 1:30:15 PM, 1 PM, 18.00.00 or, as a duration, 26:00:00.
pub fn parse(cell: &str) -> Option<f64> {
    let mut text = Scanner(cell);
    let sign = if text.skip("-") { -1.0 } else { 1.0 };
    let mut ahead = Scanner(text.0);
    let hours = ahead.digits();
    // Neither a bare number nor a ratio such as 3:1.
    let is_clock = match ahead.skip(":") {
        // 2024:01 is a month.
        true => ahead.digits().len() == 2 && (hours.len() <= 3 || ahead.skip(":")),
        false => {
            is_dotted(text.0)
                || ["am", "pm"]
                    .iter()
                    .any(|half| ahead.0.trim_start().eq_ignore_ascii_case(half))
        }
    };
    if !is_clock {
        return None;
    }
    let seconds = clock(&mut text)?;
    text.0.is_empty().then_some(sign * seconds)
}

/// Whether the text starts as 18.00.00 does. With two fields it would be a number.
fn is_dotted(text: &str) -> bool {
    let mut text = Scanner(text);
    small(text.digits()).is_some_and(|hour| hour <= 24)
        && (0..2).all(|_| text.skip(".") && text.digits().len() == 2)
}

/// Seconds since midnight.
pub fn time_of_day(text: &mut Scanner) -> Option<f64> {
    clock(text).filter(|&seconds| seconds < 86_401.0)
}

fn clock(text: &mut Scanner) -> Option<f64> {
    let ([mut hour, minute, second], last_unit) = sexagesimal(text)?;
    // In ISO 8601, a fraction is of the last field given: 12:30.5 is 12:30:30.
    let mut fraction = 0.0;
    if text.skip(".") || text.skip(",") {
        let digits = text.digits();
        let digits = &digits[..digits.len().min(15)];
        fraction = last_unit * digits.parse::<f64>().ok()? / 10f64.powi(digits.len() as i32);
        // 13.30 may be half past one or 13.3 hours.
        if last_unit == 3600.0 && digits.len() == 2 {
            return None;
        }
    }
    text.take(char::is_whitespace);
    for (half, start) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if text.skip(half) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + start)?;
        }
    }
    text.take(char::is_whitespace);
    Some((3600 * hour + 60 * minute + second) as f64 + fraction)
}

/// Seconds east of Greenwich.
pub fn offset(text: &mut Scanner) -> Option<i64> {
    let named = ZONES.iter().find(|(name, _)| text.skip(name));
    let sign = match text.take(|c| matches!(c, '+' | '-' | '\u{2212}')) {
        "" => return named.map(|(_, hours)| 3600 * hours),
        "+" => 1,
        "-" | "\u{2212}" => -1,
        _ => return None,
    };
    let ([hours, minutes, seconds], _) = sexagesimal(text)?;
    // The offset settles the time, so a zone's name after it adds nothing.
    if text
        .0
        .trim_start()
        .starts_with(|c: char| c.is_alphabetic() || c == '[' || c == '(')
    {
        text.0 = "";
    }
    (hours < 24).then_some(sign * (3600 * hours + 60 * minutes + seconds))
}

/// Hours, minutes and seconds, as in 9, 9:30, 09:30:15 or 093015, and the seconds in a unit of
/// the last field given.
fn sexagesimal(text: &mut Scanner) -> Option<([i64; 3], f64)> {
    let separator = if is_dotted(text.0) { "." } else { ":" };
    let first = text.digits();
    let has_more = text.0.starts_with(separator);
    let mut next = || text.skip(separator).then(|| text.digits());
    let (hours, minutes, seconds) = match first.len() {
        1..=3 => (first, next(), next()),
        4..=12 if has_more => (first, next(), next()),
        4 => (&first[..2], Some(&first[2..]), None),
        6 => (&first[..2], Some(&first[2..4]), Some(&first[4..])),
        _ => return None,
    };
    let last_unit = seconds
        .map(|_| 1.0)
        .or(minutes.map(|_| 60.0))
        .unwrap_or(3600.0);
    // A leap second is the 60th.
    let field = |digits: Option<&str>, most| {
        small(digits.unwrap_or("0"))
            .filter(|&value| value <= most)
            .map(i64::from)
    };
    Some((
        [
            hours.parse().ok()?,
            field(minutes, 59)?,
            field(seconds, 60)?,
        ],
        last_unit,
    ))
}
