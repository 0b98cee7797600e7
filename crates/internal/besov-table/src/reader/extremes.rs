//! What the ends of a column's range give away: marks of missing values, and timestamps.

use crate::cell::EPOCH_MILLIS;

/// A value must come so often, beside so many different ones, to stand apart from them.
const MIN_REPEATS: u64 = 3;
const MIN_DISTINCT: u32 = 8;
const LARGE: f64 = 50.0;

/// The lowest of some numbers, how often it came, and the next lowest.
#[derive(Clone, Copy)]
struct End {
    value: f64,
    count: u64,
    next: f64,
}

impl End {
    const NONE: Self = Self {
        value: f64::INFINITY,
        count: 0,
        next: f64::INFINITY,
    };

    #[inline]
    fn add(&mut self, value: f64) {
        if value < self.next {
            if value < self.value {
                *self = Self {
                    value,
                    count: 1,
                    next: self.value,
                };
            } else if value == self.value {
                self.count += 1;
            } else {
                self.next = value;
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Extremes {
    low: End,
    /// Of the negated numbers.
    high: End,
    /// A bit for the hash of each number, so the set bits are at most as many as the different numbers.
    hashes: u64,
}

impl Extremes {
    pub const NONE: Self = Self {
        low: End::NONE,
        high: End::NONE,
        hashes: 0,
    };

    #[inline]
    pub fn add(&mut self, value: f64) {
        self.low.add(value);
        self.high.add(-value);
        // Fibonacci hashing. Round numbers differ only in their high bits, so those are moved down.
        self.hashes |= 1
            << (value
                .to_bits()
                .swap_bytes()
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                >> 58);
    }

    /// The extremes that recur or look like marks of a missing value, and lie far from the other numbers.
    pub fn missing_codes(&self) -> impl Iterator<Item = f64> {
        let (lowest, low, highest, high) = (
            self.low.value,
            self.low.next,
            -self.high.value,
            -self.high.next,
        );
        let is_varied = self.hashes.count_ones() >= MIN_DISTINCT;
        let is_suspect = |end: End, value: f64| {
            let is_round =
                value.fract() == 0.0 || (value.abs() >= LARGE && (10.0 * value).fract() == 0.0);
            is_code(value) || (is_varied && is_round && end.count >= MIN_REPEATS)
        };
        // A small number that recurs is often a true one, such as a dose of 0, so it must lie further out.
        let ranges = |value: f64| {
            if (0.0..LARGE).contains(&value) {
                3.0
            } else {
                1.0
            }
        };
        let (is_low_suspect, is_high_suspect) =
            (is_suspect(self.low, lowest), is_suspect(self.high, highest));
        let top = if is_high_suspect { high } else { highest };
        let bottom = if is_low_suspect { low } else { lowest };
        // The only negative number is far from the rest at a smaller distance.
        let is_lone_negative = lowest < 0.0
            && low >= 0.0
            && (lowest <= -99.0 || (is_varied && -4.0 * lowest > top - low));
        let is_far_below = low - lowest > ranges(lowest) * (top - low) || is_lone_negative;
        let is_far_above = highest - high > ranges(highest) * (high - bottom);
        let ends = [
            (lowest, is_low_suspect && is_far_below),
            (highest, is_high_suspect && is_far_above),
        ];
        // With one or two different numbers, nothing is far from the rest.
        ends.into_iter()
            .filter(move |&(_, is_mark)| is_mark && low <= high)
            .map(|(end, _)| end)
    }

    /// Whether the numbers are whole, and as milliseconds from 1970 are recent, or are midnights.
    pub fn are_epoch_millis(&self) -> bool {
        let ends = [
            self.low.value,
            self.low.next,
            -self.high.next,
            -self.high.value,
        ];
        let is_recent = |end: &f64| end.fract() == 0.0 && EPOCH_MILLIS.contains(&(*end as i64));
        let is_midnight =
            |end: &f64| end % 86_400_000.0 == 0.0 && end.abs() < 2.0 * EPOCH_MILLIS.end as f64;
        ends.iter().all(is_recent) || ends.iter().all(is_midnight)
    }
}

/// Nines, as -9, -999 and 999.9, and the fill values of common formats, as 1e20 and NetCDF's 9.969e36.
fn is_code(value: f64) -> bool {
    let digits = value.abs().to_string().replace('.', "");
    let is_all = |digit| digits.bytes().all(|other| other == digit);
    (is_all(b'9') && !(0.0..99.0).contains(&value))
        || ((is_all(b'8') || is_all(b'7')) && value <= -777.0)
        || [-32768.0, -32767.0, 32767.0, 65535.0].contains(&value)
        || (value.abs() >= 1e20
            && ["1000", "9999", "9969", "3402"]
                .iter()
                .any(|start| digits.starts_with(start)))
}
