//! Many lines of nothing but plain numbers, parsed on all threads.

use rayon::prelude::*;

use super::decimal;
use crate::text::Records;

/// How much text to take at a time for each thread, and how much of that each task gets.
const PIECE_BYTES: usize = 1 << 18;
const BLOCK_BYTES: usize = 1 << 15;
/// More threads than this would wait for the one that reads.
const MAX_THREADS: usize = 8;

/// Whether this separator can be no part of a number. Spaces do not suit, since they may be repeated.
pub fn suits(delimiter: u8) -> bool {
    !matches!(delimiter, b' ' | b'.' | b'+' | b'-') && !delimiter.is_ascii_alphanumeric()
}

/// The lines that this path can parse: a plain number in every cell.
pub struct Format<'a> {
    pub delimiter: u8,
    /// Whether a point is known to be a decimal point.
    pub has_points: bool,
    /// For each cell of a line, its place in a row of values.
    pub places: Vec<usize>,
    pub limit: f64,
    /// The numbers that mark a missing value.
    pub codes: &'a [f64],
}

impl Format<'_> {
    /// Passes over the coming lines of this format, shows `visit` their values, and counts them.
    pub fn read<E>(
        &self,
        records: &mut Records,
        mut visit: impl FnMut(&[f64]) -> Result<(), E>,
    ) -> Result<usize, E> {
        let (mut blocks, mut count, mut text) = (Vec::<Vec<f64>>::new(), 0, String::new());
        // A small first piece wastes little where other lines are common.
        let (mut size, threads) = (BLOCK_BYTES, rayon::current_num_threads());
        loop {
            let (last, mut bytes) = (std::mem::take(&mut blocks), 0);
            let mut show_last = || last.iter().try_for_each(|block| visit(block));
            if threads == 1 {
                show_last()?;
                (blocks, bytes) = self.parse(records.text_ahead(size));
            } else {
                // Other threads parse a copy of this piece while this one shows the last and reads the next.
                records.text_ahead(size).clone_into(&mut text);
                rayon::in_place_scope(|scope| {
                    scope.spawn(|_| (blocks, bytes) = self.parse(&text));
                    show_last()?;
                    records.text_ahead(2 * size);
                    Ok(())
                })?;
            }
            let lines = blocks.iter().map(Vec::len).sum::<usize>() / self.places.len();
            records.pass(bytes, lines);
            count += lines;
            if bytes < size / 2 {
                return blocks
                    .iter()
                    .try_for_each(|block| visit(block))
                    .map(|()| count);
            }
            size = PIECE_BYTES * threads.min(MAX_THREADS);
        }
    }

    /// The values on the leading lines of `text` that have this format, and the length of those lines.
    fn parse(&self, text: &str) -> (Vec<Vec<f64>>, usize) {
        let end = if self.has_points {
            None
        } else {
            text.find('.')
        };
        let (mut blocks, mut rest) = (Vec::new(), &text.as_bytes()[..end.unwrap_or(text.len())]);
        while !rest.is_empty() {
            let line_end = rest
                .iter()
                .skip(BLOCK_BYTES)
                .position(|&byte| byte == b'\n');
            let block;
            (block, rest) = rest.split_at(line_end.map_or(rest.len(), |at| BLOCK_BYTES + at + 1));
            blocks.push(block);
        }
        let parsed: Vec<_> = blocks
            .par_iter()
            .with_max_len(1)
            .map(|block| self.parse_block(block))
            .collect();
        let (mut values, mut length) = (Vec::new(), 0);
        for (block, (more, used)) in blocks.iter().zip(parsed) {
            values.push(more);
            length += used;
            if used < block.len() {
                break;
            }
        }
        (values, length)
    }

    fn parse_block(&self, text: &[u8]) -> (Vec<f64>, usize) {
        // A guess of eight bytes for each number spares most of the regrowth.
        let (mut values, mut rest) = (vec![0.0; text.len() / 8], text);
        let (mut filled, width) = (0, self.places.len());
        loop {
            if values.len() < filled + width {
                values.resize(2 * (filled + width), 0.0);
            }
            let Some(after) = self.parse_line(rest, &mut values[filled..filled + width]) else {
                values.truncate(filled);
                return (values, text.len() - rest.len());
            };
            (filled, rest) = (filled + width, after);
        }
    }

    /// Fills `row`, and returns the text after the line.
    #[inline]
    fn parse_line<'t>(&self, mut rest: &'t [u8], row: &mut [f64]) -> Option<&'t [u8]> {
        for (column, &place) in self.places.iter().enumerate() {
            let (value, length) = decimal::leading(rest)?;
            let is_last = column + 1 == row.len();
            rest = match &rest[length..] {
                [byte, after @ ..] if *byte == self.delimiter && !is_last => after,
                [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] if is_last => after,
                _ => return None,
            };
            let is_usable = value.abs() <= self.limit.min(f64::MAX) && !self.codes.contains(&value);
            row[place] = is_usable.then_some(value)?;
        }
        Some(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> (Vec<f64>, usize) {
        let format = Format {
            delimiter: b',',
            has_points: true,
            places: vec![0, 1],
            limit: 1e6,
            codes: &[-0.25],
        };
        let (blocks, length) = format.parse(text);
        (blocks.concat(), length)
    }

    #[test]
    fn it_stops_before_the_first_line_that_is_not_plain_numbers() {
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
            "1,-0.25", "1,2e",
        ] {
            assert_eq!(
                parse(&format!("{plain}{odd}\n{plain}")),
                expected,
                "{odd:?}"
            );
        }
        assert_eq!(parse(&format!("{plain}1,2")), expected);
    }
}
