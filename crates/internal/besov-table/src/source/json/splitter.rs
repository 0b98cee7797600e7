//! Cuts JSON into its records.

use crate::error::{MAX_DOCUMENT_BYTES, MAX_LINE_BYTES, Problem};

pub fn not_records() -> Problem {
    Problem::damaged(
        "JSON",
        "it must be an array of objects, one object on each line, or a table in one of pandas' orientations",
    )
}

/// Finds the ends of the outermost objects, or of the arrays in an array, in text that arrives in pieces.
#[derive(Default)]
pub struct Splitter {
    pub text: String,
    /// Where the current object starts, and how far the text has been scanned.
    start: usize,
    scanned: usize,
    depth: usize,
    in_string: bool,
    in_comment: bool,
    escaped: bool,
    /// The records are arrays.
    has_rows: bool,
    /// Nothing has been cut off yet, so an object may be a whole table.
    is_first: bool,
    /// Some object or array lay inside another.
    has_nested: bool,
    pub is_array: bool,
    in_array: bool,
    /// The places in the object of a bare N, as in the NaN that Python writes.
    nans: Vec<usize>,
}

impl Splitter {
    pub fn new(text: String, has_rows: bool) -> Self {
        Self {
            text,
            has_rows,
            is_first: true,
            ..Self::default()
        }
    }

    pub fn is_unfinished(&self) -> bool {
        self.depth > 0 || self.in_array
    }

    /// The next whole object, which is number `line`, with null for each NaN.
    pub fn next(&mut self, line: u64) -> Result<Option<String>, Problem> {
        let (opener, closer) = if self.has_rows {
            (b'[', b']')
        } else {
            (b'{', b'}')
        };
        while let Some(&byte) = self.text.as_bytes().get(self.scanned) {
            if self.depth == 0 {
                self.start = self.scanned;
            } else if self.scanned - self.start > MAX_LINE_BYTES {
                if !(self.is_first && self.has_nested && !self.is_array) {
                    return Err(Problem::LongLine(line));
                } else if self.scanned - self.start > MAX_DOCUMENT_BYTES {
                    return Err(Problem::LargeDocument);
                }
            }
            self.scanned += 1;
            match byte {
                _ if self.in_comment => self.in_comment = byte != b'\n',
                _ if self.escaped => self.escaped = false,
                b'\\' if self.in_string => self.escaped = true,
                b'"' if self.depth > 0 => self.in_string = !self.in_string,
                _ if self.in_string => {}
                b'[' if self.depth == 0 && !self.in_array => {
                    (self.is_array, self.in_array) = (true, true)
                }
                b'{' | b'[' if self.depth > 0 || byte == opener => {
                    self.has_nested |= self.depth > 0;
                    self.depth += usize::from(byte == opener);
                }
                _ if byte == closer && self.depth > 1 => self.depth -= 1,
                _ if byte == closer && self.depth == 1 => return Ok(Some(self.take_object())),
                b'N' if self.depth > 0 => self.nans.push(self.scanned - 1 - self.start),
                _ if self.depth > 0 => {}
                b'#' | b'/' => self.in_comment = true,
                b']' if self.in_array => self.in_array = false,
                b',' | b' ' | b'\t' | b'\r' | b'\n' => {}
                _ => return Err(not_records()),
            }
        }
        let used = if self.depth == 0 {
            self.scanned
        } else {
            self.start
        };
        self.text.drain(..used);
        (self.start, self.scanned) = (0, self.scanned - used);
        Ok(None)
    }

    fn take_object(&mut self) -> String {
        (self.depth, self.is_first) = (0, false);
        let (text, mut object, mut copied) =
            (&self.text[self.start..self.scanned], String::new(), 0);
        for at in self.nans.drain(..) {
            if at >= copied && text[at..].starts_with("NaN") {
                object.extend([&text[copied..at], "null"]);
                copied = at + "NaN".len();
            }
        }
        object + &text[copied..]
    }
}
