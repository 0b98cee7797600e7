//! Parses the number at the start of a text. Most take a short path with few branches, which
//! is about twice as fast as `fast_float2` on the digits that programs write, and as exact.

/// The most digits that always fit in a `u64`.
const MAX_DIGITS: usize = 19;
const MAX_WHOLE_DIGITS: usize = 12;
/// Room for a sign, the whole part, a point, three words of digits and the byte after them.
const WINDOW: usize = 40;
const ONES: u64 = u64::MAX / 255;

/// For each power of ten: itself, the least `e` with `2^e` no smaller, and `2^(63 + e)` divided by it.
const POWERS: [(u64, u32, u64); MAX_DIGITS + 1] = {
    let (mut powers, mut index) = ([(0, 0, 0); MAX_DIGITS + 1], 0);
    while index <= MAX_DIGITS {
        let power = 10u128.pow(index as u32);
        let exponent = power.next_power_of_two().ilog2();
        powers[index] = (
            power as u64,
            exponent,
            ((1 << (63 + exponent)) / power) as u64,
        );
        index += 1;
    }
    powers
};

/// The value, correctly rounded, and the length of its text.
#[inline]
pub fn leading(text: &[u8]) -> Option<(f64, usize)> {
    text.first_chunk()
        .and_then(short)
        .or_else(|| fast_float2::parse_partial(text).ok())
}

/// A number of up to 19 digits with no exponent.
#[inline]
fn short(text: &[u8; WINDOW]) -> Option<(f64, usize)> {
    let is_negative = text[0] == b'-';
    let start = usize::from(is_negative);
    let (mut at, mut digits) = (start, 0u64);
    while at < MAX_WHOLE_DIGITS && text[at].is_ascii_digit() {
        digits = 10 * digits + u64::from(text[at] - b'0');
        at += 1;
    }
    let (has_whole, room) = (
        at > start,
        MAX_DIGITS - if digits == 0 { 0 } else { at - start },
    );
    let mut places = 0;
    if text[at] == b'.' {
        at += 1;
        for _ in 0..3 {
            let (value, count) = word_of_digits(*text[at..].first_chunk()?);
            digits = digits.wrapping_mul(POWERS[count].0).wrapping_add(value);
            (at, places) = (at + count, places + count);
            if count < 8 {
                break;
            }
        }
    }
    if !has_whole || places > room || matches!(text[at], b'0'..=b'9' | b'e' | b'E') {
        return None;
    }
    let size = if digits == 0 {
        0.0
    } else {
        divide(digits, places)?
    };
    Some((
        f64::from_bits(size.to_bits() | u64::from(is_negative) << 63),
        at,
    ))
}

/// The value of the digits that eight bytes start with, and their number.
#[inline]
fn word_of_digits(bytes: [u8; 8]) -> (u64, usize) {
    let word = u64::from_le_bytes(bytes) ^ (ONES * u64::from(b'0'));
    // The top bit of each byte that is over 9.
    let others = (word.wrapping_add(ONES * (127 - 9)) | word) & (ONES << 7);
    let count = others.trailing_zeros() / 8;
    // Neighbours are joined into two digits, then four, then eight.
    let word = word.unbounded_shl(64 - 8 * count);
    let twos = word.wrapping_mul(10).wrapping_add(word >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100).wrapping_add(twos >> 16) & 0x0000_ffff_0000_ffff;
    (
        fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xffff_ffff,
        count as usize,
    )
}

/// `digits / 10^places` by a product with the reciprocal, as in Eisel and Lemire's method.
/// The true product lies in `[low, low + 2)`, so the result is exact if both ends round to the same float.
#[inline]
fn divide(digits: u64, places: usize) -> Option<f64> {
    let (shift, (_, exponent, reciprocal)) = (digits.leading_zeros(), POWERS[places]);
    let low = ((u128::from(digits << shift) * u128::from(reciprocal)) >> 65) as i64;
    let power_of_two = f64::from_bits(u64::from(1023 + 2 - exponent - shift) << 52);
    (low as f64 == (low + 2) as f64).then_some(low as f64 * power_of_two)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A decimal at or beside the point halfway between two neighbouring floats.
    fn near_tie() -> impl Strategy<Value = String> {
        (0.001..1e9f64, 15..20usize).prop_map(|(value, digits)| {
            let places = digits.saturating_sub(
                (value as u64)
                    .checked_ilog10()
                    .map_or(0, |log| log as usize + 1),
            );
            let scaled = |value: f64| {
                format!("{value:.places$}")
                    .replace('.', "")
                    .parse::<u128>()
                    .unwrap()
            };
            let (middle, power) = (
                scaled(value).midpoint(scaled(value.next_up())),
                10u128.pow(places as u32),
            );
            format!("{}.{:0places$}", middle / power, middle % power)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn it_agrees_with_the_standard_library(
            number in prop_oneof!["-?[0-9]{1,14}(\\.[0-9]{0,26})?(e-?[0-9])?", "-?[09]{1,3}\\.[09]{0,20}", near_tie()],
        ) {
            let (value, length) = leading(format!("{number},{}", "é7".repeat(WINDOW)).as_bytes()).unwrap();
            prop_assert_eq!((value.to_bits(), length), (number.parse::<f64>().unwrap().to_bits(), number.len()));
        }
    }
}
