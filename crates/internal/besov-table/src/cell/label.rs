//! Names and labels, and when two of them are the same.

use unicode_normalization::UnicodeNormalization;

use super::number;

/// The form in which names are compared: letter case, spaces and underscores do not count.
pub fn fold(name: &str) -> String {
    let kept = name.nfc().filter(|&c| !c.is_whitespace() && c != '_');
    kept.flat_map(char::to_lowercase).collect()
}

/// The truth of yes, no, true, false or their initials, in any case.
pub fn truth(cell: &str) -> Option<bool> {
    let is_any = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    if is_any(["yes", "true", "y", "t"]) {
        Some(true)
    } else {
        is_any(["no", "false", "n", "f"]).then_some(false)
    }
}

/// Whether a spreadsheet would run this text.
pub fn is_formula(text: &str) -> bool {
    let text = text.trim();
    text.len() > 1
        && text.starts_with(['=', '+', '-', '@'])
        && fast_float2::parse::<f64, _>(text).is_err()
        && !number::is_number(text)
        && super::clock::parse(text).is_none()
        && super::duration::parse(text).is_none()
}

/// Takes off the apostrophe that keeps a spreadsheet from running a text.
pub fn unescape_formula(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| is_formula(rest))
        .unwrap_or(text)
}
