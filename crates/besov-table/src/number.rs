//! Numbers as people write them.

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// Reads a number whose thousands may be grouped by the other mark, spaces or apostrophes.
pub fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let negative = cell.strip_prefix(['-', '\u{2212}']);
    let unsigned = negative.or(cell.strip_prefix('+')).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let separators = [
        grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}',
    ];
    let separator = whole.chars().find(|c| separators.contains(c));
    if separator.is_some_and(|separator| !is_grouped(whole, separator)) || rest.contains(grouping) {
        return None;
    }
    let digits = whole.chars().filter(|&c| Some(c) != separator);
    let fraction = rest.chars().map(|c| match c {
        ',' => '.',
        '\u{2212}' => '-',
        other => other,
    });
    let value: f64 = digits.chain(fraction).collect::<String>().parse().ok()?;
    Some(if negative.is_some() { -value } else { value })
}

/// Groups of three digits, or of two before the last as in India's 12,34,567.
fn is_grouped(whole: &str, separator: char) -> bool {
    let lengths: Vec<usize> = whole.split(separator).map(str::len).collect();
    let [first @ 1..=3, ref middle @ .., 3] = lengths[..] else {
        return false;
    };
    let all_are = |length| middle.iter().all(|&other| other == length);
    !whole.starts_with('0') && (all_are(3) || (separator == ',' && first < 3 && all_are(2)))
}
