//! Splits text into records.
//!
//! Unlike the usual CSV readers, this one bounds a record's size, refuses an unclosed quote,
//! counts lines under any line ending, and can look ahead in a pipe and come back.

use std::ops::Range;

use super::scan::{count_line_ends, find_special};
use crate::error::{MAX_COLUMNS, MAX_LINE_BYTES, Problem};
use crate::source::{Form, Text};

/// A place between two records.
#[derive(Clone, Copy, Debug)]
struct Position {
    offset: usize,
    line: u64,
}

/// Whether to look further ahead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Stop,
    /// Go on, unless a live stream has paused.
    IfReady,
    /// Go on, however long the next record takes.
    Wait,
}

/// Where the cells of one record are.
#[derive(Clone, Default)]
struct Record {
    line: u64,
    /// The record's place in the text.
    raw: Range<usize>,
    /// Ranges of `unquoted` if `copied`, and of the text otherwise.
    cells: Vec<Range<usize>>,
    unquoted: String,
    copied: bool,
    quoted_cells: usize,
}

pub struct Records {
    pub source: Text,
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    text: String,
    next: Position,
    current: Record,
    /// While set, text already read is kept, so that positions stay valid.
    looking: Option<Look>,
    paused: bool,
    /// Whether the sample may end after one row, if the stream pauses.
    pub hurry: bool,
    ended: bool,
    /// The input was cut off, so a last line without an ending may be half a row.
    interrupted: bool,
    /// An error in reading past the buffered text, kept until the records before it have been read.
    failure: Option<Problem>,
}

impl Records {
    pub fn new(source: Text) -> Self {
        // A header that was made from a format's names is line 0, so that rows count from 1.
        let line = u64::from(!source.form.is_named());
        Self {
            delimiter: source.delimiter,
            source,
            text: String::new(),
            next: Position { offset: 0, line },
            current: Record::default(),
            looking: None,
            paused: false,
            hurry: false,
            ended: false,
            interrupted: false,
            failure: None,
        }
    }

    /// The line on which the current record starts.
    pub fn line(&self) -> u64 {
        self.current.line
    }

    /// The line on which it ends.
    pub fn last_line(&self) -> u64 {
        self.next.line - 1
    }

    pub fn width(&self) -> usize {
        self.current.cells.len()
    }

    /// A cell of the current record, empty beyond its end.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        let Record {
            cells,
            unquoted,
            copied,
            ..
        } = &self.current;
        let text = if *copied { unquoted } else { &self.text };
        cells.get(index).map_or("", |range| &text[range.clone()])
    }

    /// A cell of the current record and whatever text follows it, which lets a parser read a word at a time.
    #[inline]
    pub fn bytes_from_cell(&self, index: usize) -> &[u8] {
        let record = &self.current;
        let text = if record.copied {
            &record.unquoted
        } else {
            &self.text
        };
        record
            .cells
            .get(index)
            .map_or(&[], |range| &text.as_bytes()[range.start..])
    }

    /// Some cells of the current record with the commas between them, if the file has them as plain CSV.
    #[inline]
    pub fn run_of_cells(&self, cells: Range<usize>) -> Option<&str> {
        let record = &self.current;
        let run = record
            .cells
            .get(cells)
            .filter(|_| !record.copied && self.delimiter == b',')?;
        let are_adjacent = run.array_windows().all(|[a, b]| a.end + 1 == b.start);
        self.text
            .get(run.first()?.start..run.last()?.end)
            .filter(|_| are_adjacent)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    /// The current record as it was written, without its line end.
    #[inline]
    pub fn raw(&self) -> &str {
        self.text[self.current.raw.clone()].trim_end_matches(['\n', '\r'])
    }

    pub fn quoted_cells(&self) -> usize {
        self.current.quoted_cells
    }

    /// Has one cell of the current record stand in for another.
    pub fn replace_cell(&mut self, index: usize, by: usize) {
        let cells = &mut self.current.cells;
        if index.max(by) < cells.len() {
            cells[index] = cells[by].clone();
        }
    }

    /// Moves each cell of the current record to the column given for it.
    pub fn place(&mut self, columns: &[usize]) {
        let mut cells = vec![0..0; columns.last().map_or(0, |last| last + 1)];
        for (cell, &at) in self.current.cells.iter().zip(columns) {
            cells[at] = cell.clone();
        }
        self.current.cells = cells;
    }

    /// Shows `visit` the coming records, until it stops or `max_bytes` have passed, and then
    /// returns to the current one. Tells whether the end of the table was reached.
    pub fn look_ahead(
        &mut self,
        max_bytes: usize,
        first: Look,
        mut visit: impl FnMut(&mut Self) -> Look,
    ) -> Result<bool, Problem> {
        let (next, current) = (self.next, self.current.clone());
        let mut look = first;
        let result = loop {
            self.looking = Some(look);
            match self.advance() {
                Ok(true) => look = visit(self),
                other => break other.map(|_| self.ended),
            }
            if look == Look::Stop || self.next.offset - next.offset >= max_bytes {
                break Ok(false);
            }
        };
        (self.looking, self.next, self.current) = (None, next, current);
        result
    }

    /// Returns any deferred error now.
    pub fn check(&mut self) -> Result<(), Problem> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Passes over the records that start above `line`.
    pub fn skip_to_line(&mut self, line: u64) -> Result<(), Problem> {
        while self.next.line < line && self.advance()? {}
        Ok(())
    }

    /// About `bytes` of the coming text, or what there is. There is then no current record.
    pub fn text_ahead(&mut self, bytes: usize) -> &str {
        while self.text.len() - self.next.offset < bytes && self.refill(1) {}
        let text = &self.text[self.next.offset..];
        &text[..text.floor_char_boundary(bytes)]
    }

    /// Passes over whole lines of [`text_ahead`](Self::text_ahead).
    pub fn pass(&mut self, bytes: usize, lines: usize) {
        self.next.offset += bytes;
        self.next.line += lines as u64;
    }

    /// Whether no whole line is at hand, so that the next record may be long in coming.
    #[inline]
    pub fn may_wait(&self) -> bool {
        // A last CR may be half a CRLF, and a text longer than any line can only be refused.
        let rest = &self.text[self.next.offset..];
        let is_settled = self.ended || self.failure.is_some() || rest.len() > MAX_LINE_BYTES;
        let lines = rest.trim_start().trim_end_matches('\r');
        !is_settled && memchr::memchr2(b'\n', b'\r', lines.as_bytes()).is_none()
    }

    /// Reads until a line is at hand or the stream pauses. There is then no current record.
    pub fn wait(&mut self) {
        while self.may_wait() && self.refill(1) {}
    }

    /// Moves to the next record. Returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Problem> {
        self.current.line = self.next.line;
        loop {
            if self.ended && self.next.offset == self.text.len() {
                return Ok(false);
            }
            let end = self.split()?;
            let reached = end.map_or(self.text.len(), |end| end.offset);
            if reached - self.next.offset > MAX_LINE_BYTES {
                return Err(self.too_long());
            }
            match (end, self.looking) {
                (Some(end), _) => {
                    self.current.raw = self.next.offset..end.offset;
                    self.next = end;
                    return Ok(true);
                }
                _ if self.interrupted => return Ok(false),
                _ if self.ended => return Err(Problem::OpenQuote(self.line())),
                (_, None) if self.failure.is_some() => self.check()?,
                (_, Some(look))
                    if self.failure.is_some() || (self.paused && look == Look::IfReady) =>
                {
                    return Ok(false);
                }
                _ => {
                    // A long record is split anew after each refill: doubling it keeps that linear.
                    let pending = self.text.len() - self.next.offset;
                    self.refill(if pending > 4096 { pending } else { 1 });
                }
            }
        }
    }

    fn too_long(&self) -> Problem {
        let rest = &self.text.as_bytes()[self.next.offset..][..MAX_LINE_BYTES];
        if rest.contains(&b'\n') || rest.contains(&b'\r') {
            Problem::OpenQuote(self.line())
        } else {
            Problem::LongLine(self.line())
        }
    }

    /// Reads at least `bytes` more. Returns false at the end, at a pause and at a failure.
    fn refill(&mut self, bytes: usize) -> bool {
        // Dropping the used text only once it is the larger part keeps the copying linear.
        if self.looking.is_none() && 2 * self.next.offset >= self.text.len() {
            self.text.drain(..self.next.offset);
            (self.next.offset, self.current.raw) = (0, 0..0);
            self.current.cells.clear();
        }
        let wanted = self.text.len() + bytes;
        while self.text.len() < wanted {
            if self.ended || self.failure.is_some() {
                return false;
            }
            match self.source.read(&mut self.text) {
                Ok(more) => self.ended = !more,
                Err(problem) if problem.is_pause() => {
                    self.paused = true;
                    return false;
                }
                Err(problem) if problem.is_cut_off() => {
                    (self.ended, self.interrupted) = (true, true)
                }
                Err(problem) => self.failure = Some(self.locate(problem)),
            }
        }
        true
    }

    /// Adds the line to a problem that does not know its place.
    fn locate(&self, problem: Problem) -> Problem {
        let problem = match problem {
            Problem::Io(error) => match error.downcast() {
                Ok(problem) => return problem,
                Err(error) => Problem::Io(error),
            },
            Problem::Encoding(_) => problem,
            _ => return problem,
        };
        let line = self.next.line + count_line_ends(&self.text[self.next.offset..]);
        Problem::Unreadable(line, Box::new(problem))
    }

    /// Splits the next record, and returns its end unless that lies beyond the text at hand.
    #[inline]
    fn split(&mut self) -> Result<Option<Position>, Problem> {
        if self.delimiter == b' ' {
            return self.split_quoted();
        }
        self.current.cells.clear();
        (self.current.copied, self.current.quoted_cells) = (false, 0);
        let bytes = self.text.as_bytes();
        let mut start = self.next.offset;
        loop {
            let end = find_special(bytes, start, self.delimiter);
            if self.current.cells.len() == MAX_COLUMNS {
                return Err(Problem::ManyColumns(self.current.line));
            }
            self.current.cells.push(start..end);
            match bytes.get(end) {
                Some(b'"') => return self.split_quoted(),
                Some(&byte) if byte == self.delimiter => start = end + 1,
                _ => return Ok(self.after_line_end(end, self.current.line)),
            }
        }
    }

    /// The general case of `split`, which copies the cells to take their quotes off.
    fn split_quoted(&mut self) -> Result<Option<Position>, Problem> {
        self.current.cells.clear();
        self.current.unquoted.clear();
        (self.current.copied, self.current.quoted_cells) = (true, 0);
        let by_spaces = self.delimiter == b' ';
        let delimiter = char::from(self.delimiter);
        let ends_cell = |c| c == delimiter || c == '\n' || c == '\r' || (by_spaces && c == '\t');
        let is_padding = |c| c == ' ' || (by_spaces && c == '\t');
        let (mut rest, mut line) = (&self.text[self.next.offset..], self.current.line);
        // A stray quote in the prose of a comment must not swallow the lines below it.
        let is_comment = by_spaces && rest.trim_start_matches(is_padding).starts_with(['#', '%']);
        loop {
            if self.current.cells.len() == MAX_COLUMNS {
                return Err(Problem::ManyColumns(self.current.line));
            }
            let start = self.current.unquoted.len();
            let unpadded = rest.trim_start_matches(is_padding);
            if by_spaces || unpadded.starts_with('"') {
                rest = unpadded;
            }
            // A doubled quote closes the quotes and opens them again.
            self.current.quoted_cells += usize::from(rest.starts_with('"'));
            while let Some(inside) = rest.strip_prefix('"') {
                let line_end = || {
                    inside
                        .find(['"', '\n', '\r'])
                        .filter(|&at| !inside[at..].starts_with('"'))
                };
                if is_comment && line_end().is_some() {
                    break;
                }
                let Some((quoted, after)) = inside.split_once('"') else {
                    return Ok(None);
                };
                self.current.unquoted.push_str(quoted);
                if self.source.form == Form::Text {
                    line += count_line_ends(quoted);
                }
                if after.starts_with('"') {
                    self.current.unquoted.push('"');
                }
                rest = after;
            }
            let (bare, after) = rest.split_at(rest.find(ends_cell).unwrap_or(rest.len()));
            self.current.unquoted.push_str(bare);
            self.current.cells.push(start..self.current.unquoted.len());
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
