//! Many lines of nothing but plain numbers, parsed on all threads.

use rayon::prelude::*;

use crate::records::find_special;

/// How much text to take at a time.
pub const BYTES: usize = 1 << 20;
const BLOCK_BYTES: usize = 1 << 15;

/// The numbers on the leading lines of `text` that hold `width` of them and nothing else, and the
/// length of those lines. A number larger than `limit` ends them too.
pub fn parse(text: &str, delimiter: u8, width: usize, limit: f64) -> (Vec<f64>, usize) {
    let (mut blocks, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let line_end = rest
            .bytes()
            .skip(BLOCK_BYTES)
            .position(|byte| byte == b'\n');
        let block;
        (block, rest) = rest.split_at(line_end.map_or(rest.len(), |at| BLOCK_BYTES + at + 1));
        blocks.push(block);
    }
    let parsed: Vec<_> = blocks
        .par_iter()
        .with_max_len(1)
        .map(|block| parse_block(block, delimiter, width, limit))
        .collect();
    let (mut values, mut length) = (Vec::new(), 0);
    for (block, (more, used)) in blocks.iter().zip(parsed) {
        values.extend(more);
        length += used;
        if used < block.len() {
            break;
        }
    }
    (values, length)
}

fn parse_block(text: &str, delimiter: u8, width: usize, limit: f64) -> (Vec<f64>, usize) {
    let (bytes, mut values, mut length) = (text.as_bytes(), Vec::new(), 0);
    let mut line = |mut start: usize| {
        for column in 1..=width {
            let end = find_special(bytes, start, delimiter);
            let value = text[start..end]
                .parse()
                .ok()
                .filter(|value: &f64| value.abs() <= limit)?;
            start = match bytes[end..] {
                [byte, ..] if byte == delimiter && column < width => end + 1,
                [b'\n', ..] if column == width => end + 1,
                [b'\r', b'\n', ..] if column == width => end + 2,
                _ => return None,
            };
            values.push(value);
        }
        Some(start)
    };
    while let Some(end) = line(length) {
        length = end;
    }
    values.truncate(values.len() / width * width);
    (values, length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stops_before_the_first_line_that_needs_thought() {
        let plain: String = (0..9000)
            .map(|i| format!("{i},-{i}.5e-3{}\n", ["", "\r"][i % 2]))
            .collect();
        let numbers = plain
            .split([',', '\n'])
            .filter_map(|cell| cell.trim().parse().ok());
        let expected = (numbers.collect::<Vec<f64>>(), plain.len());
        assert_eq!(expected.0.len(), 18_000);
        for odd in [
            "1,", "1", "1,2,3", "", "1,NaN", "1,1e9", "\"1\",2", "1, 2", "1,2\r3,4", "1,é",
        ] {
            assert_eq!(
                parse(&format!("{plain}{odd}\n{plain}"), b',', 2, 1e6),
                expected,
                "{odd:?}"
            );
        }
        assert_eq!(parse(&format!("{plain}1,2"), b',', 2, 1e6), expected);
    }
}
