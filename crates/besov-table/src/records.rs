//! From text to records of cells.
//!
//! Unlike the usual CSV readers, this one bounds a record's size, refuses an unclosed quote,
//! counts lines under any line ending, and can look ahead in a pipe and come back.

use std::ops::Range;

use crate::decode::Decoder;
use crate::error::{CutOff, MAX_COLUMNS, MAX_LINE_BYTES, Problem};

/// A place between two records.
#[derive(Clone, Copy, Debug)]
struct Position {
    offset: usize,
    line: u64,
}

pub struct Records {
    decoder: Decoder,
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    text: String,
    next: Position,
    /// While set, text already read is kept, so that positions stay valid.
    looking_ahead: bool,
    ended: bool,
    /// The input was cut off, so a last line without an ending may be half a row.
    interrupted: bool,
    line: u64,
    /// Ranges of `unquoted` if `copied`, and of `text` otherwise.
    cells: Vec<Range<usize>>,
    unquoted: String,
    copied: bool,
}

impl Records {
    pub fn new(decoder: Decoder) -> Self {
        Self {
            decoder,
            delimiter: b',',
            text: String::new(),
            next: Position { offset: 0, line: 1 },
            looking_ahead: false,
            ended: false,
            interrupted: false,
            line: 0,
            cells: Vec::new(),
            unquoted: String::new(),
            copied: false,
        }
    }

    pub fn guessed_legacy_encoding(&self) -> bool {
        self.decoder.guessed_legacy()
    }

    /// The line on which the current record starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell of the current record, empty beyond its end.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        let text = if self.copied {
            &self.unquoted
        } else {
            &self.text
        };
        self.cells
            .get(index)
            .map_or("", |range| &text[range.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    pub fn has_quotes(&self) -> bool {
        self.copied && self.delimiter != b' '
    }

    /// Shows `visit` the coming records, until it returns false or `max_bytes` have passed,
    /// and then returns to the current one.
    pub fn look_ahead(
        &mut self,
        max_bytes: usize,
        mut visit: impl FnMut(&Self) -> bool,
    ) -> Result<(), Problem> {
        let saved = (
            self.next,
            self.line,
            self.cells.clone(),
            self.unquoted.clone(),
            self.copied,
        );
        self.looking_ahead = true;
        let result = loop {
            match self.advance() {
                Ok(true) if visit(self) && self.next.offset - saved.0.offset < max_bytes => {}
                other => break other.map(drop),
            }
        };
        self.looking_ahead = false;
        (self.next, self.line, self.cells, self.unquoted, self.copied) = saved;
        result
    }

    /// Passes over the records that start above `line`.
    pub fn skip_to_line(&mut self, line: u64) -> Result<(), Problem> {
        while self.next.line < line && self.advance()? {}
        Ok(())
    }

    /// About `bytes` of the coming text, or all that is left. There is then no current record.
    pub fn text_ahead(&mut self, bytes: usize) -> Result<&str, Problem> {
        self.cells.clear();
        while self.text.len() - self.next.offset < bytes && !self.ended {
            self.refill()?;
        }
        let text = &self.text[self.next.offset..];
        Ok(&text[..text.floor_char_boundary(bytes)])
    }

    /// Passes over whole lines of [`text_ahead`](Self::text_ahead).
    pub fn pass(&mut self, bytes: usize, lines: usize) {
        self.next.offset += bytes;
        self.next.line += lines as u64;
    }

    /// Whether no whole line is at hand, so that the next record may be long in coming.
    pub fn may_wait(&self) -> bool {
        let rest = self.text[self.next.offset..].trim_start();
        !rest.bytes().any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Moves to the next record. Returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Problem> {
        self.line = self.next.line;
        loop {
            if self.ended && self.next.offset == self.text.len() {
                return Ok(false);
            }
            let end = self.split()?;
            let reached = end.map_or(self.text.len(), |end| end.offset);
            if reached - self.next.offset > MAX_LINE_BYTES {
                return Err(self.too_long());
            }
            match end {
                Some(end) => {
                    self.next = end;
                    return Ok(true);
                }
                None if self.interrupted => return Ok(false),
                None if self.ended => return Err(Problem::OpenQuote(self.line)),
                None => self.refill()?,
            }
        }
    }

    fn too_long(&self) -> Problem {
        let rest = &self.text.as_bytes()[self.next.offset..][..MAX_LINE_BYTES];
        if rest.contains(&b'\n') || rest.contains(&b'\r') {
            Problem::OpenQuote(self.line)
        } else {
            Problem::LongLine(self.line)
        }
    }

    fn refill(&mut self) -> Result<(), Problem> {
        if !self.looking_ahead {
            self.text.drain(..self.next.offset);
            self.next.offset = 0;
        }
        // A long record is split anew after each refill: doubling it keeps that linear.
        let pending = self.text.len() - self.next.offset;
        let wanted = self.text.len() + if pending > 4096 { pending } else { 1 };
        while self.text.len() < wanted && !self.ended {
            match self.decoder.read(&mut self.text) {
                Ok(more) => self.ended = !more,
                Err(Problem::Io(error)) if CutOff::caused(&error) => {
                    (self.ended, self.interrupted) = (true, true);
                }
                Err(problem) => {
                    let line = self.next.line + count_line_ends(&self.text[self.next.offset..]);
                    return Err(Problem::Unreadable(line, Box::new(problem)));
                }
            }
        }
        Ok(())
    }

    /// Splits the next record, and returns its end unless that lies beyond the text at hand.
    #[inline]
    fn split(&mut self) -> Result<Option<Position>, Problem> {
        if self.delimiter == b' ' {
            return self.split_quoted();
        }
        self.cells.clear();
        self.copied = false;
        let bytes = self.text.as_bytes();
        let mut start = self.next.offset;
        loop {
            let end = find_special(bytes, start, self.delimiter);
            if self.cells.len() == MAX_COLUMNS {
                return Err(Problem::ManyColumns(self.line));
            }
            self.cells.push(start..end);
            match bytes.get(end) {
                Some(b'"') => return self.split_quoted(),
                Some(&byte) if byte == self.delimiter => start = end + 1,
                _ => return Ok(self.after_line_end(end, self.line)),
            }
        }
    }

    /// The general case of `split`, which copies the cells to take their quotes off.
    fn split_quoted(&mut self) -> Result<Option<Position>, Problem> {
        self.cells.clear();
        self.unquoted.clear();
        self.copied = true;
        let by_spaces = self.delimiter == b' ';
        let delimiter = char::from(self.delimiter);
        let ends_cell = |c| c == delimiter || c == '\n' || c == '\r' || (by_spaces && c == '\t');
        let is_padding = |c| c == ' ' || (by_spaces && c == '\t');
        let (mut rest, mut line) = (&self.text[self.next.offset..], self.line);
        loop {
            if self.cells.len() == MAX_COLUMNS {
                return Err(Problem::ManyColumns(self.line));
            }
            let start = self.unquoted.len();
            let unpadded = rest.trim_start_matches(is_padding);
            if by_spaces || unpadded.starts_with('"') {
                rest = unpadded;
            }
            // A doubled quote closes the quotes and opens them again.
            while let Some(inside) = rest.strip_prefix('"') {
                let Some((quoted, after)) = inside.split_once('"') else {
                    return Ok(None);
                };
                self.unquoted.push_str(quoted);
                line += count_line_ends(quoted);
                if after.starts_with('"') {
                    self.unquoted.push('"');
                }
                rest = after;
            }
            let (bare, after) = rest.split_at(rest.find(ends_cell).unwrap_or(rest.len()));
            self.unquoted.push_str(bare);
            self.cells.push(start..self.unquoted.len());
            rest = after.trim_start_matches(is_padding);
            if rest.is_empty() || rest.starts_with(['\n', '\r']) {
                return Ok(self.after_line_end(self.text.len() - rest.len(), line));
            }
            if !by_spaces {
                rest = &rest[1..];
            }
        }
    }

    #[inline]
    fn after_line_end(&self, offset: usize, line: u64) -> Option<Position> {
        let length = match self.text.as_bytes()[offset..] {
            [] if self.interrupted => return None,
            [] | [b'\r'] | [b'\r', b'\r'] if !self.ended => return None,
            [] => 0,
            // Python's csv module ends lines so in a file opened as text on Windows.
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        Some(Position {
            offset: offset + length,
            line: line + 1,
        })
    }
}

fn count_line_ends(text: &str) -> u64 {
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
