//! Searches of text for the bytes that end a cell or a line.

pub fn count_line_ends(text: &str) -> u64 {
    let ends = text.match_indices(['\n', '\r']);
    ends.filter(|&(at, _)| !text[at..].starts_with("\r\n"))
        .count() as u64
}

/// The first delimiter, quote or line end from `start` on, or else the length.
///
/// Cells are too short for a vector search to pay off, so this tests a word at a time.
#[inline]
pub fn find_special(bytes: &[u8], mut start: usize, delimiter: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let special = [delimiter, b'"', b'\n', b'\r'];
    while let Some(&chunk) = bytes[start..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        let matches = |byte| {
            let difference = word ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        let found = matches(delimiter) | matches(b'"') | matches(b'\n') | matches(b'\r');
        if found != 0 {
            return start + found.trailing_zeros() as usize / 8;
        }
        start += 8;
    }
    let tail = bytes[start..]
        .iter()
        .position(|byte| special.contains(byte));
    tail.map_or(bytes.len(), |at| start + at)
}
